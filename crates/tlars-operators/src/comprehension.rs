//! `{x \in S : p}` and `[x \in S |-> e]`: worked out at once, or left lazy as TLC leaves them.

use tlars_value::{Form, Value, View};

use crate::{Context, Evaluator, Flow, Result, size_of_set};

/// A filter or function over a lazy set up to this size is worked out at once.
const EAGER_MEMBERS: usize = 1 << 12;

impl<E: Evaluator> Context<E> {
    /// The members of `set` that pass `test`.
    #[inline(always)]
    pub fn select(
        &mut self,
        set: Value,
        test: impl Fn(&mut Self, Value) -> Result<bool>,
    ) -> Result<Value> {
        let start = self.heap.begin();
        self.for_each(set, |context, member| {
            if test(context, member)? {
                context.heap.push(member);
            }
            Ok(Flow::Next)
        })?;
        Ok(match set.as_set() {
            Some(set) => self.heap.finish_unless_same(start, set),
            None => self.heap.finish_sorted_set(start),
        })
    }

    /// The function on `domain` whose values `image` gives.
    #[inline(always)]
    pub fn tabulate(
        &mut self,
        domain: Value,
        image: impl Fn(&mut Self, Value) -> Result<Value>,
    ) -> Result<Value> {
        let domain = self.set(domain)?;
        let start = self.heap.begin();
        self.for_each(domain.value(), |context, point| {
            let value = image(context, point)?;
            context.heap.push(value);
            Ok(Flow::Next)
        })?;
        Ok(self.heap.finish_function(start, domain))
    }

    /// What `eager` makes of a filter or function over `set`, unless it is to stay lazy.
    #[inline(always)]
    pub fn unless_lazy(
        &mut self,
        form: Form,
        set: Value,
        eager: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Option<Value>> {
        if set.as_set().is_some() || self.plain_set(set)?.is_some() {
            return eager(self).map(Some);
        }
        // TLC would be lazy here, so an error at a member that nobody asks about is none. And
        // a filter of a union keeps that union's repeats.
        let has_repeats = form == Form::Filter && matches!(set.view(), View::Lazy(Form::Union, _));
        if has_repeats || !size_of_set(set).is_at_most(EAGER_MEMBERS) {
            return Ok(None);
        }
        Ok(self.attempt(eager)?.ok())
    }

    /// The lazy filter or function over `set` whose code the evaluator finds by `closure`.
    pub fn with_closure(
        &mut self,
        form: Form,
        set: Value,
        closure: impl IntoIterator<Item = Value>,
    ) -> Value {
        let parts: Vec<_> = std::iter::once(set).chain(closure).collect();
        self.heap.lazy(form, &parts)
    }
}

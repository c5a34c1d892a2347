//! The operators that make sets. A result is lazy where TLC's is, since that decides both what
//! may be infinite and how often `x' \in S` generates a value.

use crate::{Context, Error, Evaluator, Flow, Result, Size, Wanted, size_of_set};
use smallvec::SmallVec;
use tlars_value::{Form, Kind, Set, Start, Value, View, equal};

/// An interval up to this size is listed by an operation that would list a written set.
const LISTED_INTERVAL: usize = 1 << 20;

const SMALL_FACTOR: u64 = 64;

impl<E: Evaluator> Context<E> {
    /// The set of these values, which may be lazy, in any order.
    pub fn set_of(&mut self, values: &[Value]) -> Result<Set<'static>> {
        let start = self.heap.begin();
        for &value in values {
            let element = self.element(value)?;
            self.push(start, element)?;
        }
        let set = self.heap.finish_set(start)?;
        self.set(set)
    }

    /// The lazy set of this form, whose parts must be sets.
    pub fn lazy_set(&mut self, form: Form, parts: &[Value]) -> Result<Value> {
        parts.iter().try_for_each(|&part| require_set(part))?;
        match *parts {
            [domain, range] if form == Form::FunctionSet => {
                let parts = self.with_exact_sizes(&[domain, range])?;
                Ok(self.heap.lazy(form, &parts))
            }
            _ => Ok(self.heap.lazy(form, parts)),
        }
    }

    /// The factors, with those of uncertain size listed if another is infinite. Whether one of
    /// them is empty then decides whether their product can be enumerated.
    fn with_exact_sizes(&mut self, factors: &[Value]) -> Result<SmallVec<[Value; 4]>> {
        let has_infinite = factors.iter().any(|&factor| size_of_set(factor) == Size::Infinite);
        let exact = |&factor: &Value| match size_of_set(factor) {
            Size::AtMost(..=SMALL_FACTOR) if has_infinite => {
                Ok(self.attempt(|context| context.set(factor))?.map_or(factor, Set::value))
            }
            _ => Ok(factor),
        };
        factors.iter().map(exact).collect()
    }

    /// The product or record set for a function to sets. As in TLC, a factor that is no set is an
    /// error only once it is used.
    pub fn product(&mut self, factors: Value) -> Result<Value> {
        let written = self.function(factors)?;
        let exact = self.with_exact_sizes(written.values())?;
        let start = self.heap.begin();
        self.heap.extend(&exact);
        let factors = self.heap.finish_function_like(start, written);
        Ok(self.heap.lazy(Form::Product, &[factors]))
    }

    #[inline]
    pub fn union(&mut self, a: Value, b: Value) -> Result<Value> {
        match (self.plain_set(a)?, self.plain_set(b)?) {
            (Some(a), Some(b)) => {
                self.check_length(a.len() + b.len())?;
                Ok(self.heap.union(a, b)?)
            }
            (Some(empty), None) if empty.is_empty() => Ok(b),
            (None, Some(empty)) if empty.is_empty() => Ok(a),
            (None, Some(_)) => Ok(self.heap.lazy(Form::Union, &[b, a])),
            (_, None) => Ok(self.heap.lazy(Form::Union, &[a, b])),
        }
    }

    pub fn intersection(&mut self, a: Value, b: Value) -> Result<Value> {
        match (self.plain_set(a)?, self.plain_set(b)?) {
            (Some(a), Some(b)) => Ok(self.heap.intersection(a, b)?),
            (Some(a), None) => self.select(a.value(), |context, it| context.contains(b, it)),
            (None, Some(b)) => self.select(b.value(), |context, it| context.contains(a, it)),
            (None, None) => Ok(self.heap.lazy(Form::Intersection, &[a, b])),
        }
    }

    #[inline]
    pub fn difference(&mut self, a: Value, b: Value) -> Result<Value> {
        require_set(b)?;
        match (self.plain_set(a)?, b.as_set().filter(|_| !b.is_lazy())) {
            (Some(a), Some(b)) => Ok(self.heap.difference(a, b)?),
            (Some(a), None) => self.select(a.value(), |context, it| Ok(!context.contains(b, it)?)),
            (None, _) => Ok(self.heap.lazy(Form::Difference, &[a, b])),
        }
    }

    /// `UNION sets`.
    pub fn big_union(&mut self, sets: Value) -> Result<Value> {
        let start = self.heap.begin();
        self.for_each(sets, |context, set| context.push(start, set).map(|()| Flow::Next))?;
        self.finish_union(start)
    }

    /// The union of the sets pushed since `start`, which need not be comparable.
    pub fn finish_union(&mut self, start: Start) -> Result<Value> {
        let sets = self.heap.finish_tuple(start).as_sequence().expect("a tuple");
        sets.iter().try_for_each(|&set| require_set(set))?;
        if sets.iter().any(|set| set.is_lazy()) {
            let mut parts = sets.to_vec();
            parts.dedup_by(|a, b| equal(*a, *b) == Ok(true));
            return Ok(self.heap.lazy(Form::Union, &parts));
        }
        self.listed_union(sets)
    }

    pub(crate) fn listed_union(&mut self, sets: &[Value]) -> Result<Value> {
        let start = self.heap.begin();
        for &set in sets {
            let set = self.set(set)?;
            self.spend(set.len())?;
            self.heap.extend(&set);
            self.check_length(self.heap.pushed(start).len())?;
        }
        Ok(self.heap.finish_set(start)?)
    }

    /// The set listed, if TLC would hold it as a list or an interval.
    #[inline]
    pub fn plain_set(&mut self, value: Value) -> Result<Option<Set<'static>>> {
        if let Some(set) = value.as_set() {
            return Ok((!value.is_lazy()).then_some(set));
        }
        match value.view() {
            View::Lazy(Form::Interval, _) if size_of_set(value).is_at_most(LISTED_INTERVAL) => {
                self.set(value).map(Some)
            }
            _ => require_set(value).map(|()| None),
        }
    }
}

#[inline]
fn require_set(value: Value) -> Result<()> {
    if value.as_set().is_some() || value.kind() == Kind::Set {
        Ok(())
    } else {
        Err(Error::expected(Wanted::Set, value))
    }
}

//! Getting the kind of value that an operation needs, writing lazy values out if it must.

use tlars_value::{Form, Function, Kind, MAX_ITEMS, Set, Start, Value, View, descend};

use crate::members::{infinite, too_large};
use crate::{Brief, Context, Error, Evaluator, Misuse, Result, Size, Wanted, size_of_set};

impl<E: Evaluator> Context<E> {
    #[inline(always)]
    pub fn int(&self, value: Value) -> Result<i64> {
        value.as_int().ok_or_else(|| Error::expected(Wanted::Integer, value))
    }

    pub fn text(&self, value: Value) -> Result<&'static str> {
        value.as_str().ok_or_else(|| Error::expected(Wanted::String, value))
    }

    /// The permanent string with this text.
    pub fn string(&self, text: &str) -> Value {
        self.heap.store().string(text)
    }

    /// The set with its elements listed.
    #[inline]
    pub fn set(&mut self, value: Value) -> Result<Set<'static>> {
        match value.as_set() {
            Some(set) => Ok(set),
            None => Ok(self.listed(value, Kind::Set)?.as_set().expect("a listed set")),
        }
    }

    /// The function with its points listed.
    #[inline]
    pub fn function(&mut self, value: Value) -> Result<Function<'static>> {
        match value.as_function() {
            Some(function) => Ok(function),
            None => {
                Ok(self.listed(value, Kind::Function)?.as_function().expect("a listed function"))
            }
        }
    }

    #[inline]
    pub fn sequence(&mut self, value: Value) -> Result<&'static [Value]> {
        match value.as_sequence() {
            Some(elements) => Ok(elements),
            None if value.kind() != Kind::Function => Err(Error::expected(Wanted::Sequence, value)),
            None => self.function(value)?.as_sequence().ok_or_else(|| {
                Misuse::Expected(Wanted::Sequence).error(format!(
                    "expected a sequence, but the domain of {} is not 1..n",
                    Brief(value)
                ))
            }),
        }
    }

    /// The value with nothing lazy left in it, as a state needs it.
    #[inline]
    pub fn fully_listed(&mut self, value: Value) -> Result<Value> {
        if value.is_lazy() { self.write_out(value) } else { Ok(value) }
    }

    /// The value as an element of a set or a domain: written out, unless it cannot be.
    #[inline]
    pub fn element(&mut self, value: Value) -> Result<Value> {
        if value.is_lazy() && can_be_written(value) { self.write_out(value) } else { Ok(value) }
    }

    /// Adds to the value being built, unless that would make it too large.
    #[inline]
    pub fn push(&mut self, start: Start, item: Value) -> Result<()> {
        self.heap.push(item);
        self.check_length(self.heap.pushed(start).len())
    }

    #[inline]
    pub fn check_length(&self, length: usize) -> Result<()> {
        if length <= MAX_ITEMS {
            return Ok(());
        }
        Err(Misuse::TooLarge
            .error(format!("this value would have more than {MAX_ITEMS} elements"))
            .help("use smaller constants"))
    }

    fn write_out(&mut self, value: Value) -> Result<Value> {
        self.check_depth()?;
        match value.view() {
            View::Set(set) => {
                let start = self.push_fully_listed(&set)?;
                Ok(self.heap.finish_set(start)?)
            }
            View::Function(function) => {
                if let Some(keys) = function.explicit_domain() {
                    // Keys are lazy only if they cannot be written out, so this just fails.
                    self.fully_listed(keys.value())?;
                }
                let start = self.push_fully_listed(function.values())?;
                Ok(self.heap.finish_function_like(start, function))
            }
            _ => {
                let listed = self.listed(value, value.kind())?;
                self.fully_listed(listed)
            }
        }
    }

    fn push_fully_listed(&mut self, items: &[Value]) -> Result<Start> {
        let start = self.heap.begin();
        for &item in items {
            let item = self.fully_listed(item)?;
            self.heap.push(item);
        }
        Ok(start)
    }

    /// Lists the elements or points of a lazy value, which must be of this kind.
    #[inline(never)]
    fn listed(&mut self, value: Value, kind: Kind) -> Result<Value> {
        let (View::Lazy(form, parts), true) = (value.view(), value.kind() == kind) else {
            let wanted = if kind == Kind::Set { Wanted::Set } else { Wanted::Function };
            return Err(Error::expected(wanted, value));
        };
        if let Some(known) = value.known_contents() {
            return Ok(known);
        }
        self.check_stack()?;
        let (listed, may_keep) = self.watching(|context| match kind {
            Kind::Set => context.list_set(value, form, parts),
            _ => context.list_function(value),
        })?;
        let is_lasting = may_keep && self.shares_contents && value.is_permanent();
        Ok(if is_lasting { self.heap.remember_contents(value, listed) } else { listed })
    }

    fn list_set(&mut self, set: Value, form: Form, parts: &[Value]) -> Result<Value> {
        match size_of_set(set) {
            Size::Infinite => return Err(infinite(set)),
            Size::Exactly(size) if size > MAX_ITEMS as u64 => return Err(too_large(set)),
            _ if form == Form::Union => return self.listed_union(parts),
            _ => {}
        }
        let start = self.heap.begin();
        let mut members = self.members_afresh(set)?;
        while let Some(member) = members.next(self)? {
            self.push(start, member)?;
            self.check_scratch()?;
        }
        Ok(self.heap.finish_sorted_set(start))
    }

    fn list_function(&mut self, function: Value) -> Result<Value> {
        let domain = self.domain(function)?;
        self.tabulate(domain, |context, key| context.apply(function, key))
    }
}

/// Whether every lazy part of a value is known to be finite and not too large.
pub(crate) fn can_be_written(value: Value) -> bool {
    let all = |parts: &[Value]| descend(|| parts.iter().copied().all(can_be_written));
    match value.view() {
        _ if !value.is_lazy() => true,
        View::Set(set) => all(&set),
        View::Function(function) => all(function.values()),
        View::Lazy(Form::Function | Form::Patched, parts) => all(&parts[..1]),
        _ => size_of_set(value).is_at_most(MAX_ITEMS),
    }
}

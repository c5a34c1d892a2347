//! Functions that are written out. Tuples and records are functions like any other.
//!
//! A function is its domain followed by its values in the domain's order. The domain `1..n` is
//! always a marker, never a set, so a tuple has one form however it was written.

use crate::set::{SCAN_LIMIT, search};
use crate::value::code;
use crate::{Heap, Incomparable, Set, Start, Value, equal};

#[derive(Clone, Copy)]
pub struct Function<'a> {
    value: Value,
    domain: Value,
    values: &'a [Value],
}

impl<'a> Function<'a> {
    #[inline]
    pub(crate) fn new(value: Value) -> Self {
        let (&domain, values) = value.items().split_first().expect("a function has a domain");
        Self { value, domain, values }
    }

    #[inline]
    pub fn value(self) -> Value {
        self.value
    }

    #[inline]
    pub fn len(self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.values.is_empty()
    }

    #[inline]
    pub fn values(self) -> &'a [Value] {
        self.values
    }

    #[inline]
    pub fn as_sequence(self) -> Option<&'a [Value]> {
        (self.domain == Value::SEQUENCE_DOMAIN).then_some(self.values)
    }

    /// The domain, unless this is a sequence.
    #[inline]
    pub fn explicit_domain(self) -> Option<Set<'a>> {
        (self.domain != Value::SEQUENCE_DOMAIN).then(|| Set::new(self.domain))
    }

    pub fn is_record(self) -> bool {
        self.explicit_domain().is_some_and(|keys| keys.iter().all(|key| key.as_str().is_some()))
    }

    #[inline]
    pub fn key(self, index: usize) -> Value {
        self.explicit_domain().map_or(Value::count(index + 1), |keys| keys[index])
    }

    pub fn points(self) -> impl Iterator<Item = (Value, Value)> {
        self.values.iter().enumerate().map(move |(index, &value)| (self.key(index), value))
    }

    /// Whether the domains are one word. Equal domains need not be, unless they are interned.
    #[inline]
    pub fn shares_domain_with(self, other: Function) -> bool {
        self.domain == other.domain && self.len() == other.len()
    }

    pub fn has_same_domain_as(self, other: Function) -> Result<bool, Incomparable> {
        if self.shares_domain_with(other) || self.len() != other.len() {
            return Ok(self.len() == other.len());
        }
        for index in 0..self.len() {
            if !equal(self.key(index), other.key(index))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    pub fn position(self, key: Value) -> Result<Option<usize>, Incomparable> {
        match (self.explicit_domain(), key.as_int()) {
            (Some(keys), _) => keys.position(key),
            (None, Some(index)) => {
                let position = index.wrapping_sub(1) as u64;
                Ok((position < self.len() as u64).then_some(position as usize))
            }
            (None, None) if self.is_empty() || key.is_untyped_model_value() => Ok(None),
            (None, None) => Err(Incomparable(key, Value::int(1))),
        }
    }

    /// The value at `key`, if that is quickly found: in a sequence, or as this very word in a
    /// small domain.
    #[inline(always)]
    pub fn get_quickly(self, key: Value) -> Option<Value> {
        let position = match self.explicit_domain() {
            Some(keys) if keys.len() <= SCAN_LIMIT => keys.iter().position(|&own| own == key)?,
            Some(_) => return None,
            None => usize::try_from(key.as_narrow_int()? - 1).ok()?,
        };
        self.values.get(position).copied()
    }

    /// The value at `key`, unless there is none or the key cannot be compared with the domain.
    #[inline(always)]
    pub fn find(self, key: Value) -> Option<Value> {
        self.get_quickly(key).or_else(|| self.get(key).ok()?)
    }

    #[inline]
    pub fn get(self, key: Value) -> Result<Option<Value>, Incomparable> {
        Ok(self.position(key)?.map(|position| self.values[position]))
    }
}

impl Heap {
    #[inline]
    pub fn tuple(&mut self, values: &[Value]) -> Value {
        let start = self.begin();
        self.extend(values);
        self.finish_tuple(start)
    }

    #[inline]
    pub fn finish_tuple(&mut self, start: Start) -> Value {
        self.finish_on(start, Value::SEQUENCE_DOMAIN)
    }

    /// Readers take the first item for a set unchecked, so it is written whatever `start` is.
    #[inline]
    fn finish_on(&mut self, start: Start, domain: Value) -> Value {
        self.stack[start.0 - 1] = domain;
        self.finish(code::FUNCTION, start, start.0 - 1)
    }

    /// Finishes the function whose values were pushed in the order of `domain`.
    #[inline]
    pub fn finish_function(&mut self, start: Start, domain: Set) -> Value {
        debug_assert_eq!(self.pushed(start).len(), domain.len());
        let is_sequence = match (domain.first(), domain.last()) {
            (Some(&first), Some(&last)) => {
                first == Value::int(1) && last == Value::count(domain.len())
            }
            _ => true,
        };
        self.finish_on(start, if is_sequence { Value::SEQUENCE_DOMAIN } else { domain.value() })
    }

    /// Finishes a function with the domain of `model`.
    #[inline]
    pub fn finish_function_like(&mut self, start: Start, model: Function) -> Value {
        debug_assert_eq!(self.pushed(start).len(), model.len());
        self.finish_on(start, model.domain)
    }

    /// The function with these points, given in any order. Of two with one key, the first wins.
    pub fn function(&mut self, points: &[(Value, Value)]) -> Result<Value, Incomparable> {
        let start = self.begin();
        self.stack.extend(points.iter().map(|point| point.0));
        let domain = Set::new(self.finish_set(start)?);
        let start = self.begin();
        self.extend(&domain);
        for &(key, value) in points.iter().rev() {
            let position = domain.position(key).inspect_err(|_| self.abandon(start))?;
            self.stack[start.0 + position.expect("the domain holds every key")] = value;
        }
        Ok(self.finish_function(start, domain))
    }

    /// A copy of `function` with another value at `position`.
    #[inline]
    pub fn replace(&mut self, function: Function, position: usize, value: Value) -> Value {
        if function.values[position] == value {
            return function.value;
        }
        self.edited(function.value, position + 1, value)
    }

    /// `function @@ (key :> value)`.
    pub fn with_point(
        &mut self,
        function: Function,
        key: Value,
        value: Value,
    ) -> Result<Value, Incomparable> {
        let domain = Set::new(self.domain(function));
        let Err(place) = search(&domain, key)? else { return Ok(function.value) };
        let start = self.spliced(&domain, place, key);
        let domain = Set::new(self.finish_sorted_set(start));
        let start = self.spliced(function.values, place, value);
        Ok(self.finish_function(start, domain))
    }

    /// The domain, written out.
    pub fn domain(&mut self, function: Function) -> Value {
        if function.domain != Value::SEQUENCE_DOMAIN {
            return function.domain;
        }
        let start = self.begin();
        self.stack.extend((1..=function.len()).map(Value::count));
        self.finish_sorted_set(start)
    }
}

//! Numbers in a data file that are no integers of 64 bits.
//!
//! Nothing calculates with one, and it cannot be compared with another value. But a log's records
//! must fit in sets and states whatever their unread fields hold. So as a function's values these
//! numbers have an order, and equal numbers are one word, which makes every answer the true one.

use std::cmp::Ordering;

use crate::value::code;
use crate::{Heap, Value, View};

#[derive(Clone, Copy)]
pub struct Decimal<'a> {
    pub digits: &'a str,
    /// Where the number was first read.
    pub place: &'a str,
}

impl Decimal<'_> {
    pub(crate) fn new(value: Value) -> Self {
        let atom = value.items()[0].atom();
        Self { digits: &atom.text, place: atom.place.get().map_or("", |place| place) }
    }
}

impl Heap {
    /// Equal numbers must be given with the same `digits`.
    pub fn decimal(&mut self, digits: &str, place: impl FnOnce() -> String) -> Value {
        let digits = self.store().string(digits);
        digits.atom().place.get_or_init(|| place().into());
        let node = self.node(code::DECIMAL, &[digits]);
        self.intern(node)
    }
}

/// They come after the integers, and then as their digits do in the alphabet.
#[cold]
pub(crate) fn order_as_fields(a: Value, b: Value) -> Option<Ordering> {
    match (a.view(), b.view()) {
        (View::Decimal(a), View::Decimal(b)) => Some(a.digits.cmp(b.digits)),
        (View::Int(_), View::Decimal(_)) => Some(Ordering::Less),
        (View::Decimal(_), View::Int(_)) => Some(Ordering::Greater),
        _ => None,
    }
}

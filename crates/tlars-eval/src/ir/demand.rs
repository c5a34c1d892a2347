//! How much of a value is needed.

use std::collections::BTreeMap;

use tlars_value::{Heap, Value};

/// A part that lies deeper is needed whole. This ends the analysis of `x' = x.next`.
const MOST_DEPTH: usize = 4;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) enum Demand {
    #[default]
    Nothing,
    /// Of a function: its domain, so much of the named points, and so much of all others.
    Points {
        others: Box<Demand>,
        /// By the bits of an interned argument that no renaming changes.
        named: BTreeMap<u64, Demand>,
    },
    Whole,
}

impl Demand {
    /// So much of a function's point at `key`, or of every point.
    pub(crate) fn at(key: Option<Value>, inner: Self) -> Self {
        match key {
            Some(key) => {
                Self::Points { others: Box::default(), named: [(key.bits(), inner)].into() }
            }
            None => Self::Points { others: Box::new(inner), named: BTreeMap::new() },
        }
        .cut_at(MOST_DEPTH)
    }

    /// The same of a function, but nothing of its point at `key`.
    pub(crate) fn without(&self, key: Option<Value>) -> Self {
        let Some(key) = key else { return self.clone() };
        let (others, mut named) = match self.clone() {
            Self::Points { others, named } => (others, named),
            other => (Box::new(other), BTreeMap::new()),
        };
        named.insert(key.bits(), Self::Nothing);
        Self::Points { others, named }
    }

    /// What is needed of the point at `key`, or of a point that may be any.
    pub(crate) fn of_point(&self, key: Option<Value>) -> Self {
        let Self::Points { others, named } = self else { return self.clone() };
        let mut demand = key.and_then(|key| named.get(&key.bits())).unwrap_or(others).clone();
        named.values().filter(|_| key.is_none()).for_each(|more| demand.add(more));
        demand
    }

    pub(crate) fn add(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Whole, _) | (_, Self::Nothing) => {}
            (Self::Points { others, named }, Self::Points { others: rest, named: more }) => {
                for key in more.keys() {
                    named.entry(*key).or_insert_with(|| (**others).clone());
                }
                named.iter_mut().for_each(|(key, own)| own.add(more.get(key).unwrap_or(rest)));
                others.add(rest);
            }
            _ => self.clone_from(other),
        }
    }

    /// The interned value with all that is not needed made the same.
    pub(crate) fn project(&self, heap: &mut Heap, value: Value) -> Value {
        match (self, value.as_function()) {
            (Self::Nothing, _) => Value::TRUE,
            (Self::Points { .. }, Some(function)) => {
                let point = |(key, value)| self.of_point(Some(key)).project(heap, value);
                let values: Vec<_> = function.points().map(point).collect();
                let start = heap.begin();
                heap.extend(&values);
                let projected = heap.finish_function_like(start, function);
                heap.intern(projected)
            }
            _ => value,
        }
    }

    fn cut_at(self, depth: usize) -> Self {
        match self {
            Self::Points { .. } if depth == 0 => Self::Whole,
            Self::Points { others, named } => Self::Points {
                others: Box::new(others.cut_at(depth - 1)),
                named: named.into_iter().map(|(key, it)| (key, it.cut_at(depth - 1))).collect(),
            },
            other => other,
        }
    }
}

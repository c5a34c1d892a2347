//! `log[m.dest][1].term` in one step, which is how most of a protocol's expressions begin.

use tlars_value::Value;

use crate::ir::{Graph, Term};
use crate::runtime::{Machine, Register, Registers};

/// A register, applied to one key after another.
pub(super) struct Access<Key> {
    pub(super) register: Register,
    pub(super) keys: Box<[Key]>,
}

pub(super) enum Operand {
    Constant(Value),
    Access(Access<Value>),
}

pub(super) trait Key: Sized {
    fn of(graph: &Graph, term: Term) -> Option<Self>;

    fn value(&self, machine: &Machine) -> Option<Value>;
}

impl<K: Key> Access<K> {
    pub(super) fn of(graph: &Graph, term: Term) -> Option<Self> {
        let (register, keys) = graph.as_part(term, |key| K::of(graph, key))?;
        Some(Self { register, keys })
    }

    /// Absent if there is no such part, or a lazy function is on the way to it.
    #[inline(always)]
    pub(super) fn read(&self, machine: &Machine) -> Option<Value> {
        let mut value = machine.peek(self.register);
        for key in &self.keys {
            value = value.as_function()?.find(key.value(machine)?)?;
        }
        Some(value).filter(|value| !value.is_placeholder())
    }
}

impl Key for Value {
    fn of(graph: &Graph, term: Term) -> Option<Self> {
        graph.canonical_constant(term)
    }

    #[inline(always)]
    fn value(&self, _: &Machine) -> Option<Value> {
        Some(*self)
    }
}

impl Key for Operand {
    fn of(graph: &Graph, term: Term) -> Option<Self> {
        Value::of(graph, term)
            .map(Self::Constant)
            .or_else(|| Access::of(graph, term).map(Self::Access))
    }

    #[inline(always)]
    fn value(&self, machine: &Machine) -> Option<Value> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Access(access) => access.read(machine),
        }
    }
}

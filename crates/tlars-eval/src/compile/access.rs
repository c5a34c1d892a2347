//! `log[m.dest][1].term` in one step, which is how most of a protocol's expressions begin.

use tlars_value::Value;

use crate::ir::{Graph, Op, Term};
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
    pub(super) fn of(graph: &Graph, mut term: Term) -> Option<Self> {
        let mut keys = Vec::new();
        while let (Op::Index, &[function, key]) = (graph.op(term), &*graph.node(term).children) {
            keys.push(K::of(graph, key)?);
            term = function;
        }
        Some(Self { register: graph.as_read(term)?, keys: keys.into_iter().rev().collect() })
    }

    /// Absent if there is no such part, or a lazy function is on the way to it.
    #[inline(always)]
    pub(super) fn read(&self, machine: &Machine) -> Option<Value> {
        let mut value = machine.peek(self.register);
        for key in &self.keys {
            let (function, key) = (value.as_function()?, key.value(machine)?);
            value = function.get_quickly(key).or_else(|| function.get(key).ok()?)?;
        }
        Some(value).filter(|value| !value.is_placeholder())
    }
}

impl Key for Value {
    fn of(graph: &Graph, term: Term) -> Option<Self> {
        graph.constant(term).filter(|key| key.is_canonical())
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

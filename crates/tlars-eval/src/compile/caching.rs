//! Where caches go.
//!
//! A *cell* keeps the last value of an expression that is used twice or stands in a loop that
//! it does not depend on. A *memo* is a table from what an expression reads to its value. It
//! goes where an expression reads less than the one around it, because few inputs take few
//! values. An expression that reads only `pc[p]` of `pc` is keyed by just that part.

use std::sync::Arc;

use tlars_operators::Result;
use tlars_value::Value;

use super::access::Access;
use super::{Compiler, run};
use crate::ir::{Op, Parts, Term};
use crate::runtime::{Budget, Compiled, CompiledFn, Machine, Register, Registers, Savings};

const CELL_COST: u32 = 3;
const MEMO_COST: u32 = 6;
/// From this cost on, a memo may grow large, and a key is worth interning.
const HIGH_COST: u32 = 25;
const MAX_KEY_WIDTH: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Caching {
    cell: bool,
    memo: bool,
}

impl Caching {
    pub(super) const NONE: Self = Self { cell: false, memo: false };
}

impl Compiler {
    /// Code for a term whose caller remembers results by whole variables, or not at all.
    pub(crate) fn root(&mut self, term: Term) -> Compiled {
        let reads_parts = self.parts_read(term).iter().any(|it| !it.enclosing().is_empty());
        self.with_caches(term, self.graph.is_shared(term), reads_parts)
    }

    /// Code for a term whose caller remembers results by the parts that it reads.
    pub(crate) fn root_of_parts(&mut self, term: Term) -> Compiled {
        self.with_caches(term, self.graph.is_shared(term), false)
    }

    /// For each input of the term.
    pub(crate) fn parts_read(&mut self, term: Term) -> Arc<[Parts]> {
        self.paths.of(&self.graph, term)
    }

    /// Code for a term that is evaluated in the course of a walk.
    pub(super) fn step(&mut self, term: Term) -> Compiled {
        self.with_caches(term, self.graph.is_shared(term), true)
    }

    pub(super) fn operand(&mut self, parent: Term, child: Term) -> Compiled {
        let (outer, inner) = (self.graph.facts(parent), self.graph.facts(child));
        let is_body = self.graph.node(parent).children.last() == Some(&child);
        let is_repeated = is_body && self.graph.op(parent).is_loop();
        // The innermost bound name comes last.
        let is_invariant = match self.graph.slots(parent).last() {
            _ if is_repeated => {
                !self.graph.op(parent).bound().iter().any(|&bound| inner.reads(bound))
            }
            Some(&bound) => !inner.reads(bound),
            None => false,
        };
        let is_shared = self.graph.is_shared(child);
        let is_new_key = outer.inputs != inner.inputs
            || !outer.effects.is_pure()
            || outer.inputs.is_empty() && is_repeated
            || (self.paths.of(&self.graph, parent).iter())
                .zip(&*self.paths.of(&self.graph, child))
                .any(|(outer, inner)| outer.enclosing() != inner.enclosing());
        let is_call = matches!(self.graph.op(child), Op::Call(_));
        self.with_caches(child, is_shared || is_invariant, is_shared || is_new_key || is_call)
    }

    fn with_caches(&mut self, term: Term, cell: bool, memo: bool) -> Compiled {
        let facts = self.graph.facts(term);
        let width = facts.inputs.len();
        let caching = Caching {
            cell: cell && facts.cost >= CELL_COST + width as u32 / 2,
            memo: memo && facts.cost >= MEMO_COST + width as u32 && width <= MAX_KEY_WIDTH,
        };
        self.code(term, if facts.effects.is_pure() { caching } else { Caching::NONE })
    }

    pub(super) fn cached(&mut self, term: Term, caching: Caching) -> CompiledFn {
        let inputs = self.graph.facts(term).inputs.clone();
        if caching.cell {
            let inner = self.run(term, Caching { cell: false, ..caching });
            let cell = self.new_cell();
            return match *inputs {
                [a] => in_cell(cell, [a], inner),
                [a, b] => in_cell(cell, [a, b], inner),
                [a, b, c] => in_cell(cell, [a, b, c], inner),
                _ => in_cell(cell, inputs, inner),
            };
        }
        let inner = self.run(term, Caching::NONE);
        let savings = match self.graph.op(term) {
            Op::Call(_) => Savings::Immense,
            _ if inputs.is_empty() => Savings::Immense,
            _ if self.graph.facts(term).cost >= HIGH_COST => Savings::High,
            _ => Savings::Low,
        };
        let paths = self.paths.of(&self.graph, term);
        let parts = inputs
            .iter()
            .zip(&*paths)
            .map(|(&register, read)| KeyAccess { register, keys: read.enclosing().into() });
        let memo = Memo { index: self.memo(term, inputs.len().max(1), savings), savings, inner };
        match inputs.len() {
            0 => run(move |machine| match machine.evaluator.memos[memo.index].is_asleep() {
                true => (memo.inner)(machine),
                false => memo.recall(machine, &[Value::TRUE]),
            }),
            1 => memo.keyed::<1>(parts),
            2 => memo.keyed::<2>(parts),
            3 => memo.keyed::<3>(parts),
            4 => memo.keyed::<4>(parts),
            5 => memo.keyed::<5>(parts),
            _ => memo.keyed::<MAX_KEY_WIDTH>(parts),
        }
    }

    /// The table for all terms that mean what this one does.
    fn memo(&mut self, term: Term, key_width: usize, savings: Savings) -> usize {
        let meaning = self.meaning(term);
        *self.memos.entry(meaning).or_insert_with(|| {
            self.tables.memos.push((key_width, savings));
            self.tables.memos.len() - 1
        })
    }

    pub(super) fn new_cell(&mut self) -> usize {
        self.tables.cells += 1;
        self.tables.cells - 1
    }
}

fn in_cell(
    cell: usize,
    inputs: impl AsRef<[Register]> + Send + Sync + 'static,
    inner: CompiledFn,
) -> CompiledFn {
    run(move |machine| {
        machine.once(cell, inputs.as_ref(), |machine| machine.watching_effects(&*inner))
    })
}

type KeyAccess = Access<Value>;

struct Memo {
    index: usize,
    savings: Savings,
    inner: CompiledFn,
}

impl Memo {
    fn keyed<const WIDTH: usize>(self, parts: impl Iterator<Item = KeyAccess>) -> CompiledFn {
        let parts: [KeyAccess; WIDTH] = parts
            .collect::<Vec<_>>()
            .try_into()
            .unwrap_or_else(|_| unreachable!("one part for each input"));
        run(move |machine| {
            if machine.evaluator.memos[self.index].is_asleep() {
                return (self.inner)(machine);
            }
            let mut key = [Value::TRUE; WIDTH];
            for (word, part) in key.iter_mut().zip(&parts) {
                let value = match part.read(machine) {
                    Some(value) if value.is_canonical() => Some(value),
                    Some(value) if self.savings > Savings::Low => intern_for_cache(machine, value),
                    _ => None,
                };
                let Some(value) = value else {
                    machine.evaluator.memos[self.index].decline(&machine.evaluator.budget);
                    return (self.inner)(machine);
                };
                *word = value;
            }
            self.recall(machine, &key)
        })
    }

    #[inline(always)]
    fn recall(&self, machine: &mut Machine, key: &[Value]) -> Result<Value> {
        match machine.evaluator.memos[self.index].get(key) {
            Some(value) => Ok(value),
            None => self.learn(machine, key),
        }
    }

    #[inline(never)]
    fn learn(&self, machine: &mut Machine, key: &[Value]) -> Result<Value> {
        let fuel = machine.fuel;
        let (value, may_keep) = machine.watching(&*self.inner)?;
        machine.evaluator.memos[self.index].spend(fuel - machine.fuel);
        let Some(value) = may_keep.then(|| intern_for_cache(machine, value)).flatten() else {
            machine.evaluator.memos[self.index].note_unfit(&machine.evaluator.budget);
            return Ok(value);
        };
        machine.evaluator.memos[self.index].record(key, value, &machine.evaluator.budget);
        Ok(value)
    }
}

/// The permanent value, unless caches have used up their share of the store.
#[inline]
pub(crate) fn intern_for_cache(machine: &mut Machine, value: Value) -> Option<Value> {
    intern_within(machine, value, |budget| &mut budget.spare_value_bytes)
}

/// The permanent value, unless nothing is left of the `share` that pays for it.
#[inline(always)]
pub(super) fn intern_within(
    machine: &mut Machine,
    value: Value,
    share: impl FnOnce(&mut Budget) -> &mut usize,
) -> Option<Value> {
    if value.is_permanent() {
        return Some(value);
    }
    let spare = share(&mut machine.evaluator.budget);
    if *spare == 0 {
        return None;
    }
    let before = machine.heap.interned_bytes();
    let value = machine.heap.intern(value);
    *spare = spare.saturating_sub(machine.heap.interned_bytes() - before);
    Some(value)
}

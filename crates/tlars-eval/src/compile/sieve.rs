//! Skipping the members that a quantifier's body rejects at first sight.
//!
//! In `\E m \in msgs : m.type = "ack" /\ ...` the first conjunct depends on `m` alone, and the
//! same few messages come up in state after state. A *sieve* remembers its verdict on each and
//! hands the quantifier only those that it cannot rule out. The body is left whole, so a member
//! on which the guard fails to evaluate still raises its error in its turn.

use tlars_operators::Result;
use tlars_syntax::Span;
use tlars_value::Value;

use super::{Compiler, run};
use crate::ir::{Op, Term};
use crate::runtime::{Code, Machine, Register, Registers, Run, Worth};

/// A guard that does less is no dearer than remembering it. One that does more may be a
/// recursion, which must not be run on members that the quantifier would never reach.
const GUARD_COST: std::ops::RangeInclusive<u32> = 2..=39;
const MAX_DEPTH: usize = 8;

impl Compiler {
    /// The loop `op` over a sieve of `set`, if its body begins with a guard.
    pub(super) fn sieved(
        &mut self,
        op: &Op,
        set: Term,
        body: Term,
        span: Option<Span>,
    ) -> Option<Term> {
        let graph = &self.graph;
        let (register, condition) = match op {
            Op::Exists(variable) | Op::Filter(variable) | Op::Choose(variable) => {
                (variable.register, body)
            }
            Op::ForAll(variable) if *graph.op(body) == Op::Implies && !graph.reads_primed(body) => {
                (variable.register, graph.children(body)[0])
            }
            _ => return None,
        };
        if graph.facts(set).inputs.is_empty() || matches!(graph.op(set), Op::Sieve(_)) {
            return None;
        }
        let guard = self.guard(condition, register, MAX_DEPTH)?;
        if self.graph.facts(guard).cost < *GUARD_COST.start() {
            return None;
        }
        let sieve = self.graph.add(Op::Sieve(register), &[set, guard], None);
        Some(self.graph.add(op.clone(), &[sieve, body], span))
    }

    /// A formula about `register` alone. Where it is false, `condition` is false without error.
    fn guard(&mut self, condition: Term, register: Register, depth: usize) -> Option<Term> {
        if self.is_about(condition, register) {
            return Some(condition.bare());
        }
        let (depth, children) = (depth.checked_sub(1)?, self.graph.children(condition));
        match self.graph.op(condition) {
            Op::And => {
                let count =
                    children.iter().take_while(|&&child| self.is_about(child, register)).count();
                let mut guards: Vec<_> =
                    children[..count].iter().map(|child| child.bare()).collect();
                guards.extend(
                    children.get(count).and_then(|&next| self.guard(next, register, depth)),
                );
                match guards[..] {
                    [] => None,
                    [guard] => Some(guard),
                    _ => Some(self.graph.add(Op::And, &guards, None)),
                }
            }
            Op::Or => {
                let guards = children.into_iter().map(|child| self.guard(child, register, depth));
                let guards = guards.collect::<Option<Vec<_>>>()?;
                Some(self.graph.add(Op::Or, &guards, None))
            }
            _ => None,
        }
    }

    fn is_about(&self, term: Term, register: Register) -> bool {
        let facts = self.graph.facts(term);
        facts.inputs.iter().all(|&input| input == register)
            && facts.effects.is_pure()
            && !facts.is_provisional
            && !facts.has_mapped
            && facts.cost <= *GUARD_COST.end()
    }

    pub(super) fn sieve(&mut self, term: Term, register: Register) -> Run {
        let [set, guard] = self.array(term);
        let sieve = Sieve { memo: self.tables.memos.len(), register, guard };
        self.tables.memos.push((1, Worth::High));
        run(move |machine| {
            let set = set.value(machine)?;
            let Some(members) =
                set.as_set().filter(|_| !machine.evaluator.memos[sieve.memo].is_asleep())
            else {
                return Ok(set);
            };
            let start = machine.heap.begin();
            for &member in members.elements() {
                let may_pass = match machine.evaluator.memos[sieve.memo].get(&[member]) {
                    Some(verdict) => verdict == Value::TRUE,
                    None => sieve.learn(machine, member)?,
                };
                if may_pass {
                    machine.heap.push(member);
                }
            }
            Ok(machine.heap.finish_unless_same(start, members))
        })
    }
}

struct Sieve {
    memo: usize,
    register: Register,
    guard: Code,
}

impl Sieve {
    #[inline(never)]
    fn learn(&self, machine: &mut Machine, member: Value) -> Result<bool> {
        if !member.is_canonical() {
            machine.evaluator.memos[self.memo].note_miss(&machine.evaluator.budget);
            return Ok(true);
        }
        // A canonical member holds no lazy value, and so no hidden effect.
        let verdict = machine.attempt(|machine| {
            machine.with(self.register, member, |machine| self.guard.truth(machine))
        })?;
        let may_pass = verdict.unwrap_or(true);
        machine.evaluator.memos[self.memo].insert(
            &[member],
            &[Value::bool(may_pass)],
            &machine.evaluator.budget,
        );
        Ok(may_pass)
    }
}

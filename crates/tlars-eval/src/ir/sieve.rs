//! Skipping the members that a quantifier's body rejects at first sight.
//!
//! In `\E m \in msgs : m.type = "ack" /\ ...` the first conjunct depends on `m` alone, and the
//! same few messages come up in state after state. A *sieve* remembers its verdict on each and
//! hands the quantifier only those that it cannot rule out. The body is left whole, so a member
//! on which the guard fails to evaluate still raises its error in its turn.

use tlars_syntax::Span;

use super::{Builder, Op, Term};
use crate::runtime::Register;

/// A guard that does less is no dearer than remembering it. One that does more may be a
/// recursion, which must not be run on members that the quantifier would never reach.
const GUARD_COST: std::ops::RangeInclusive<u32> = 2..=39;
const MAX_DEPTH: usize = 8;

impl Builder<'_> {
    /// The loop `op` over a sieve of `set`, if its body begins with a guard.
    pub(super) fn sieved(
        &mut self,
        op: &Op,
        set: Term,
        body: Term,
        span: Option<Span>,
    ) -> Option<Term> {
        let graph = &**self;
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
        if self.facts(guard).cost < *GUARD_COST.start() {
            return None;
        }
        let sieve = self.add(Op::Sieve(register), &[set, guard], None);
        Some(self.add(op.clone(), &[sieve, body], span))
    }

    /// A formula about `register` alone. Where it is false, `condition` is false without error.
    fn guard(&mut self, condition: Term, register: Register, depth: usize) -> Option<Term> {
        if self.is_about(condition, register) {
            return Some(condition.bare());
        }
        let (depth, children) = (depth.checked_sub(1)?, self.children(condition));
        match self.op(condition) {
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
                    _ => Some(self.add(Op::And, &guards, None)),
                }
            }
            Op::Or => {
                let guards = children.into_iter().map(|child| self.guard(child, register, depth));
                let guards = guards.collect::<Option<Vec<_>>>()?;
                Some(self.add(Op::Or, &guards, None))
            }
            _ => None,
        }
    }

    fn is_about(&self, term: Term, register: Register) -> bool {
        let facts = self.facts(term);
        facts.inputs.iter().all(|&input| input == register)
            && self.is_silent(term)
            && !facts.has_mapped
            && facts.cost <= *GUARD_COST.end()
    }
}

//! Whether a behavior that cannot go on has come to its end, or is stuck.
//!
//! A false guard looks the same in both cases. Calling a real deadlock an end hides a fault, so
//! that takes evidence, of every action.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use tlars_model::{Binder, ExprKind, Operator, VariableId};
use tlars_operators::Flow;
use tlars_value::Value;

use super::inquiry::{Inquiry, Outcome};
use super::one_way;
use super::probe::{End, Ending};
use super::written::{Form, Written, definition_of, is_action};
use crate::names::Argument;
use crate::state::{Slot, Step};
use crate::walk::Goal;

/// The phases by which a specification says that its work is over.
const FINAL_PHASES: [&str; 7] =
    ["done", "finished", "terminated", "halted", "stopped", "completed", "end"];

impl<'m> Inquiry<'_, 'm> {
    /// An algorithm that has finished can always stutter, so it is never so of one.
    pub(super) fn looks_finished(&mut self, endings: &[Ending<'m>], earlier: &[Step<'m>]) -> bool {
        if self.model.algorithm.is_some() || earlier.is_empty() {
            return false;
        }
        let one_way = one_way::variables(self.model);
        endings.iter().all(|ending| {
            self.false_guards(ending).iter().any(|guard| {
                let read = self.variables_read(guard);
                let is_final = read.iter().any(|&it| is_in_final_phase(&ending.step, it));
                // An action that is past other guards may be waiting for what never came.
                is_final && ending.path.passed == 0
                    || (is_final || read.is_subset(&one_way))
                        && self.has_held(guard, ending, earlier)
            })
        })
    }

    /// The one that has stopped the action, and those that would have.
    fn false_guards(&mut self, Ending { end, path, step }: &Ending<'m>) -> Vec<Argument<'m>> {
        let End::Blocked(first) = end else { return Vec::new() };
        let later = path.pending.iter().filter(|it| {
            !is_action(self.model, it) && self.outcome(it, step) == Some(Outcome::False)
        });
        [first].into_iter().chain(later).cloned().collect()
    }

    /// If so, and all that it reads moves one way, the guard is used up, and is not being awaited.
    fn has_held(
        &mut self,
        guard: &Argument<'m>,
        ending: &Ending<'m>,
        earlier: &[Step<'m>],
    ) -> bool {
        let is_step = is_action(self.model, guard);
        let assignments = ending.path.held.iter().filter(|it| is_step && !it.1.is_empty());
        let conjuncts: Vec<_> =
            assignments.map(|it| it.0.passed()).chain([guard.clone()]).collect();
        earlier.iter().any(|Step { current, .. }| {
            let step = Step { current: current.clone(), ..Step::default() };
            self.attempt(|cx| Goal::Enabled.all(cx, &conjuncts, &step, &mut |_, _| Ok(Flow::Stop)))
                == Some(Flow::Stop)
        })
    }

    /// Of an empty choice, only its sets count.
    pub(super) fn variables_read(&mut self, guard: &Argument<'m>) -> FxHashSet<VariableId> {
        let Ok(Written { term, form, .. }) = Written::of(self.cx, guard) else {
            return FxHashSet::default();
        };
        let mut pending = match form {
            Form::Quantifier(Binder::Exists, bounds, _) if is_action(self.model, guard) => {
                bounds.iter().filter_map(|it| Some((it.set.as_ref()?, &term.env))).collect()
            }
            _ => vec![(term.expr, &term.env)],
        };
        let mut read = FxHashSet::default();
        let (mut entered, mut followed) = (FxHashSet::default(), FxHashSet::default());
        while let Some((expr, env)) = pending.pop() {
            match expr.kind {
                ExprKind::Apply(Operator::Variable(id), _) => read.extend([id]),
                ExprKind::Apply(Operator::Local(id), _) => {
                    if let Some(Argument::Term(argument, _)) = env.local(id)
                        && followed.insert(Rc::as_ptr(argument))
                    {
                        pending.push((argument.expr, &argument.env));
                    }
                }
                _ => {
                    let id = definition_of(self.model, expr).filter(|&it| entered.insert(it));
                    pending.extend(id.and_then(|id| Some((self.model.spec[id].body.expr()?, env))));
                }
            }
            expr.for_each_child(|child| pending.push((child, env)));
        }
        read
    }
}

/// For a function, that must be so of every point.
fn is_in_final_phase(step: &Step, variable: VariableId) -> bool {
    let is_final = |value: &Value| {
        value.as_str().is_some_and(|it| FINAL_PHASES.iter().any(|end| end.eq_ignore_ascii_case(it)))
    };
    step.current.values().get(&Slot { instance: None, variable }).is_some_and(|value| {
        let phases = value.as_function().map(|it| it.values());
        is_final(value) || phases.is_some_and(|it| !it.is_empty() && it.iter().all(is_final))
    })
}

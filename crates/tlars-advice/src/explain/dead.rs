//! The guard that keeps an action from ever being enabled.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use tlars_model::{ExprKind, Primitive, VariableId};
use tlars_reference::Moment;
use tlars_reference::names::Argument;
use tlars_reference::walk::Goal;
use tlars_syntax::{Diagnostic, Span};
use tlars_value::Value;

use super::Explainer;
use super::difference::written_components;
use super::inspector::{Inspector, attempt};
use super::probe::{End, Ending};
use super::slips::assigned_twice;
use super::written::{Form, Written, may_assign, operands, primed, term_of, variable};
use crate::actions::Tally;

/// The furthest guard that an action gets to, and never past.
pub(crate) struct DeadGuard {
    pub(crate) span: Span,
    pub(crate) text: String,
    /// Whether other conditions come before it.
    pub(crate) is_after_others: bool,
    pub(crate) slip: Option<Diagnostic>,
    passed: usize,
    /// Whether the action would be enabled if this held.
    is_last: bool,
}

/// What the states so far have shown of an action.
#[derive(Default)]
struct Evidence {
    held: FxHashSet<Span>,
    suspects: IndexMap<Span, DeadGuard>,
}

impl Explainer<'_> {
    /// `all` names every action of the search. A state that cannot be had is `None`. The first few
    /// should be a fair sample, since the budget may end among them.
    pub(crate) fn dead_guards(
        &mut self,
        dead: &[&Tally],
        all: &[&str],
        states: impl Iterator<Item = Option<(Vec<Value>, u64)>>,
        fuel: u64,
    ) -> Vec<Option<DeadGuard>> {
        self.refuel(fuel);
        let names: Vec<_> = dead.iter().map(|it| &*it.actions[0].definition).collect();
        let all: FxHashSet<_> = all.iter().copied().collect();
        let mut evidence: Vec<_> = dead.iter().map(|_| Evidence::default()).collect();
        let has_seen_all = states.into_iter().all(|state| {
            let Some((state, level)) = state else { return false };
            let step = self.interpreter.begin(Moment { state: &state, level, next: None });
            let (endings, is_whole) = self.probe(Goal::Successors, None, &step, &names);
            is_whole
                && endings.iter().all(|ending| {
                    let path: Vec<_> = ending.path.action_names().collect();
                    let outermost = &path[..ending.path.outermost];
                    let owner = outermost.iter().rfind(|it| all.contains(it.as_str()));
                    let own = names.iter().zip(&mut evidence);
                    own.filter(|it| path.iter().any(|name| name == it.0)).all(|(name, known)| {
                        let is_own = owner.is_some_and(|owner| owner == name);
                        note(&mut self.inspector(&step), known, ending, is_own).is_some()
                    })
                })
        });
        let verdict = |(action, Evidence { held, suspects }): (&&Tally, Evidence)| {
            // Outside the sample, any guard may hold but the last of an action that is dead.
            let is_sure = |it: &DeadGuard| has_seen_all || it.is_last && action.is_whole;
            let sure = suspects.into_iter().filter(|it| !held.contains(&it.0) && is_sure(&it.1));
            sure.map(|it| it.1).rev().max_by_key(|it| it.passed)
        };
        dead.iter().zip(evidence).map(verdict).collect()
    }
}

/// Absent once the budget is spent.
fn note<'m>(
    inspector: &mut Inspector<'_, 'm>,
    known: &mut Evidence,
    ending: &Ending<'m>,
    is_own: bool,
) -> Option<()> {
    let Ending { end, path, step } = ending;
    known.held.extend(path.held_at.iter().copied().filter(|_| is_own));
    // A choice that is not empty may lead to an action of another name.
    known.held.extend(path.forks.iter().map(|fork| fork.whole.expr.span));
    let (End::Blocked(guard), Some(place), true) = (end, ending.guard_span(), is_own) else {
        return Some(());
    };
    if known.suspects.get(&place).is_some_and(|it| it.passed >= path.held.len()) {
        return Some(());
    }
    let written = inspector.written(guard)?;
    let mut rest = path.pending.clone();
    let span = match written.choice_of_action(inspector.model) {
        Some(([.., bound], body)) => {
            rest.push(written.term.env.pass(body));
            bound.set.as_ref().map_or(place, |set| Span { end: set.span.end, ..place })
        }
        _ => place,
    };
    let mut assigned: FxHashSet<_> = step.next.values().keys().map(|slot| slot.variable).collect();
    // A guard may itself give a value, as `x' \in S` does.
    let model = inspector.model;
    let is_given =
        |id: &&VariableId| may_assign(model, Goal::Successors, guard, &model.spec[**id].name);
    assigned.extend(model.variables.iter().filter(|_| span == place).filter(is_given));
    let is_last = rest.iter().all(|it| only_assigns(inspector, it, &mut assigned));
    let is_after_others = !path.held.is_empty()
        || path.forks.iter().any(|fork| match fork.whole.expr.kind {
            ExprKind::Or(_) => false,
            ExprKind::Bind { .. } => !inspector.variables_read(&fork.whole.passed()).is_empty(),
            _ => true,
        });
    let (text, slip) = (inspector.text(span), assigned_twice(inspector, ending));
    let passed = path.held.len();
    known.suspects.insert(place, DeadGuard { span, text, is_after_others, slip, passed, is_last });
    Some(())
}

/// Whether the formula cannot be false, as it gives values to variables that have none yet.
fn only_assigns<'m>(
    inspector: &mut Inspector<'_, 'm>,
    formula: &Argument<'m>,
    assigned: &mut FxHashSet<VariableId>,
) -> bool {
    let Some(Written { term, form, .. }) = inspector.written(formula) else { return false };
    let model = inspector.model;
    let is_first = |id: Option<VariableId>, assigned: &mut FxHashSet<_>| {
        id.is_some_and(|id| model.variables.contains(&id) && assigned.insert(id))
    };
    match form {
        Form::Primitive(Primitive::And, parts) => {
            parts.iter().all(|part| only_assigns(inspector, part, assigned))
        }
        Form::Primitive(Primitive::Equal, _) => {
            is_first(operands(term.expr).first().and_then(primed).and_then(variable), assigned)
        }
        Form::Primitive(Primitive::Unchanged, subscript) => {
            let parts = attempt(inspector.cx, |cx| written_components(cx, &subscript[0]));
            let is_open = |part| is_first(term_of(part).and_then(|it| variable(it.expr)), assigned);
            parts.as_ref().is_some_and(|parts| parts.iter().all(is_open))
        }
        Form::Choice(arms, Some(other)) => {
            let before = assigned.clone();
            arms.iter().map(|arm| arm.1).chain([other]).all(|arm| {
                let mut own = before.clone();
                let holds = only_assigns(inspector, &term.env.pass(arm), &mut own);
                assigned.extend(own);
                holds
            })
        }
        _ => false,
    }
}

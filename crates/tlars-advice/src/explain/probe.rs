//! Every way through an action, and where each one ends.
//!
//! It takes the interpreter's own order. Conjunctions and branches are followed here, so that they
//! can be remembered, and all else is left to the interpreter's walk.

use tlars_model::{Binder, Model, Primitive};
use tlars_operators::{Error, ErrorKind, Flow, Result};
use tlars_reference::binders::for_each_binding;
use tlars_reference::memory::Cx;
use tlars_reference::names::{Argument, Term};
use tlars_reference::state::{Slot, Step};
use tlars_reference::walk::Goal;
use tlars_syntax::Span;

use super::written::{Call, Decision, Form, Written, is_action, term_of};

const MOST_ENDINGS: usize = 20_000;

pub(super) struct Ending<'m> {
    pub(super) end: End<'m>,
    pub(super) path: Path<'m>,
    pub(super) step: Step<'m>,
}

pub(super) enum End<'m> {
    /// Every variable has a value.
    Complete,
    /// All conjuncts hold, but some variable has no value.
    Incomplete,
    /// This conjunct is false.
    Blocked(Argument<'m>),
    Failed(Argument<'m>, Role, Error),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Conjunct,
    /// Of an `IF`, a `CASE` or `=>`.
    Condition,
}

#[derive(Clone, Default)]
pub(super) struct Path<'m> {
    /// The next conjunct is last.
    pub(super) pending: Vec<Argument<'m>>,
    /// The definitions that were entered as whole actions, each with its name.
    pub(super) actions: Vec<(&'m str, Call<'m>)>,
    /// How many of those were entered before any conjunct.
    pub(super) outermost: usize,
    /// The conjuncts that held, each with the variables that it gave a value.
    pub(super) held: im::Vector<(Term<'m>, Vec<Slot>)>,
    /// Where they are written, which for a definition is where it is used.
    pub(super) held_at: im::Vector<Span>,
    pub(super) forks: im::Vector<Fork<'m>>,
    /// Whether the next formula is all that there is to an alternative.
    is_alternative: bool,
}

#[derive(Clone)]
pub(super) struct Fork<'m> {
    pub(super) whole: Term<'m>,
    /// Absent where the condition of `=>` is false.
    pub(super) taken: Option<Argument<'m>>,
}

impl Ending<'_> {
    /// The variables that have been given no value.
    pub(super) fn open_variables<'m>(&self, model: &'m Model, goal: Goal) -> Vec<&'m str> {
        let given = goal.state(&self.step).values();
        let open = model
            .variables
            .iter()
            .filter(|&&variable| !given.contains_key(&Slot { instance: None, variable }));
        open.map(|&id| &*model.spec[id].name).collect()
    }

    pub(super) fn is_blocked(&self) -> bool {
        matches!(self.end, End::Blocked(_))
    }

    pub(super) fn guard_span(&self) -> Option<Span> {
        if let End::Blocked(guard) = &self.end { Some(term_of(guard)?.expr.span) } else { None }
    }
}

impl Path<'_> {
    pub(super) fn is_within(&self, action: &str) -> bool {
        self.action_names().any(|own| own == action)
    }

    /// As the search names them, each with the instances that it lies in: `I!Step`.
    pub(super) fn action_names(&self) -> impl Iterator<Item = String> {
        self.actions.iter().scan(String::new(), |instances, &(name, _)| {
            let full = format!("{instances}{name}");
            instances.push_str(name.rfind('!').map_or("", |end| &name[..=end]));
            Some(full)
        })
    }
}

pub(super) struct Probe<'a, 'm> {
    goal: Goal,
    /// If there are any, the other actions are skipped.
    wanted: &'a [&'a str],
    endings: Vec<Ending<'m>>,
}

impl<'a, 'm> Probe<'a, 'm> {
    /// The endings, and whether those are all. One that would end a search is the last.
    pub(super) fn run(
        cx: &mut Cx<'m>,
        goal: Goal,
        mut conjuncts: Vec<Argument<'m>>,
        step: &Step<'m>,
        wanted: &'a [&'a str],
    ) -> (Vec<Ending<'m>>, bool) {
        if conjuncts.is_empty() {
            return (Vec::new(), false);
        }
        conjuncts.reverse();
        let path = Path { pending: conjuncts, is_alternative: true, ..Path::default() };
        let mut probe = Self { goal, wanted, endings: Vec::new() };
        let flow = cx.attempt(|cx| probe.follow(cx, path, step));
        (probe.endings, matches!(flow, Ok(Ok(Flow::Next))))
    }

    fn follow(&mut self, cx: &mut Cx<'m>, mut path: Path<'m>, step: &Step<'m>) -> Result<Flow> {
        let is_complete = self.goal.is_complete(cx, step);
        let Some(formula) = path.pending.pop() else {
            let is_fine = is_complete || self.goal == Goal::Enabled;
            return self.end(if is_fine { End::Complete } else { End::Incomplete }, path, step);
        };
        let (model, written) = (cx.evaluator.model, Written::of(cx, &formula)?);
        let is_alternative = std::mem::take(&mut path.is_alternative);
        let may_assign = self.goal == Goal::Initial || is_action(model, &formula);
        let is_outermost = is_alternative && path.held.is_empty() && path.pending.is_empty();
        if is_outermost || is_alternative && may_assign {
            let named = |call: &Call<'m>| (&*model.spec[call.definition].name, call.clone());
            path.actions.extend(written.calls.iter().map(named));
        }
        if is_outermost {
            path.outermost = path.actions.len();
        }
        let is_split = (may_assign || is_outermost) && !is_complete;
        let env = &written.term.env;
        let take =
            |this: &mut Self, cx: &mut Cx<'m>, taken: Option<Argument<'m>>, is_alternative| {
                let mut path = Path { is_alternative, ..path.clone() };
                path.pending.extend(taken.clone());
                path.forks.push_back(Fork { whole: written.term.clone(), taken });
                this.follow(cx, path, step)
            };
        match &written.form {
            Form::Primitive(Primitive::Or, parts) if is_split => {
                Flow::until_stop(parts, |part| take(self, cx, Some(part.clone()), true))
            }
            Form::Quantifier(Binder::Exists, bounds, body) if is_split => {
                let mut is_empty = true;
                let flow = for_each_binding(cx, bounds, env, step, &mut |cx, env| {
                    is_empty = false;
                    take(self, cx, Some(env.pass(body)), true)
                });
                match flow {
                    Ok(_) if is_empty => self.end(End::Blocked(written.term.passed()), path, step),
                    flow => flow,
                }
            }
            // A lone bullet.
            Form::Primitive(Primitive::And, parts) if parts.len() == 1 => {
                path.pending.push(parts[0].clone());
                self.follow(cx, Path { is_alternative, ..path }, step)
            }
            _ if is_outermost && self.is_skipped(&path) => Ok(Flow::Next),
            Form::Primitive(Primitive::And, parts) => {
                path.pending.extend(parts.iter().rev().cloned());
                self.follow(cx, path, step)
            }
            Form::Choice(..) | Form::Primitive(Primitive::Implies, _) if is_split => {
                match written.decide(cx, step)? {
                    Decision { guard, holds: Err(error), .. } => {
                        self.end(End::Failed(guard, Role::Condition, error), path, step)
                    }
                    Decision { arm: None, .. } if matches!(written.form, Form::Choice(..)) => {
                        Ok(Flow::Stop)
                    }
                    Decision { arm, .. } => take(self, cx, arm, false),
                }
            }
            _ => {
                // The action's own name says nothing new.
                let formula = if is_outermost { written.term.passed() } else { formula };
                self.conjunct(cx, formula, written.term, path, step)
            }
        }
    }

    fn conjunct(
        &mut self,
        cx: &mut Cx<'m>,
        formula: Argument<'m>,
        term: Term<'m>,
        path: Path<'m>,
        step: &Step<'m>,
    ) -> Result<Flow> {
        let (goal, mut has_held) = (self.goal, false);
        let before = goal.state(step).values();
        let flow = goal.all(cx, std::slice::from_ref(&formula), step, &mut |cx, step| {
            let slots = goal.state(step).values().keys().copied();
            let assigned: Vec<_> = slots.filter(|slot| !before.contains_key(slot)).collect();
            // A guard that holds in several ways leads to the same endings each time.
            if std::mem::replace(&mut has_held, true) && assigned.is_empty() {
                return Ok(Flow::Next);
            }
            let mut path = path.clone();
            path.held.push_back((term.clone(), assigned));
            path.held_at.extend(term_of(&formula).map(|it| it.expr.span));
            self.follow(cx, path, step)
        });
        match flow {
            Ok(_) if !has_held => self.end(End::Blocked(formula), path, step),
            Err(error) if error.kind() != ErrorKind::Exhausted => {
                self.end(End::Failed(formula, Role::Conjunct, error), path, step)
            }
            flow => flow,
        }
    }

    fn is_skipped(&self, path: &Path) -> bool {
        !self.wanted.is_empty() && !self.wanted.iter().any(|action| path.is_within(action))
    }

    fn end(&mut self, end: End<'m>, path: Path<'m>, step: &Step<'m>) -> Result<Flow> {
        let is_fault = matches!(end, End::Incomplete | End::Failed(..));
        if !self.is_skipped(&path) {
            self.endings.push(Ending { end, path, step: step.clone() });
        }
        Ok(Flow::stop_if(is_fault || self.endings.len() == MOST_ENDINGS))
    }
}

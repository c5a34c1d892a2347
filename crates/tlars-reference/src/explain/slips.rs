//! The usual slips in saying what becomes of a variable.

use rustc_hash::FxHashSet;
use tlars_model::{Expr, ExprKind, Level, Operator, Primitive};
use tlars_operators::ErrorKind;
use tlars_value::Kind;

use super::Slip;
use super::comparison::written_components;
use super::inquiry::{Inquiry, Outcome};
use super::probe::{End, Ending, Fork, Role};
use super::written::{Form, Written, definition_of, is_action};
use crate::names::{Argument, Term};
use crate::primitives::is_unchanged;
use crate::state::{Slot, Step};
use crate::walk::Goal;

impl<'m> Inquiry<'_, 'm> {
    pub(super) fn cause_of_error(&mut self, goal: Goal, ending: &Ending<'m>) -> Option<Slip> {
        match &ending.end {
            End::Failed(formula, role, error) if error.kind() == ErrorKind::Unassigned => {
                self.early_read(goal, formula, *role, &ending.step)
            }
            End::Failed(formula, Role::Conjunct, _) => self
                .both_sides(formula, &ending.step)
                .or_else(|| self.record_set(formula, &ending.step)),
            _ => None,
        }
    }

    /// `x' = x + 1 /\ UNCHANGED vars`, in either order.
    pub(super) fn assigned_twice(
        &mut self,
        Ending { end, path, step }: &Ending<'m>,
    ) -> Option<Slip> {
        let End::Blocked(conjunct) = end else { return None };
        let written = Written::of(self.cx, conjunct).ok()?;
        let (variable, is_kept) = match &written.form {
            Form::Primitive(Primitive::Unchanged, subscript) => {
                let parts = self.attempt(|cx| written_components(cx, &subscript[0]))?;
                let is_changed = |it: &&Argument<'m>| {
                    self.attempt(|cx| is_unchanged(cx, it, step)) == Some(false)
                };
                let Argument::Term(part, _) = parts.iter().find(is_changed)? else { return None };
                (self.variable(part.expr)?, true)
            }
            Form::Primitive(Primitive::Equal, _) => {
                (self.variable(primed(&operands(written.term.expr)[0])?)?, false)
            }
            _ => return None,
        };
        let is_it = |slot: &Slot| *self.model.spec[slot.variable].name == *variable;
        let (earlier, _) = path.held.iter().find(|(_, slots)| slots.iter().any(is_it))?;
        let remedy = match earlier.expr.kind {
            ExprKind::Apply(Operator::Primitive(Primitive::Equal), _) if !is_kept => {
                "both must hold at once; to change several parts, use one EXCEPT with several `!`"
                    .to_owned()
            }
            ExprKind::Apply(Operator::Primitive(Primitive::Equal | Primitive::Unchanged), _) => {
                format!("list only the other variables after UNCHANGED, not {variable}")
            }
            _ => return None,
        };
        let help = format!("the action says in two ways what becomes of {variable}: {remedy}");
        let slip = Slip::new(help)
            .label(written.span(), format!("this contradicts the value of {variable}'"));
        Some(slip.label(earlier.expr.span, format!("{variable}' gets its value here")))
    }

    /// The last fork at which another way would have given the variable a value.
    pub(super) fn lacking_branch(
        &mut self,
        goal: Goal,
        Ending { path, step, .. }: &Ending<'m>,
    ) -> Option<Slip> {
        let has_value =
            |&variable| goal.state(step).values().contains_key(&Slot { instance: None, variable });
        let name = &*self.model.spec[*self.model.variables.iter().find(|it| !has_value(it))?].name;
        let is_to_blame = |Fork { whole, taken }: &&Fork<'m>| {
            self.may_assign(goal, &whole.passed(), name)
                && !taken.as_ref().is_some_and(|taken| self.may_assign(goal, taken, name))
        };
        let swallows = |(term, slots): &&(Term<'m>, Vec<Slot>)| {
            !slots.is_empty()
                && operands(term.expr).get(1).is_some_and(|value| {
                    matches!(
                        value.kind,
                        ExprKind::If(_) | ExprKind::Case { .. } | ExprKind::Bind { .. }
                    ) && self.may_assign(goal, &term.env.pass(value), name)
                })
        };
        if let Some((term, _)) = path.held.iter().find(swallows) {
            let help = "IF, CASE and CHOOSE reach as far to the right as they can: put parentheses around this one, or write the conjuncts as a list of bullets";
            let label = format!("what is said of {name} has become part of this value");
            return Some(Slip::new(help).label(operands(term.expr)[1].span, label));
        }
        let Fork { whole, taken } = path.forks.iter().rev().find(is_to_blame)?;
        let Some(taken) = taken else {
            let help = "`A => B` is TRUE whenever A is FALSE, so it does not guard B: to take the \
                        step only when A holds, write `A /\\ B`, or else use IF with an ELSE";
            let label = format!("this is FALSE, so `=>` holds and {name} gets no value");
            return Some(Slip::new(help).label(operands(whole.expr).first()?.span, label));
        };
        let remedy = match goal {
            Goal::Initial => format!("add `/\\ {name} = ...`"),
            _ => format!("to keep the old value, add `/\\ UNCHANGED {name}`"),
        };
        let branch = Written::of(self.cx, taken).ok()?;
        // A whole action is named in the message, and needs no more than that.
        let is_whole = path.actions.last().is_some_and(|it| {
            branch.calls.last().is_some_and(|call| call.definition == it.1.definition)
        });
        let slip =
            Slip::new(format!("every branch must say what becomes of every variable; {remedy}"));
        (!is_whole).then(|| slip.label(branch.span(), format!("this branch gives {name} no value")))
    }

    fn early_read(
        &mut self,
        goal: Goal,
        formula: &Argument<'m>,
        role: Role,
        step: &Step<'m>,
    ) -> Option<Slip> {
        use Primitive as P;
        let Argument::Term(whole, _) = formula else { return None };
        let (written, text) = (Written::of(self.cx, formula).ok()?, self.text(whole.expr.span));
        let is_negated = matches!(written.form, Form::Primitive(P::Not, _));
        if goal != Goal::Initial && (role == Role::Condition || is_negated) {
            let action = if is_negated {
                self.text(operands(written.term.expr).first()?.span)
            } else {
                text
            };
            let place = if is_negated { "under `~`" } else { "as a condition" };
            let help = format!(
                "{place}, an action is only tested, and gives no variable a value; to ask whether \
                 it could be taken, write `ENABLED ({action})`, and take it within the branch"
            );
            return Some(Slip::new(help).label(whole.expr.span, format!("this stands {place}")));
        }
        let mut term = written.term;
        while let ExprKind::Bind { body, .. } = &term.expr.kind {
            term = Term { expr: body, ..term };
        }
        let [left, right] = operands(term.expr) else { return None };
        let is_equation =
            matches!(term.expr.kind, ExprKind::Apply(Operator::Primitive(P::Equal), _));
        let is_choice = matches!(term.expr.kind, ExprKind::Apply(Operator::Primitive(P::In), _));
        let target = |expr| self.open_part(goal, expr, step);
        let prime = if goal == Goal::Initial { "" } else { "'" };
        let help = match (target(left), target(right)) {
            (Some((name, keys)), _) if !keys.is_empty() && goal == Goal::Initial => format!(
                "a variable gets its value as a whole, not part by part: write \
                 `{name} = [i \\in S |-> ...]`, or `{name} = [field |-> ...]` for a record"
            ),
            (Some((name, keys)), _) if !keys.is_empty() => {
                let new = if is_equation { self.text(right.span) } else { "...".to_owned() };
                format!(
                    "a variable gets its value as a whole, not part by part: write \
                     `{name}' = [{name} EXCEPT !{keys} = {new}]`"
                )
            }
            (None, Some((name, keys))) if is_equation && keys.is_empty() => format!(
                "the variable that gets a value stands on the left: write `{name}{prime} = {}`",
                self.text(left.span)
            ),
            (Some((name, _)), _) if !is_equation && !is_choice => format!(
                "only `=` and `\\in` give a variable a value; first say which values it may take: \
                 `{name}{prime} \\in S /\\ {}`",
                self.text(term.expr.span)
            ),
            _ => return None,
        };
        Some(Slip::new(help))
    }

    /// A guard that is true as a formula, but fails when each disjunct is taken as a step.
    fn both_sides(&mut self, guard: &Argument<'m>, step: &Step<'m>) -> Option<Slip> {
        if is_action(self.model, guard) || self.outcome(guard, step)? == Outcome::Error {
            return None;
        }
        let written = Written::of(self.cx, guard).ok()?;
        let help = "in an action, both sides of `\\/` are tried, and every value of `\\E`, even once \
                    one is TRUE; to stop at the first, write `IF A THEN TRUE ELSE B`, or `(...) = TRUE`";
        Some(Slip::new(help).label(written.span(), "every way through this is tried"))
    }

    /// `x' = [a : 1]`
    fn record_set(&mut self, conjunct: &Argument<'m>, step: &Step<'m>) -> Option<Slip> {
        let Term { expr, env } = Written::of(self.cx, conjunct).ok()?.term;
        let ExprKind::RecordSet(fields) = &operands(expr).get(1)?.kind else { return None };
        let is_no_set = |field: &&'m (_, Expr)| {
            self.value_of(&field.1, &env, step).is_some_and(|it| it.kind() != Kind::Set)
        };
        let (name, value) = fields.iter().find(is_no_set)?;
        let (name, value) = (&self.model.spec[*name], self.text(value.span));
        Some(Slip::new(format!(
            "`[{name} : S]` is a set of records; one record is written `[{name} |-> {value}]`"
        )))
    }

    /// The variable without a value, and what is selected from it: `f` and `[i].a` for `f'[i].a`.
    fn open_part(
        &self,
        goal: Goal,
        mut expr: &'m Expr,
        step: &Step<'m>,
    ) -> Option<(&'m str, String)> {
        let (mut keys, mut is_open) = (String::new(), goal == Goal::Initial);
        loop {
            if let Some(inner) = primed(expr) {
                (expr, is_open) = (inner, true);
            } else if let ExprKind::Index { function, index } = &expr.kind {
                let key = self.text(index.span);
                let is_field = matches!(index.kind, ExprKind::String(_)) && !key.starts_with('"');
                keys.insert_str(0, &if is_field { format!(".{key}") } else { format!("[{key}]") });
                expr = function;
            } else {
                let name = self.variable(expr).filter(|_| is_open)?;
                let mut slots = goal.state(step).values().keys();
                let has_value = slots.any(|slot| *self.model.spec[slot.variable].name == *name);
                return (!has_value).then_some((name, keys));
            }
        }
    }

    fn variable(&self, expr: &Expr) -> Option<&'m str> {
        if let ExprKind::Apply(Operator::Variable(id), _) = expr.kind {
            Some(&self.model.spec[id].name)
        } else {
            None
        }
    }

    /// Whether the text has the variable where it could get a value.
    fn may_assign(&self, goal: Goal, formula: &Argument<'m>, name: &str) -> bool {
        use Primitive as P;
        let Argument::Term(term, _) = formula else { return false };
        let (mut pending, mut seen) = (vec![(term.expr, false)], FxHashSet::default());
        while let Some((expr, is_target)) = pending.pop() {
            let definition = definition_of(self.model, expr).map(|id| (id, &self.model.spec[id]));
            match &expr.kind {
                _ if is_target && self.variable(expr) == Some(name) => return true,
                ExprKind::Apply(Operator::Primitive(P::Equal | P::In), sides)
                    if goal == Goal::Initial =>
                {
                    pending.push((&sides[0], true));
                }
                ExprKind::Apply(Operator::Primitive(P::Prime | P::Unchanged), inner) => {
                    pending.push((&inner[0], true));
                }
                _ => {
                    // An action may prime its parameter.
                    let is_passed = definition.is_some_and(|it| it.1.level == Level::Action);
                    expr.for_each_child(|child| {
                        pending.push((
                            child,
                            is_target || is_passed && self.variable(child).is_some(),
                        ));
                    });
                    let entered = definition.filter(|it| seen.insert((it.0, is_target)));
                    pending.extend(entered.and_then(|it| Some((it.1.body.expr()?, is_target))));
                }
            }
        }
        false
    }
}

fn operands(expr: &Expr) -> &[Expr] {
    if let ExprKind::Apply(_, operands) = &expr.kind { operands } else { &[] }
}

fn primed(expr: &Expr) -> Option<&Expr> {
    matches!(expr.kind, ExprKind::Apply(Operator::Primitive(Primitive::Prime), _))
        .then(|| &operands(expr)[0])
}

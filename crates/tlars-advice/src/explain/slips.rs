//! The usual slips in saying what becomes of a variable.

use tlars_eval::MissingPrime;
use tlars_model::{Expr, ExprKind, Primitive};
use tlars_operators::ErrorKind;
use tlars_reference::names::{Argument, Term};
use tlars_reference::primitives::is_unchanged;
use tlars_reference::state::Slot;
use tlars_reference::walk::Goal;
use tlars_syntax::Diagnostic;
use tlars_value::Kind;

use super::difference::written_components;
use super::inspector::{Answer, Inspector, attempt};
use super::probe::{End, Ending, Fork, Role};
use super::written::{Form, is_action, may_assign, operands, primed, primitive, term_of, variable};
use crate::warnings::likely_slip::slip;

/// Looks at one way through an action, or through the initial predicate.
pub(super) struct SlipFinder<'a, 'm> {
    pub(super) inspector: Inspector<'a, 'm>,
    pub(super) goal: Goal,
    pub(super) ending: &'a Ending<'m>,
}

impl<'m> SlipFinder<'_, 'm> {
    pub(super) fn may_assign(&self, formula: &Argument, name: &str) -> bool {
        may_assign(self.inspector.model, self.goal, formula, name)
    }

    pub(super) fn slip(&mut self, missing: Option<&[MissingPrime]>) -> Option<Diagnostic> {
        match (&self.ending.end, missing) {
            (End::Incomplete, Some(missing)) => self.lacking_branch(missing),
            (End::Failed(formula, role, error), None) if error.kind() == ErrorKind::Unassigned => {
                self.early_read(formula, *role)
            }
            (End::Failed(formula, Role::Conjunct, _), None) => {
                self.both_sides(formula).or_else(|| self.record_set(formula))
            }
            _ => None,
        }
    }

    fn assigned_twice(&mut self) -> Option<Diagnostic> {
        let Ending { end, path, step } = self.ending;
        let End::Blocked(conjunct) = end else { return None };
        let written = self.inspector.written(conjunct)?;
        let mut keys = String::new();
        let (variable, is_kept) = match &written.form {
            Form::Primitive(Primitive::Unchanged, subscript) => {
                let parts = attempt(self.inspector.cx, |cx| written_components(cx, &subscript[0]))?;
                let is_changed = |it: &&Argument<'m>| {
                    attempt(self.inspector.cx, |cx| is_unchanged(cx, it, step)) == Some(false)
                };
                let part = term_of(parts.iter().find(is_changed)?)?;
                (self.variable(part.expr)?, true)
            }
            Form::Primitive(Primitive::Equal, _) => {
                let (name, part, _) =
                    self.selection(operands(written.term.expr).first()?).filter(|it| it.2)?;
                keys = part;
                (name, false)
            }
            _ => return None,
        };
        let is_it = |slot: &Slot| *self.inspector.model.spec[slot.variable].name == *variable;
        let (earlier, _) = path.held.iter().find(|(_, slots)| slots.iter().any(is_it))?;
        let new_value = |equation: &'m Expr| operands(equation).get(1);
        let is_update =
            |it| new_value(it).is_some_and(|it| matches!(it.kind, ExprKind::Except { .. }));
        let are_updates = is_update(earlier.expr) && is_update(written.term.expr);
        let remedy = match primitive(earlier.expr)? {
            Primitive::Unchanged if !keys.is_empty() => &format!(
                "leave {variable} out of UNCHANGED, and write \
                 `{variable}' = [{variable} EXCEPT !{keys} = {}]`",
                self.inspector.text(new_value(written.term.expr)?.span)
            ),
            // A part of a new value may well be tested.
            _ if !keys.is_empty() => return None,
            Primitive::Equal if !is_kept && are_updates => {
                "both must hold at once; to change several parts, use one EXCEPT with several `!`"
            }
            Primitive::Equal if !is_kept => {
                "both must hold at once, and the second does not replace the first"
            }
            Primitive::Equal | Primitive::Unchanged => {
                &format!("list only the other variables after UNCHANGED, not {variable}")
            }
            _ => return None,
        };
        let help = format!("the action says in two ways what becomes of {variable}: {remedy}");
        let slip =
            slip(help).label(written.span(), format!("this contradicts the value of {variable}'"));
        Some(slip.label(earlier.expr.span, format!("{variable}' gets its value here")))
    }

    /// The last fork at which another way would have given the variable a value.
    fn lacking_branch(&mut self, missing_primes: &[MissingPrime]) -> Option<Diagnostic> {
        let path = &self.ending.path;
        let name = *self.ending.open_variables(self.inspector.model, self.goal).first()?;
        let is_to_blame = |Fork { whole, taken }: &&Fork<'m>| {
            self.may_assign(&whole.passed(), name)
                && !taken.as_ref().is_some_and(|taken| self.may_assign(taken, name))
        };
        let swallows = |(term, slots): &&(Term<'m>, Vec<Slot>)| {
            !slots.is_empty()
                && operands(term.expr).get(1).is_some_and(|value| {
                    matches!(
                        value.kind,
                        ExprKind::If(_) | ExprKind::Case { .. } | ExprKind::Bind { .. }
                    ) && self.may_assign(&term.env.pass(value), name)
                })
        };
        if let Some((term, _)) = path.held.iter().find(swallows) {
            let help = "IF, CASE and CHOOSE reach as far to the right as they can: put parentheses around this one, or write the conjuncts as a list of bullets";
            let label = format!("what is said of {name} has become part of this value");
            return Some(slip(help).label(operands(term.expr)[1].span, label));
        }
        let unprimed = missing_primes.iter().find_map(|it| self.missing_prime(it));
        let Some(Fork { whole, taken }) = path.forks.iter().rev().find(is_to_blame) else {
            return unprimed;
        };
        let Some(taken) = taken else {
            let help = "`A => B` is TRUE whenever A is FALSE, so it does not guard B: to take the \
                        step only when A holds, write `A /\\ B`, or else use IF with an ELSE";
            let label = format!("this is FALSE, so `=>` holds and {name} gets no value");
            return Some(slip(help).label(operands(whole.expr).first()?.span, label));
        };
        let remedy = match self.goal {
            Goal::Initial => format!("add `/\\ {name} = ...`"),
            _ => format!("to keep the old value, add `/\\ UNCHANGED {name}`"),
        };
        let branch = self.inspector.written(taken)?;
        // A whole action is named in the message, and needs no more than that.
        let is_whole = path.actions.last().is_some_and(|it| {
            branch.calls.last().is_some_and(|call| call.definition == it.1.definition)
        });
        if is_whole {
            return unprimed;
        }
        let lack =
            |it: Diagnostic| it.label(branch.span(), format!("this branch gives {name} no value"));
        if let Some(tail) = self.swallowed_by_else(whole, name) {
            let help = format!(
                "an ELSE reaches as far to the right as it can: if `{}` is meant for both \
                 branches, put parentheses around the IF; or else, {remedy}",
                self.inspector.text(tail.span)
            );
            return Some(lack(slip(help)).label(tail.span, "this has become part of the ELSE"));
        }
        let general =
            || slip(format!("every branch must say what becomes of every variable; {remedy}"));
        Some(lack(unprimed.unwrap_or_else(general)))
    }

    /// The `C` of `IF c THEN A ELSE B /\ C`, if it alone speaks of the variable.
    fn swallowed_by_else(&self, whole: &Term<'m>, name: &str) -> Option<&'m Expr> {
        let ExprKind::If(branches) = &whole.expr.kind else { return None };
        let ExprKind::And(parts) = &branches[2].kind else { return None };
        let gives = |it: &'m Expr| self.may_assign(&whole.env.pass(it), name);
        let is_bare = branches[2].span.start == parts.first()?.span.start;
        let first = parts.iter().position(gives).filter(|&it| it > 0 && is_bare)?;
        (!gives(&branches[1])).then(|| &parts[first])
    }

    /// The hint for one that lies on this way.
    fn missing_prime(&self, missing: &MissingPrime) -> Option<Diagnostic> {
        let (test, _) = self.ending.path.held.iter().find(|it| it.0.expr.span == missing.span)?;
        let (relation, sides) = (primitive(test.expr)?, operands(test.expr));
        let (name, relation) = (self.variable(sides.first()?)?, relation.name());
        let [test, value] = [missing.span, sides.get(1)?.span].map(|it| self.inspector.text(it));
        Some(slip(format!(
            "`{test}` only tests the old value: to give a new one, write `{name}' {relation} {value}` \
             with a prime; to keep the old value, add `/\\ UNCHANGED {name}`"
        )))
    }

    /// A guard that is true as a formula, but fails when each disjunct is taken as a step.
    fn both_sides(&mut self, guard: &Argument<'m>) -> Option<Diagnostic> {
        if is_action(self.inspector.model, guard)
            || self.inspector.answer_to(guard)? == Answer::Error
        {
            return None;
        }
        let written = self.inspector.written(guard)?;
        let help = "in an action, both sides of `\\/` are tried, and every value of `\\E`, even once \
                    one is TRUE; to stop at the first, write `IF A THEN TRUE ELSE B`, or `(...) = TRUE`";
        Some(slip(help).label(written.span(), "every way through this is tried"))
    }

    /// `x' = [a : 1]`
    fn record_set(&mut self, conjunct: &Argument<'m>) -> Option<Diagnostic> {
        let Term { expr, env } = self.inspector.written(conjunct)?.term;
        let ExprKind::RecordSet(fields) = &operands(expr).get(1)?.kind else { return None };
        let is_no_set = |field: &&'m (_, Expr)| {
            self.inspector.value_of(&field.1, &env).is_some_and(|it| it.kind() != Kind::Set)
        };
        let (name, value) = fields.iter().find(is_no_set)?;
        let (name, value) = (&self.inspector.model.spec[*name], self.inspector.text(value.span));
        Some(slip(format!(
            "`[{name} : S]` is a set of records; one record is written `[{name} |-> {value}]`"
        )))
    }

    /// The variable, what is selected from it, and whether it is primed: `f`, `[i].a` for `f'[i].a`.
    pub(super) fn selection(&self, mut expr: &'m Expr) -> Option<(&'m str, String, bool)> {
        let (mut keys, mut is_primed) = (String::new(), false);
        loop {
            if let Some(inner) = primed(expr) {
                (expr, is_primed) = (inner, true);
            } else if let ExprKind::Index { function, index } = &expr.kind {
                let key = self.inspector.text(index.span);
                let is_field = self.inspector.is_field(index);
                keys.insert_str(0, &if is_field { format!(".{key}") } else { format!("[{key}]") });
                expr = function;
            } else {
                return Some((self.variable(expr)?, keys, is_primed));
            }
        }
    }

    fn variable(&self, expr: &Expr) -> Option<&'m str> {
        variable(expr).map(|id| &*self.inspector.model.spec[id].name)
    }
}

/// `x' = x + 1 /\ UNCHANGED vars`, in either order.
pub(super) fn assigned_twice<'m>(
    inspector: &mut Inspector<'_, 'm>,
    ending: &Ending<'m>,
) -> Option<Diagnostic> {
    SlipFinder { inspector: inspector.at(&ending.step), goal: Goal::Successors, ending }
        .assigned_twice()
}

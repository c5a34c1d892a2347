//! The slips by which a variable is read before it has a value.

use itertools::Itertools;
use tlars_model::{Binder, Expr, ExprKind, Pattern, Primitive};
use tlars_reference::names::{Argument, Term};
use tlars_reference::walk::Goal;
use tlars_syntax::{Diagnostic, Span};

use super::probe::Role;
use super::slips::SlipFinder;
use super::written::{Form, operands, primed, primitive, term_of};
use crate::warnings::likely_slip::slip;

const AS_A_WHOLE: &str = "a variable gets its value as a whole, not part by part";

impl<'m> SlipFinder<'_, 'm> {
    pub(super) fn early_read(&mut self, formula: &Argument<'m>, role: Role) -> Option<Diagnostic> {
        let written = self.inspector.written(formula)?;
        let is_negated = matches!(written.form, Form::Primitive(Primitive::Not, _));
        if self.goal == Goal::Initial || role == Role::Conjunct && !is_negated {
            return self.not_an_assignment(written.term).map(slip);
        }
        let place = term_of(formula)?.expr.span;
        let mut read = self.ending.open_variables(self.inspector.model, self.goal);
        read.retain(|name| self.may_assign(formula, name));
        if let Some((name, later)) = read.iter().find_map(|it| Some((it, self.later_value(it)?))) {
            let help = format!(
                "conjuncts are taken in order: move `{}` before this one",
                self.inspector.text(later)
            );
            let slip = slip(help).label(place, format!("this reads {name}'"));
            return Some(slip.label(later, format!("{name}' gets its value only here")));
        }
        let (action, tested) = match &written.form {
            Form::Primitive(Primitive::Not, inner) => {
                (operands(written.term.expr).first()?.span, self.inspector.written(&inner[0])?)
            }
            _ => (place, written),
        };
        // `x' > 0` gives no value under `ENABLED` either.
        if matches!(tested.form, Form::Other | Form::Primitive(Primitive::NotEqual, _)) {
            return self.not_an_assignment(tested.term).map(slip);
        }
        let role = if is_negated { "under `~`" } else { "as a condition" };
        let help = format!(
            "{role}, an action is only tested, and gives no variable a value; to ask whether it \
             could be taken, write `ENABLED ({})`, and take it within the branch",
            self.inspector.text(action)
        );
        Some(slip(help).label(place, format!("this stands {role}")))
    }

    /// What to write in place of a conjunct that was meant to give a value.
    fn not_an_assignment(&mut self, whole: Term<'m>) -> Option<String> {
        use Primitive as P;
        let (mut expr, mut for_all) = (whole.expr, None);
        loop {
            expr = match &expr.kind {
                ExprKind::Bind { binder, bounds, body } => {
                    if let (Binder::ForAll, [bound]) = (binder, &bounds[..])
                        && let Pattern::Name(name) = bound.pattern
                    {
                        for_all = Some(&*self.inspector.model.spec[name].name);
                    }
                    body
                }
                ExprKind::And(parts) => {
                    let is_part = |it: &&'m Expr| {
                        let left = operands(it).first();
                        left.and_then(|it| self.open_part(it)).is_some_and(|it| !it.1.is_empty())
                    };
                    parts.iter().find(is_part)?
                }
                _ => break,
            };
        }
        let is = |it| primitive(expr) == Some(it);
        let (left, right) = match operands(expr) {
            [Expr { kind: ExprKind::Set(parts), .. }] if is(P::Unchanged) => {
                let parts = parts.iter().map(|it| self.inspector.text(it.span)).join(", ");
                return Some(format!(
                    "several variables make a tuple, not a set: `UNCHANGED <<{parts}>>`"
                ));
            }
            [left, right] => (left, right),
            _ => return None,
        };
        if let Some(equations) = self.one_by_one(left, right).filter(|_| is(P::Equal)) {
            return Some(format!(
                "each variable gets its value by an equation of its own: write `{equations}`"
            ));
        }
        let after_left = self.inspector.text(Span { start: left.span.end, ..expr.span });
        let prime = if self.goal == Goal::Initial { "" } else { "'" };
        Some(match (self.open_part(left), self.open_part(right)) {
            (Some((name, keys)), _) if !keys.is_empty() && self.goal == Goal::Initial => format!(
                "{AS_A_WHOLE}: write `{name} = [i \\in S |-> ...]`, or `{name} = [field |-> ...]` \
                 for a record"
            ),
            (Some((name, keys)), _) if !keys.is_empty() => {
                let new =
                    if is(P::Equal) { self.inspector.text(right.span) } else { "...".to_owned() };
                match for_all.filter(|key| keys == format!("[{key}]")) {
                    Some(key) => format!(
                        "{AS_A_WHOLE}: in place of the `\\A`, write \
                         `{name}' = [{key} \\in DOMAIN {name} |-> ...]`"
                    ),
                    None => {
                        format!("{AS_A_WHOLE}: write `{name}' = [{name} EXCEPT !{keys} = {new}]`")
                    }
                }
            }
            (None, Some((name, keys))) if is(P::Equal) && keys.is_empty() => format!(
                "the variable that gets a value stands on the left: write `{name}{prime} = {}`",
                self.inspector.text(left.span)
            ),
            (Some((name, _)), _) if after_left.starts_with("<-") => {
                format!(
                    "`<-` is read as `<` and a minus sign; a value is given by `{name}{prime} = ...`"
                )
            }
            // The order is to blame, which the error says itself.
            (Some((name, _)), _) if self.later_value(name).is_some() => return None,
            (Some((name, _)), _) if !is(P::Equal) && !is(P::In) => format!(
                "only `=` and `\\in` give a variable a value; first say which values it may take: \
                 `{name}{prime} \\in S /\\ {}`",
                self.inspector.text(expr.span)
            ),
            (Some((name, _)), _)
                if self.goal != Goal::Initial && self.may_assign(&whole.env.pass(right), name) =>
            {
                format!(
                    "{name}' cannot be worked out from itself: on the right, the old value is \
                     `{name}`, without a prime"
                )
            }
            _ => return None,
        })
    }

    /// `x' = y /\ y' = x`, for `<<x, y>>' = <<y, x>>`.
    fn one_by_one(&self, left: &'m Expr, right: &'m Expr) -> Option<String> {
        let ExprKind::Tuple(targets) = &primed(left).unwrap_or(left).kind else { return None };
        let values = match &right.kind {
            ExprKind::Tuple(values) if values.len() == targets.len() => &values[..],
            _ => &[],
        };
        let equations = targets.iter().enumerate().map(|(index, target)| {
            let (name, keys, is_primed) = self.selection(target)?;
            let is_primed = is_primed || primed(left).is_some();
            let value =
                values.get(index).map_or("...".to_owned(), |it| self.inspector.text(it.span));
            (keys.is_empty() && is_primed != (self.goal == Goal::Initial))
                .then(|| format!("{name}{} = {value}", if is_primed { "'" } else { "" }))
        });
        Some(equations.collect::<Option<Vec<_>>>()?.join(" /\\ ")).filter(|it| !it.is_empty())
    }

    /// The conjunct further on that gives the variable its value.
    fn later_value(&mut self, name: &str) -> Option<Span> {
        use Primitive as P;
        self.ending.path.pending.iter().rev().find_map(|later| {
            let written = self.inspector.written(later)?;
            let gives = match written.form {
                Form::Primitive(P::Equal | P::In | P::SubsetEq, _) => {
                    let target = self.open_part(operands(written.term.expr).first()?);
                    target.is_some_and(|it| it.0 == name && it.1.is_empty())
                }
                Form::Primitive(P::And | P::Or | P::Unchanged, _)
                | Form::Choice(..)
                | Form::Quantifier(Binder::Exists, ..) => self.may_assign(later, name),
                _ => false,
            };
            gives.then_some(term_of(later)?.expr.span)
        })
    }

    /// The variable without a value, and what is selected from it.
    fn open_part(&self, expr: &'m Expr) -> Option<(&'m str, String)> {
        let (name, keys, is_primed) = self.selection(expr)?;
        let is_open = (is_primed || self.goal == Goal::Initial) && !self.has_value(name);
        is_open.then_some((name, keys))
    }

    fn has_value(&self, name: &str) -> bool {
        let mut slots = self.goal.state(&self.ending.step).values().keys();
        slots.any(|slot| *self.inspector.model.spec[slot.variable].name == *name)
    }
}

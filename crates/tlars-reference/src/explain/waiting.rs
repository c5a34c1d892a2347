//! Where the processes of a deadlocked system stand, and whether they are waiting or done.

use itertools::Itertools;
use tlars_model::{Binder, Expr, ExprKind, Level, Operator, Primitive};
use tlars_value::Value;

use super::Reason;
use super::inquiry::{Inquiry, Outcome};
use super::probe::{End, Ending};
use super::written::{Form, Written, is_action, some_of};
use crate::names::Term;
use crate::state::{Slot, Step};

/// Of a Boolean variable that says that the work is over, or not yet.
const FINAL_FLAGS: [&str; 7] =
    ["done", "finish", "terminat", "stop", "halt", "running", "complete"];

/// What an action of an algorithm says of its process.
pub(super) enum Whereabouts {
    At {
        process: String,
        label: String,
    },
    /// The process is at another label.
    Elsewhere,
    Unknown,
}

impl<'m> Inquiry<'_, 'm> {
    pub(super) fn whereabouts(
        &mut self,
        ending: &Ending<'m>,
        name: &dyn Fn(Value) -> String,
    ) -> Whereabouts {
        let Ending { end, path, step } = ending;
        if let Some((term, _)) = path.held.front()
            && let Some((process, label)) = self.label_test(term.expr)
        {
            let id = process.and_then(|id| self.value_of(id, &term.env, step));
            let process = id.map_or("the algorithm".to_owned(), name);
            return Whereabouts::At { process, label: label.to_owned() };
        }
        let is_label_test = matches!(end, End::Blocked(guard)
            if Written::of(self.cx, guard).is_ok_and(|it| self.label_test(it.term.expr).is_some()));
        if is_label_test || path.is_within("Terminating") {
            Whereabouts::Elsewhere
        } else {
            Whereabouts::Unknown
        }
    }

    /// The processes that are done.
    pub(super) fn finished(
        &self,
        step: &Step<'m>,
        name: &dyn Fn(Value) -> String,
    ) -> Option<Reason> {
        let &variable =
            self.model.variables.iter().find(|&&it| &*self.model.spec[it].name == "pc")?;
        let counters =
            step.current.values().get(&Slot { instance: None, variable })?.as_function()?;
        let done = counters.points().filter(|it| it.1.as_str() == Some("Done"));
        let names = done.map(|(id, _)| name(id)).collect_vec();
        let verb = if names.len() == 1 { "has" } else { "have" };
        (!names.is_empty()).then(|| Reason::new(format!("{} {verb} finished", some_of(&names, 6))))
    }

    /// A guess. An algorithm that has finished can always stutter, so it is never so of one.
    pub(super) fn looks_finished(&mut self, endings: &[Ending<'m>]) -> bool {
        self.model.algorithm.is_none()
            && endings.iter().all(|it| self.has_run_out(it) && !self.is_halfway(it))
    }

    /// Whether the false guard is of a kind that ends a piece of work: a bound that is reached, a
    /// phase that is over, nothing left to pick.
    fn has_run_out(&mut self, ending: &Ending<'m>) -> bool {
        use Primitive as P;
        let End::Blocked(guard) = &ending.end else { return false };
        let Ok(written) = Written::of(self.cx, guard) else { return false };
        match written.form {
            // A set that is worked out elsewhere may well be that of the threads which are awake.
            Form::Quantifier(Binder::Exists, bounds, _) => {
                let mut sets = bounds.iter().filter_map(|bound| bound.set.as_ref());
                sets.all(|it| {
                    !matches!(&it.kind, ExprKind::Apply(Operator::Definition(id), _)
                    if self.model.spec[*id].level > Level::Constant)
                })
            }
            _ if is_action(self.model, guard) => false,
            Form::Primitive(P::Equal | P::NotEqual | P::In | P::NotIn, _) => true,
            _ => match &written.term.expr.kind {
                ExprKind::Apply(operator, operands) if operands.len() == 2 => {
                    ["<", ">", "\\leq", "\\geq"].contains(&self.model.spec.name(*operator))
                }
                _ => {
                    let text = self.text(written.span()).to_lowercase();
                    FINAL_FLAGS.iter().any(|flag| text.contains(flag))
                }
            },
        }
    }

    /// Whether another guard of the action finds the system in just the phase that it asks for.
    fn is_halfway(&mut self, Ending { path, step, .. }: &Ending<'m>) -> bool {
        let later = path.pending.iter().filter_map(|it| Some(Written::of(self.cx, it).ok()?.term));
        let others = path.held.iter().map(|it| it.0.clone()).chain(later).collect_vec();
        others.iter().any(|term| {
            self.is_phase_test(term) && self.outcome(&term.passed(), step) == Some(Outcome::True)
        })
    }

    fn is_phase_test(&self, term: &Term<'m>) -> bool {
        let is_fixed = |expr: &Expr| {
            matches!(
                expr.kind,
                ExprKind::String(_) | ExprKind::Int(_) | ExprKind::Apply(Operator::Constant(_), _)
            )
        };
        matches!(&term.expr.kind, ExprKind::Apply(Operator::Primitive(Primitive::Equal), sides) if is_fixed(&sides[1]))
            && !is_action(self.model, &term.passed())
    }

    /// The process, if any, and the label of `pc[self] = "label"`.
    fn label_test(&self, expr: &'m Expr) -> Option<(Option<&'m Expr>, &'m str)> {
        let ExprKind::Apply(Operator::Primitive(Primitive::Equal), sides) = &expr.kind else {
            return None;
        };
        let (counter, process) = match &sides[0].kind {
            ExprKind::Index { function, index } => (&**function, Some(&**index)),
            _ => (&sides[0], None),
        };
        let spec = &self.model.spec;
        match (&counter.kind, &sides[1].kind) {
            (ExprKind::Apply(name @ Operator::Variable(_), _), ExprKind::String(label))
                if spec.name(*name) == "pc" =>
            {
                Some((process, &spec[*label]))
            }
            _ => None,
        }
    }
}

//! Why two values do not stand in a relation.

use tlars_model::{Binder, ExprKind, Primitive};
use tlars_reference::binders::{bind_all, domain};
use tlars_reference::evaluate::{constant, value};
use tlars_reference::names::{Argument, Term};
use tlars_reference::state::Step;
use tlars_value::{Kind, Value};

use super::Reason;
use super::difference::{changes, difference, name_of, other_relation};
use super::inquiry::Inquiry;
use super::inspector::{Answer, attempt};
use super::membership::{outside_part, stray_element};
use super::written::{Written, operands as operands_of, term_of};

impl<'m> Inquiry<'_, 'm> {
    /// Absent if there is nothing to say beyond what the formula reads.
    pub(super) fn comparison(
        &mut self,
        written: &Written<'m>,
        relation: Primitive,
        operands: &[Argument<'m>],
        answer: Answer,
    ) -> Option<Vec<Reason>> {
        use Primitive as P;
        let statement = self.inspector.statement(written.span(), answer);
        if let (P::Unchanged, [subscript], Answer::False) = (relation, operands, answer) {
            let changes = changes(&mut self.inspector, subscript)?;
            let text = format!("{}: the step changes {changes}", statement.text);
            return Some(vec![Reason { text, ..statement }]);
        }
        let (P::Equal | P::In | P::SubsetEq, [left, right], Answer::False | Answer::Error) =
            (relation, operands, answer)
        else {
            return None;
        };
        let (a, b) = (self.inspector.value(left)?, self.inspector.value(right)?);
        let name = name_of(&mut self.inspector, left)?;
        if answer == Answer::Error || relation == P::Equal && a.kind() != b.kind() {
            self.slip =
                other_relation(self.inspector.cx, relation, &name, a, b).or(self.slip.take());
        }
        // A type has a closest member, but the messages sent so far have none that is of interest.
        let is_type = b.is_lazy()
            || constant(self.inspector.cx, |cx| value(cx, right, &Step::default())).ok()?.is_some();
        let details = match relation {
            P::Equal => {
                let is_computed = |Term { expr, .. }: &Term| {
                    matches!(expr.kind, ExprKind::Bind { .. })
                        || !operands_of(expr).is_empty() && !self.inspector.is_call(expr)
                };
                let is_shown =
                    a.kind() != Kind::Set || !operands.iter().filter_map(term_of).any(is_computed);
                let difference = difference(self.inspector.cx, a, b, is_shown)
                    .filter(|_| answer == Answer::False)?;
                return Some(vec![self.inspector.leaf(&written.term, answer).with([difference])]);
            }
            P::In => self
                .outside_filter(right, a)
                .or_else(|| is_type.then(|| outside_part(self.inspector.cx, &name, a, b))?)?,
            _ => stray_element(self.inspector.cx, &name, a, b)?,
        };
        Some(vec![statement.with(details)])
    }

    /// Why the condition of a set that is written as `{x \in S : P}` leaves out a member of `S`.
    fn outside_filter(&mut self, set: &Argument<'m>, element: Value) -> Option<Vec<Reason>> {
        let Term { expr, env } = self.inspector.written(set)?.term;
        let ExprKind::Bind { binder: Binder::Filter, bounds, body } = &expr.kind else {
            return None;
        };
        let base = attempt(self.inspector.cx, |cx| domain(cx, bounds, &env, &self.inspector.step))?;
        attempt(self.inspector.cx, |cx| cx.contains(base, element)).filter(|&is_in| is_in)?;
        let env = attempt(self.inspector.cx, |cx| bind_all(cx, bounds, element, &env))?;
        let (condition, binding) = (env.pass(body), self.inspector.bindings(bounds, &env));
        let answer = self.inspector.answer_to(&condition)?;
        let heading = Reason::new(format!("the set leaves out {binding}")).at(expr.span);
        Some(vec![heading.with(self.aside(&condition, answer))])
    }
}

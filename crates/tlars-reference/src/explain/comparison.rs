//! Why two values do not stand in a relation.

use itertools::Itertools;
use tlars_model::{Binder, ExprKind, Primitive};
use tlars_operators::Result;
use tlars_value::{Kind, Value};

use super::inquiry::{Inquiry, Outcome};
use super::reads::field;
use super::written::{Written, shown, some_of};
use super::{Reason, Slip};
use crate::binders::{bind_all, domain};
use crate::evaluate::{constant, value};
use crate::memory::Cx;
use crate::names::{Argument, Term};
use crate::state::Step;

/// Two values that are shorter can be compared at a glance.
const GLANCE_CHARACTERS: usize = 30;

impl<'m> Inquiry<'_, 'm> {
    /// Absent if there is nothing to say beyond what the formula reads.
    pub(super) fn comparison(
        &mut self,
        written: &Written<'m>,
        relation: Primitive,
        operands: &[Argument<'m>],
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Option<Vec<Reason>> {
        use Primitive as P;
        let statement = self.statement(written.span(), outcome);
        if let (P::Unchanged, [subscript], Outcome::False) = (relation, operands, outcome) {
            let text =
                format!("{}: the step changes {}", statement.text, self.changes(subscript, step)?);
            return Some(vec![Reason { text, ..statement }]);
        }
        let (P::Equal | P::In | P::SubsetEq, [left, right], Outcome::False | Outcome::Error) =
            (relation, operands, outcome)
        else {
            return None;
        };
        let (a, b) = self.attempt(|cx| Ok((value(cx, left, step)?, value(cx, right, step)?)))?;
        let name = self.name_of(left, step)?;
        if outcome == Outcome::Error || relation == P::Equal && a.kind() != b.kind() {
            self.slip = self.other_relation(relation, &name, a, b).or(self.slip.take());
        }
        // A type has a closest member, but the messages sent so far have none that is of interest.
        let is_type = b.is_lazy()
            || constant(self.cx, |cx| value(cx, right, &Step::default())).ok()?.is_some();
        let details = match relation {
            P::Equal => {
                let is_computed = |side: &Argument<'m>| {
                    let Argument::Term(term, _) = side else { return false };
                    matches!(term.expr.kind, ExprKind::Bind { .. })
                        || matches!(&term.expr.kind, ExprKind::Apply(_, it) if !it.is_empty())
                            && !self.is_call(term.expr)
                };
                let is_shown = a.kind() != Kind::Set || !operands.iter().any(is_computed);
                let difference =
                    self.difference(a, b, is_shown).filter(|_| outcome == Outcome::False)?;
                return Some(vec![self.leaf(&written.term, step, outcome).with([difference])]);
            }
            P::In => self
                .outside_filter(right, a, step)
                .or_else(|| is_type.then(|| self.outside_part(&name, a, b))?)?,
            _ => self.stray_element(&name, a, b)?,
        };
        Some(vec![statement.with(details)])
    }

    /// `x from 1 to 2, y[a] from 0 to 1`
    pub(super) fn changes(&mut self, subscript: &Argument<'m>, step: &Step<'m>) -> Option<String> {
        let mut changes = Vec::new();
        for part in self.attempt(|cx| written_components(cx, subscript))? {
            let values =
                |cx: &mut _| Ok((value(cx, &part, step)?, value(cx, &part, &step.primed())?));
            if let Some((old, new)) =
                self.attempt(values).filter(|&(old, new)| !self.is_same(old, new))
            {
                let name = self.name_of(&part, step)?;
                let (name, old, new) = self.narrowed(name, old, new, true);
                changes.push(format!("{name} from {} to {}", shown(old), shown(new)));
            }
        }
        (!changes.is_empty()).then(|| some_of(&changes, 3))
    }

    pub(super) fn is_same(&mut self, a: Value, b: Value) -> bool {
        tlars_value::equal(a, b).ok().or_else(|| self.attempt(|cx| cx.equal(a, b))) == Some(true)
    }

    pub(super) fn contains(&mut self, set: Value, element: Value) -> Option<bool> {
        self.attempt(|cx| cx.contains(set, element))
    }

    fn name_of(&mut self, operand: &Argument<'m>, step: &Step<'m>) -> Option<String> {
        let Argument::Term(term, _) = operand else { return None };
        Some(self.path(term.expr, &term.env, step).unwrap_or_else(|| self.text(term.expr.span)))
    }

    /// The first part in which two values differ. It must be the `only` one, if that is asked for.
    fn narrowed(
        &mut self,
        mut name: String,
        mut a: Value,
        mut b: Value,
        only: bool,
    ) -> (String, Value, Value) {
        while let Some((f, g)) = a.as_function().zip(b.as_function())
            && f.has_same_domain_as(g) == Ok(true)
        {
            let pairs = f.points().zip(g.values());
            let mut differing = pairs.filter(|&((_, x), &y)| !self.is_same(x, y));
            let Some(((key, x), &y)) = differing.next() else { break };
            if only && differing.next().is_some() {
                break;
            }
            (name, a, b) = (field(&name, key), x, y);
        }
        (name, a, b)
    }

    /// `is_shown` says whether the reader has both values before them.
    fn difference(&mut self, a: Value, b: Value, is_shown: bool) -> Option<Reason> {
        if is_shown
            && shown(a).len().max(shown(b).len()) <= GLANCE_CHARACTERS
            && a.as_function().is_none()
        {
            return None;
        }
        let (path, a, b) = self.narrowed(String::new(), a, b, false);
        let place = if path.is_empty() { String::new() } else { format!("at `{path}`, ") };
        // A lazy set may be endless, but any element of it will do against an empty one.
        let is_cheap = |own: Value, other: Value| match other.as_set() {
            Some(other) => own.as_set().is_some() || own.kind() == Kind::Set && other.is_empty(),
            None => own.as_set().is_some() && other.kind() == Kind::Set,
        };
        let sides = [("left", a, b), ("right", b, a)].into_iter();
        let stray = sides.filter(|it| is_cheap(it.1, it.2)).find_map(|(side, own, other)| {
            let element =
                self.attempt(|cx| cx.find(own, |cx, it| Ok(!cx.contains(other, it)?)))??;
            Some(format!("{place}only the {side} side has {}", shown(element)))
        });
        let parts = || format!("{place}the left side is {} and the right {}", shown(a), shown(b));
        stray.or_else(|| (!path.is_empty()).then(parts)).map(Reason::new)
    }

    /// Why the condition of a set that is written as `{x \in S : P}` leaves out a member of `S`.
    fn outside_filter(
        &mut self,
        set: &Argument<'m>,
        element: Value,
        step: &Step<'m>,
    ) -> Option<Vec<Reason>> {
        let Term { expr, env } = Written::of(self.cx, set).ok()?.term;
        let ExprKind::Bind { binder: Binder::Filter, bounds, body } = &expr.kind else {
            return None;
        };
        let base = self.attempt(|cx| domain(cx, bounds, &env, step))?;
        self.contains(base, element).filter(|&is_in| is_in)?;
        let env = self.attempt(|cx| bind_all(cx, bounds, element, &env))?;
        let (condition, binding) = (env.pass(body), self.bindings(bounds, &env, step));
        let outcome = self.outcome(&condition, step)?;
        let heading = Reason::new(format!("the set leaves out {binding}")).at(expr.span);
        Some(vec![heading.with(self.aside(&condition, step, outcome))])
    }

    /// One of `=`, `\in` and `\subseteq` in place of another.
    fn other_relation(
        &mut self,
        written: Primitive,
        name: &str,
        a: Value,
        b: Value,
    ) -> Option<Slip> {
        let is_subset = a.as_set().is_some() && self.attempt(|cx| cx.is_subset(a, b)) == Some(true);
        let help = if written != Primitive::In && self.contains(b, a) == Some(true) {
            format!("`{name}` is an element of that set: write `\\in`, not `{}`", written.name())
        } else if written == Primitive::In && self.is_same(a, b) {
            format!(
                "`{name}` is that whole set: to give it any one element, write `\\in` where it \
                 gets its value, not `=`; if it is meant to be a set, write `\\subseteq` here"
            )
        } else if written == Primitive::In && is_subset {
            format!("`{name}` is a subset of that set: write `\\subseteq`, not `\\in`")
        } else {
            return None;
        };
        Some(Slip::new(help))
    }
}

/// The parts of a subscript, but an instance's variables keep their own names.
pub(super) fn written_components<'m>(
    cx: &mut Cx<'m>,
    subscript: &Argument<'m>,
) -> Result<Vec<Argument<'m>>> {
    let Term { expr, env } = Written::of(cx, subscript)?.term;
    match &expr.kind {
        ExprKind::Tuple(parts) => {
            let nested = parts.iter().map(|part| written_components(cx, &env.pass(part)));
            nested.flatten_ok().collect()
        }
        _ => Ok(vec![subscript.clone()]),
    }
}

//! The operators of the language itself.

use tlars_model::{Binder, ExprKind, Level, Primitive};
use tlars_operators::Result;
use tlars_value::{Form, Value};

use crate::binders::images;
use crate::evaluate::{truth, unfold, value, values};
use crate::memory::{Cx, no_opinion};
use crate::names::{Argument, Env, Head, Term};
use crate::state::Step;
use crate::walk::{components, is_satisfiable};

pub(crate) fn primitive<'m>(
    cx: &mut Cx<'m>,
    primitive: Primitive,
    operands: &[Argument<'m>],
    env: &Env<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    use Primitive as P;
    let holds = |cx: &mut Cx<'m>, index: usize| truth(cx, &operands[index], step);
    let truth = match primitive {
        P::And | P::Or => {
            let decisive = primitive == P::Or;
            for index in 0..operands.len() {
                if holds(cx, index)? == decisive {
                    return Ok(Value::bool(decisive));
                }
            }
            !decisive
        }
        P::Not => !holds(cx, 0)?,
        P::Implies => !holds(cx, 0)? || holds(cx, 1)?,
        P::Equivalent => holds(cx, 0)? == holds(cx, 1)?,
        P::In => is_member(cx, &operands[0], &operands[1], step)?,
        P::NotIn => !is_member(cx, &operands[0], &operands[1], step)?,
        P::BigUnion => return big_union(cx, &operands[0], step),
        P::Prime => return primed(cx, &operands[0], step),
        P::Unchanged => is_unchanged(cx, &operands[0], step)?,
        P::ActionOrStutter => subscripted(cx, operands, true, step)?,
        P::ActionAndChange => subscripted(cx, operands, false, step)?,
        P::Enabled => {
            let action = Head::Primitive(P::And, operands.to_vec(), env.clone());
            is_satisfiable(cx, action, &step.opened(env))?
        }
        P::Compose => {
            is_satisfiable(cx, Head::Primitive(primitive, operands.to_vec(), env.clone()), step)?
        }
        _ if primitive.level() == Level::Temporal => {
            return Err(no_opinion("a temporal formula has no value in a state"));
        }
        _ => return values(cx, operands, step).and_then(|values| strict(cx, primitive, &values)),
    };
    Ok(Value::bool(truth))
}

/// An operator that needs nothing but the values of its operands.
fn strict(cx: &mut Cx, primitive: Primitive, values: &[Value]) -> Result<Value> {
    use Primitive as P;
    match (primitive, values) {
        (P::Equal, &[a, b]) => cx.equal(a, b).map(Value::bool),
        (P::NotEqual, &[a, b]) => cx.equal(a, b).map(|equal| Value::bool(!equal)),
        (P::SubsetEq, &[a, b]) => cx.is_subset(a, b).map(Value::bool),
        (P::Union, &[a, b]) => cx.union(a, b),
        (P::Intersect, &[a, b]) => cx.intersection(a, b),
        (P::Difference, &[a, b]) => cx.difference(a, b),
        (P::Domain, &[function]) => cx.domain(function),
        (P::PowerSet, _) => cx.lazy_set(Form::PowerSet, values),
        (P::FunctionSet, _) => cx.lazy_set(Form::FunctionSet, values),
        (P::Strings, _) => cx.lazy_set(Form::Strings, values),
        (P::Booleans, _) => Ok(cx.heap.sorted_set(&[Value::FALSE, Value::TRUE])),
        _ => unreachable!("{} needs more than values", primitive.name()),
    }
}

/// The elements of a set that is written right there need not be comparable with each other.
fn is_member<'m>(
    cx: &mut Cx<'m>,
    element: &Argument<'m>,
    set: &Argument<'m>,
    step: &Step<'m>,
) -> Result<bool> {
    let element = value(cx, element, step)?;
    let error =
        match cx.attempt(|cx| value(cx, set, step).and_then(|it| cx.contains(it, element)))? {
            Ok(answer) => return Ok(answer),
            Err(error) => error,
        };
    let Head::Form(Term { expr, env }) = unfold(cx, set)? else { return Err(error) };
    let ExprKind::Set(candidates) = &expr.kind else { return Err(error) };
    for candidate in values(cx, &env.pass_all(candidates), step)? {
        if cx.equal(element, candidate)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Sets that are written right there are joined without being compared.
fn big_union<'m>(cx: &mut Cx<'m>, sets: &Argument<'m>, step: &Step<'m>) -> Result<Value> {
    let written = match unfold(cx, sets)? {
        Head::Form(Term { expr, env }) => match &expr.kind {
            ExprKind::Set(parts) => Some(values(cx, &env.pass_all(parts), step)?),
            ExprKind::Bind { binder: Binder::Map, bounds, body } => {
                Some(images(cx, bounds, &Term { expr: body, env }, step)?)
            }
            _ => None,
        },
        _ => None,
    };
    let Some(parts) = written else {
        return value(cx, sets, step).and_then(|sets| cx.big_union(sets));
    };
    let start = cx.heap.begin();
    parts.into_iter().try_for_each(|part| cx.push(start, part))?;
    cx.finish_union(start)
}

fn primed<'m>(cx: &mut Cx<'m>, of: &Argument<'m>, step: &Step<'m>) -> Result<Value> {
    cx.host.level += 1;
    let value = value(cx, of, &step.primed());
    cx.host.level -= 1;
    value
}

pub fn is_unchanged<'m>(
    cx: &mut Cx<'m>,
    subscript: &Argument<'m>,
    step: &Step<'m>,
) -> Result<bool> {
    for component in components(cx, subscript, step)? {
        let (new, old) = (primed(cx, &component, step)?, value(cx, &component, step)?);
        if !cx.equal(new, old)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `[A]_v` if a step that leaves `v` unchanged is `allowed`, and else `<<A>>_v`. An error in `A`
/// does not show on such a step.
fn subscripted<'m>(
    cx: &mut Cx<'m>,
    operands: &[Argument<'m>],
    allowed: bool,
    step: &Step<'m>,
) -> Result<bool> {
    match cx.attempt(|cx| truth(cx, &operands[0], step))? {
        Ok(holds) if holds == allowed => Ok(holds),
        _ if is_unchanged(cx, &operands[1], step)? => Ok(allowed),
        action => action,
    }
}

//! Quantifiers and the other constructs that bind names.

use tlars_model::{Binder, Bound, ExprKind, Pattern};
use tlars_operators::{Error, ErrorKind, Flow, Lambda, Misuse, Result};
use tlars_value::{Form, Value};

use crate::evaluate::{evaluate, truth};
use crate::memory::{Closure, Cx, loops, no_opinion};
use crate::names::{Env, Term};
use crate::state::Step;

pub(crate) fn value<'m>(
    cx: &mut Cx<'m>,
    binder: Binder,
    bounds: &'m [Bound],
    body: &Term<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    match binder {
        Binder::ForAll | Binder::Exists => {
            let decisive = binder == Binder::Exists;
            let flow = for_each_binding(cx, bounds, &body.env, step, &mut |cx, env| {
                Ok(Flow::stop_if(truth(cx, &env.pass(body.expr), step)? == decisive))
            })?;
            Ok(Value::bool((flow == Flow::Stop) == decisive))
        }
        Binder::Map => {
            let images = images(cx, bounds, body, step)?;
            Ok(cx.set_of(&images)?.value())
        }
        Binder::Choose => {
            let (set, fits) = (domain(cx, bounds, &body.env, step)?, closure(bounds, body, step));
            let chosen = cx.find(set, |cx, member| fits.holds(cx, &[member]))?;
            chosen.ok_or_else(|| Misuse::NothingToChoose.error("CHOOSE finds no element that fits"))
        }
        Binder::Filter => comprehension(cx, Form::Filter, bounds, body, step),
        Binder::Function => comprehension(cx, Form::Function, bounds, body, step),
        Binder::TemporalForAll | Binder::TemporalExists => {
            Err(no_opinion("a temporal formula has no value in a state"))
        }
    }
}

/// Visits the scope of each combination of members. The first name varies fastest.
pub fn for_each_binding<'m>(
    cx: &mut Cx<'m>,
    bounds: &'m [Bound],
    env: &Env<'m>,
    step: &Step<'m>,
    visit: &mut dyn FnMut(&mut Cx<'m>, &Env<'m>) -> Result<Flow>,
) -> Result<Flow> {
    let Some(last) = bounds.len().checked_sub(1) else { return visit(cx, env) };
    let (inner, outermost) = bounds.split_at(last);
    let set = domain(cx, outermost, env, step)?;
    loops::for_each(cx, set, &mut |cx, member| {
        let env = bind_all(cx, outermost, member, env)?;
        for_each_binding(cx, inner, &env, step, visit)
    })
}

pub(crate) fn images<'m>(
    cx: &mut Cx<'m>,
    bounds: &'m [Bound],
    body: &Term<'m>,
    step: &Step<'m>,
) -> Result<Vec<Value>> {
    let mut images = Vec::new();
    for_each_binding(cx, bounds, &body.env, step, &mut |cx, env| {
        images.push(evaluate(cx, body.expr, env, step)?);
        Ok(Flow::Next)
    })?;
    Ok(images)
}

/// The one set that `bounds` range over together.
pub fn domain<'m>(
    cx: &mut Cx<'m>,
    bounds: &'m [Bound],
    env: &Env<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    let set = |bound: &'m Bound| match &bound.set {
        Some(set) => evaluate(cx, set, env, step),
        None => Err(Error::new("a name that ranges over all values cannot be enumerated")),
    };
    match *bounds.iter().map(set).collect::<Result<Vec<_>>>()? {
        [set] => Ok(set),
        ref sets => {
            let factors = cx.heap.tuple(sets);
            cx.product(factors)
        }
    }
}

/// The scope in which the names of `bounds` stand for a member of their [`domain`].
pub fn bind_all<'m>(
    cx: &mut Cx<'m>,
    bounds: &[Bound],
    member: Value,
    env: &Env<'m>,
) -> Result<Env<'m>> {
    let parts = if bounds.len() == 1 { &[member] } else { cx.components(member, bounds.len())? };
    let mut env = env.clone();
    for (bound, &part) in bounds.iter().zip(parts) {
        match &bound.pattern {
            Pattern::Name(name) => env.bind(*name, part),
            Pattern::Tuple(names) => {
                let components = cx.components(part, names.len())?;
                names.iter().zip(components).for_each(|(&name, &value)| env.bind(name, value));
            }
        }
    }
    Ok(env)
}

/// A function that may be defined in terms of itself, and so is evaluated point by point.
pub(crate) fn lazy_function<'m>(
    cx: &mut Cx<'m>,
    function: &Term<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    let ExprKind::Bind { bounds, body, .. } = &function.expr.kind else {
        unreachable!("a function binds names")
    };
    let domain = domain(cx, bounds, &function.env, step)?;
    let body = Term { expr: body, env: function.env.clone() };
    Ok(closure(bounds, &body, step).into_lazy(cx, Form::Function, domain))
}

/// A filter or function. If its body fails at some member, that shows once the member is needed,
/// unless an assertion has failed.
fn comprehension<'m>(
    cx: &mut Cx<'m>,
    form: Form,
    bounds: &'m [Bound],
    body: &Term<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    let (set, body) = (domain(cx, bounds, &body.env, step)?, closure(bounds, body, step));
    cx.plain_set(set)?;
    let eager = |cx: &mut Cx<'m>| match form {
        Form::Filter => cx.select(set, |cx, member| body.holds(cx, &[member])),
        _ => cx.tabulate(set, |cx, point| body.call(cx, &[point])),
    };
    match cx.attempt(|cx| cx.unless_lazy(form, set, eager))? {
        Ok(Some(listed)) => Ok(listed),
        Err(error) if error.kind() == ErrorKind::Assertion => Err(error),
        _ => Ok(body.into_lazy(cx, form, set)),
    }
}

fn closure<'m>(bounds: &'m [Bound], body: &Term<'m>, step: &Step<'m>) -> Closure<'m> {
    let (body, step) = (body.clone(), step.clone());
    Closure::new(move |cx, member| {
        let env = bind_all(cx, bounds, member[0], &body.env)?;
        evaluate(cx, body.expr, &env, &step)
    })
}

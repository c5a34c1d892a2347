//! The value of an expression.

use tlars_model::{Binder, DefinitionId, ExceptClause, Expr, ExprKind, Operator, Symbol};
use tlars_operators::{Effects, Error, Implementation, Misuse, Native, Result};
use tlars_value::Value;

use crate::binders::{self, bind_all, domain, lazy_function};
use crate::memory::{Closure, Cx, no_opinion};
use crate::names::{Argument, Env, Head, Term, call, expand, head};
use crate::primitives::primitive;
use crate::state::{Step, read};

pub fn value<'m>(cx: &mut Cx<'m>, of: &Argument<'m>, step: &Step<'m>) -> Result<Value> {
    match of {
        Argument::Value(value) => Ok(*value),
        Argument::Term(term, last) => {
            last.or_else(cx, step.identities(), |cx| evaluate(cx, term.expr, &term.env, step))
        }
    }
}

pub fn truth<'m>(cx: &mut Cx<'m>, of: &Argument<'m>, step: &Step<'m>) -> Result<bool> {
    let value = value(cx, of, step)?;
    cx.truth(value)
}

pub fn evaluate<'m>(
    cx: &mut Cx<'m>,
    expr: &'m Expr,
    env: &Env<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    if let ExprKind::Apply(Operator::Local(local), ref operands) = expr.kind
        && let Some(argument) = env.local(local).filter(|_| operands.is_empty())
    {
        cx.check_depth()?;
        return value(cx, argument, step);
    }
    let head = expand(cx, expr, env);
    head.and_then(|head| of_head(cx, head, step)).map_err(|error| error.at(Some(expr.span)))
}

pub(crate) fn of_head<'m>(cx: &mut Cx<'m>, head: Head<'m>, step: &Step<'m>) -> Result<Value> {
    match head {
        Head::Value(value) => Ok(value),
        Head::Variable(variable) => read(cx, variable, step),
        Head::Primitive(operator, operands, env) => primitive(cx, operator, &operands, &env, step),
        Head::Native(id, operands) => native(cx, id, &operands, step),
        Head::Points(points, operands) => at_point(cx, points, &operands, step),
        Head::Function(function) => lazy_function(cx, &function, step),
        Head::Form(term) => form(cx, &term, step),
    }
}

/// The result of `compute`, if it has one and needs no state.
pub fn constant<'m>(
    cx: &mut Cx<'m>,
    compute: impl FnOnce(&mut Cx<'m>) -> Result<Value>,
) -> Result<Option<Value>> {
    let outer = cx.evaluator.needs_state.replace(false);
    let result = cx.attempt(compute);
    match std::mem::replace(&mut cx.evaluator.needs_state, outer) {
        Some(true) => Ok(None),
        _ => result.map(Result::ok),
    }
}

pub(crate) fn constant_truth<'m>(cx: &mut Cx<'m>, of: &Argument<'m>) -> Result<Option<bool>> {
    Ok(constant(cx, |cx| value(cx, of, &Step::default()))?.and_then(Value::as_bool))
}

/// The head of an expression, looking also through an `IF` or `CASE` that constants decide.
pub(crate) fn unfold<'m>(cx: &mut Cx<'m>, of: &Argument<'m>) -> Result<Head<'m>> {
    let head = head(cx, of)?;
    let Head::Form(term) = &head else { return Ok(head) };
    let Some((arms, other)) = arms(term.expr) else { return Ok(head) };
    for (guard, arm) in arms {
        match constant_truth(cx, &term.env.pass(guard))? {
            Some(true) => return unfold(cx, &term.env.pass(arm)),
            Some(false) => {}
            None => return Ok(head),
        }
    }
    match other {
        Some(other) => unfold(cx, &term.env.pass(other)),
        None => Ok(head),
    }
}

type Arms<'m> = (Vec<(&'m Expr, &'m Expr)>, Option<&'m Expr>);

/// The guarded arms of an `IF` or `CASE`, and the one for when no guard holds.
pub fn arms(expr: &Expr) -> Option<Arms<'_>> {
    match &expr.kind {
        ExprKind::If(parts) => Some((vec![(&parts[0], &parts[1])], Some(&parts[2]))),
        ExprKind::Case { arms, other } => {
            Some((arms.iter().map(|(guard, arm)| (guard, arm)).collect(), other.as_deref()))
        }
        _ => None,
    }
}

/// The part that an `IF` or `CASE` selects, or the body of a function that is applied where it
/// is written. That body is evaluated at the one point only.
pub fn selected<'m>(
    cx: &mut Cx<'m>,
    term: &Term<'m>,
    step: &Step<'m>,
) -> Result<Option<Argument<'m>>> {
    let env = &term.env;
    if let ExprKind::Index { function, index } = &term.expr.kind {
        let Some(function) = written_function(cx, &env.pass(function), step)? else {
            return Ok(None);
        };
        let ExprKind::Bind { bounds, body, .. } = &function.expr.kind else { return Ok(None) };
        let (domain, point) =
            (domain(cx, bounds, &function.env, step)?, evaluate(cx, index, env, step)?);
        cx.require_in_domain(domain, point)?;
        return Ok(Some(bind_all(cx, bounds, point, &function.env)?.pass(body)));
    }
    let Some((arms, other)) = arms(term.expr) else { return Ok(None) };
    for (guard, arm) in arms {
        if truth(cx, &env.pass(guard), step)? {
            return Ok(Some(env.pass(arm)));
        }
    }
    let other = other.ok_or_else(|| Misuse::NoArmOfCase.error("no arm of this CASE applies"))?;
    Ok(Some(env.pass(other)))
}

fn written_function<'m>(
    cx: &mut Cx<'m>,
    function: &Argument<'m>,
    step: &Step<'m>,
) -> Result<Option<Term<'m>>> {
    let (Head::Function(term) | Head::Form(term)) = unfold(cx, function)? else { return Ok(None) };
    match term.expr.kind {
        ExprKind::Bind { binder: Binder::Function, .. } => Ok(Some(term)),
        ExprKind::Index { .. } => match selected(cx, &term, step)? {
            Some(body) => written_function(cx, &body, step),
            None => Ok(None),
        },
        _ => Ok(None),
    }
}

fn form<'m>(cx: &mut Cx<'m>, term: &Term<'m>, step: &Step<'m>) -> Result<Value> {
    if let Some(part) = selected(cx, term, step)? {
        return value(cx, &part, step);
    }
    let (env, spec) = (&term.env, &cx.evaluator.model.spec);
    match &term.expr.kind {
        ExprKind::Bool(truth) => Ok(Value::bool(*truth)),
        ExprKind::Int(number) => Ok(cx.heap.int(*number)),
        ExprKind::UnsupportedNumber => Err(Error::new("this number is no integer of 64 bits")),
        ExprKind::String(symbol) => Ok(cx.string(&spec[*symbol])),
        ExprKind::ModelValue(symbol) => Ok(cx.heap.store().model_value(&spec[*symbol])),
        ExprKind::Bind { binder, bounds, body } => {
            binders::value(cx, *binder, bounds, &Term { expr: body, env: env.clone() }, step)
        }
        ExprKind::Set(elements) => {
            let elements = values(cx, &env.pass_all(elements), step)?;
            Ok(cx.set_of(&elements)?.value())
        }
        ExprKind::Tuple(parts) => tuple(cx, &env.pass_all(parts), step),
        ExprKind::Product(parts) => {
            tuple(cx, &env.pass_all(parts), step).and_then(|factors| cx.product(factors))
        }
        ExprKind::Record(fields) => record(cx, fields, env, step),
        ExprKind::RecordSet(fields) => {
            record(cx, fields, env, step).and_then(|factors| cx.product(factors))
        }
        ExprKind::Index { function, index } => {
            let function = evaluate(cx, function, env, step)?;
            evaluate(cx, index, env, step).and_then(|point| cx.apply(function, point))
        }
        ExprKind::Except { function, clauses } => {
            let function = evaluate(cx, function, env, step)?;
            clauses
                .iter()
                .try_fold(function, |old, clause| except(cx, old, &clause.path, clause, env, step))
        }
        ExprKind::If(_) | ExprKind::Case { .. } => unreachable!("these select a part"),
        ExprKind::Apply(..)
        | ExprKind::Operator(_)
        | ExprKind::Instantiated(..)
        | ExprKind::And(_)
        | ExprKind::Or(_) => unreachable!("these are expanded"),
    }
}

pub(crate) fn values<'m>(
    cx: &mut Cx<'m>,
    parts: &[Argument<'m>],
    step: &Step<'m>,
) -> Result<Vec<Value>> {
    parts.iter().map(|part| value(cx, part, step)).collect()
}

fn tuple<'m>(cx: &mut Cx<'m>, parts: &[Argument<'m>], step: &Step<'m>) -> Result<Value> {
    values(cx, parts, step).map(|parts| cx.heap.tuple(&parts))
}

fn record<'m>(
    cx: &mut Cx<'m>,
    fields: &'m [(Symbol, Expr)],
    env: &Env<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    let mut points = Vec::new();
    for (name, expr) in fields {
        points.push((cx.string(&cx.evaluator.model.spec[*name]), evaluate(cx, expr, env, step)?));
    }
    Ok(cx.heap.function(&points)?)
}

/// Outside the domain nothing is changed.
fn except<'m>(
    cx: &mut Cx<'m>,
    old: Value,
    path: &'m [Expr],
    clause: &'m ExceptClause,
    env: &Env<'m>,
    step: &Step<'m>,
) -> Result<Value> {
    let Some((key, rest)) = path.split_first() else {
        let mut env = env.clone();
        env.bind(clause.old_value, old);
        return evaluate(cx, &clause.value, &env, step);
    };
    let key = evaluate(cx, key, env, step)?;
    Ok(cx.update(old, key, |cx, part| except(cx, part, rest, clause, env, step))?.unwrap_or(old))
}

/// The last entry for these arguments counts.
fn at_point<'m>(
    cx: &mut Cx<'m>,
    points: &'m [(Vec<Expr>, Expr)],
    operands: &[Argument<'m>],
    step: &Step<'m>,
) -> Result<Value> {
    let (wanted, root) = (tuple(cx, operands, step)?, Env::default());
    for (point, result) in points.iter().rev() {
        let point = tuple(cx, &root.pass_all(point), step)?;
        if cx.equal(wanted, point)? {
            return evaluate(cx, result, &root, step);
        }
    }
    Err(Error::new("the configuration gives this operator no value for these arguments"))
}

fn native<'m>(
    cx: &mut Cx<'m>,
    id: DefinitionId,
    operands: &[Argument<'m>],
    step: &Step<'m>,
) -> Result<Value> {
    let spec = &cx.evaluator.model.spec;
    let (module, name) = (&spec[spec[id].module].name, &spec[id].name);
    let native = (cx.evaluator.natives.get(&id).copied().or_else(|| Native::find(module, name)))
        .ok_or_else(|| Error::refusal(format!("tlars cannot evaluate {name}")))?;
    cx.evaluator.natives.insert(id, native);

    let (mut values, mut operators) = (Vec::new(), Vec::new());
    for (index, (operand, &parameter)) in operands.iter().zip(&spec[id].parameters).enumerate() {
        if spec[parameter].arity == 0 && !native.unevaluated.contains(&index) {
            values.push(value(cx, operand, step)?);
            continue;
        }
        let (operand, step) = (operand.clone(), step.clone());
        operators.push(Closure::new(move |cx, values| {
            let head = call(cx, &operand, values.iter().copied().map(Argument::Value).collect())?;
            of_head(cx, head, &step)
        }));
    }
    let effects = values.first().map_or(native, |&first| native.for_first_argument(first)).effects;
    if !effects.can_happen_once() {
        cx.evaluator.require_state()?;
    }
    if !(cx.evaluator.permitted | Effects::PRINT).contains(effects) {
        return Err(no_opinion(format!("{name} need not give the same answer again")));
    }
    cx.evaluator.effects += u64::from(effects.contains(Effects::WRITE));
    match native.implementation {
        Implementation::Unary(run) => run(cx, values[0]),
        Implementation::Binary(run) => run(cx, values[0], values[1]),
        Implementation::General(run) => run(cx, &values, &operators),
    }
}

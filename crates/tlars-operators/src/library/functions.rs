//! The module Functions.

use tlars_value::{Form, Value, View};

use super::Native;
use super::folds::{fold, fold_members, item_first};
use crate::{Context, Evaluator, Lambda, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("Range", range),
        Native::unary("AntiFunction", inverse),
        Native::unary("IsInjective", is_injective),
        Native::binary("ExistsInjection", |context, from, to| {
            Ok(Value::bool(context.set(from)?.len() <= context.set(to)?.len()))
        }),
        Native::binary("ExistsSurjection", |context, from, to| {
            let (from, to) = (context.set(from)?, context.set(to)?);
            Ok(Value::bool(from.len() >= to.len() && from.is_empty() == to.is_empty()))
        }),
        Native::general("FoldFunction", fold_values),
        Native::general("FoldFunctionOnSet", fold_values_at),
        Native::unary("SumFunction", |context, function| {
            let function = context.function(function)?;
            context.sum(function.values())
        }),
    ]
}

pub(super) fn range<E: Evaluator>(context: &mut Context<E>, function: Value) -> Result<Value> {
    let function = context.function(function)?;
    Ok(context.set_of(function.values())?.value())
}

/// Of several keys with one value, the least is kept.
fn inverse<E: Evaluator>(context: &mut Context<E>, function: Value) -> Result<Value> {
    let points = context.function(function)?.points();
    let points = points.map(|(key, value)| Ok((context.element(value)?, key)));
    let points = points.collect::<Result<Vec<_>>>()?;
    Ok(context.heap.function(&points)?)
}

fn is_injective<E: Evaluator>(context: &mut Context<E>, function: Value) -> Result<Value> {
    // TLC also takes a set of records, and compares the sets of its fields.
    let function = match function.view() {
        View::Lazy(Form::Product, &[fields]) if context.function(fields)?.is_record() => fields,
        _ => function,
    };
    let values = context.function(function)?.values();
    Ok(Value::bool(context.set_of(values)?.len() == values.len()))
}

pub(super) fn fold_values<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    op: &[E::Lambda],
) -> Result<Value> {
    let values = context.function(arguments[1])?.values();
    fold(context, arguments[0], values.iter().copied(), item_first(&op[0]))
}

fn fold_values_at<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    op: &[E::Lambda],
) -> Result<Value> {
    let (base, function, keys) = (arguments[0], arguments[1], arguments[2]);
    // Refuses what is no function, even if there are no keys.
    context.domain(function)?;
    fold_members(context, base, keys, |context, result, key| {
        let value = context.apply(function, key)?;
        op[0].call(context, &[value, result])
    })
}

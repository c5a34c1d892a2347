//! The module Apalache. `Gen` is missing on purpose, and so fails by name.

use tlars_value::{Form, Value};

use super::Native;
use super::folds::{fold, fold_members, result_first};
use crate::{Context, Evaluator, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SetAsFun", function_of_pairs),
        Native::general("ApaFoldSet", |context, arguments, step| {
            fold_members(context, arguments[0], arguments[1], result_first(&step[0]))
        }),
        Native::general("ApaFoldSeqLeft", |context, arguments, step| {
            let items = context.sequence(arguments[1])?;
            fold(context, arguments[0], items.iter().copied(), result_first(&step[0]))
        }),
        Native::general("Repeat", |context, arguments, step| {
            context.int(arguments[0])?;
            let rounds = context.heap.lazy(Form::Interval, &[Value::int(1), arguments[0]]);
            fold_members(context, arguments[1], rounds, result_first(&step[0]))
        }),
    ]
}

fn function_of_pairs<E: Evaluator>(context: &mut Context<E>, pairs: Value) -> Result<Value> {
    let pairs = context.set(pairs)?;
    let points = pairs.iter().map(|&pair| context.pair(pair)).collect::<Result<Vec<_>>>()?;
    Ok(context.heap.function(&points)?)
}

//! The module FiniteSetsExt.

use tlars_value::{Form, Value, View};

use super::Native;
use super::folds::{fold_members, item_first};
use super::support::add;
use crate::{Brief, Context, Evaluator, Flow, Lambda, Misuse, Result, Size, size_of_set};

/// The set of `kSubset` is written out up to this size, so that its size is known exactly.
const LISTED_BASE: u64 = 1 << 12;

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::general("FoldSet", |context, arguments, op| {
            fold_members(context, arguments[0], arguments[1], item_first(&op[0]))
        }),
        Native::unary("SumSet", sum),
        Native::general("Quantify", count),
        Native::binary("kSubset", subsets_of_size),
        Native::unary("Max", |context, set| Ok(extremes(context, set)?.1)).cheap(),
        Native::unary("Min", |context, set| Ok(extremes(context, set)?.0)).cheap(),
        Native::general("ChooseUnique", choose_unique),
    ]
}

fn sum<E: Evaluator>(context: &mut Context<E>, set: Value) -> Result<Value> {
    let sum = context
        .total(set, |context, sum, member| Ok(add(sum as i64, context.int(member)?)?.into()))?;
    Ok(context.heap.int(sum as i64))
}

fn count<E: Evaluator>(
    context: &mut Context<E>,
    values: &[Value],
    operators: &[E::Lambda],
) -> Result<Value> {
    let count = context.total(values[0], |context, count, member| {
        Ok(count + i128::from(operators[0].holds(context, &[member])?))
    })?;
    Ok(context.heap.int(count as i64))
}

fn subsets_of_size<E: Evaluator>(
    context: &mut Context<E>,
    size: Value,
    set: Value,
) -> Result<Value> {
    let is_large = match size_of_set(set) {
        Size::Exactly(members) => members > LISTED_BASE,
        size => size == Size::Infinite,
    };
    let base = if is_large { set } else { context.set(set)?.value() };
    let empty = context.heap.sorted_set(&[]);
    Ok(match context.int(size)? {
        ..0 => empty,
        0 => context.heap.sorted_set(&[empty]),
        _ => context.heap.lazy(Form::SubsetsOfSize, &[base, size]),
    })
}

/// The least and the greatest of a set of integers.
fn extremes<E: Evaluator>(context: &mut Context<E>, set: Value) -> Result<(Value, Value)> {
    let ends = match set.view() {
        View::Lazy(Form::Interval, ends) if ends[0].as_int() <= ends[1].as_int() => ends,
        _ => context.set(set)?.elements(),
    };
    let (Some(&least), Some(&greatest)) = (ends.first(), ends.last()) else {
        return Err(Misuse::NothingToChoose
            .error("the empty set has no least or greatest element")
            .help("test `S # {}` first, or add a default, as in `Max(S \\cup {0})`"));
    };
    // Only model values mix with other kinds, and they come first.
    context.int(least)?;
    Ok((least, greatest))
}

fn choose_unique<E: Evaluator>(
    context: &mut Context<E>,
    set: &[Value],
    test: &[E::Lambda],
) -> Result<Value> {
    let start = context.heap.begin();
    context.for_each(set[0], |context, member| {
        if test[0].holds(context, &[member])? {
            context.heap.push(member);
        }
        Ok(Flow::stop_if(context.heap.pushed(start).len() == 2))
    })?;
    let fitting = context.heap.pushed(start).to_vec();
    context.heap.abandon(start);
    let found = match fitting[..] {
        [only] => return Ok(only),
        [first, second, ..] => format!("that both {} and {} fit", Brief(first), Brief(second)),
        [] => format!("no element of {} that fits", Brief(set[0])),
    };
    Err(Misuse::NothingToChoose.error(format!("ChooseUnique finds {found}")))
}

//! The module Folds, and what the other folds share.

use tlars_value::Value;

use super::Native;
use crate::{Brief, Context, Error, Evaluator, Lambda, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![Native::general("MapThenFoldSet", map_then_fold)]
}

/// Folds over items that were made before the call, or take no space.
pub(super) fn fold<E: Evaluator>(
    context: &mut Context<E>,
    base: Value,
    items: impl IntoIterator<Item = Value>,
    step: impl Fn(&mut Context<E>, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let mut items = items.into_iter();
    context.fold(base, |_| Ok(items.next()), step)
}

/// Folds over the members of a set in order, without listing it.
pub(super) fn fold_members<E: Evaluator>(
    context: &mut Context<E>,
    base: Value,
    set: Value,
    step: impl Fn(&mut Context<E>, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let mut members = context.members(set)?;
    context.fold(base, |context| members.next(context), step)
}

/// The step of a fold whose operator takes the item first.
pub(super) fn item_first<E: Evaluator>(
    op: &E::Lambda,
) -> impl Fn(&mut Context<E>, Value, Value) -> Result<Value> {
    |context, result, item| op.call(context, &[item, result])
}

pub(super) fn result_first<E: Evaluator>(
    op: &E::Lambda,
) -> impl Fn(&mut Context<E>, Value, Value) -> Result<Value> {
    |context, result, item| op.call(context, &[result, item])
}

fn map_then_fold<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    ops: &[E::Lambda],
) -> Result<Value> {
    let (op, map, choose) = (&ops[0], &ops[1], &ops[2]);
    let order = in_chosen_order(context, arguments[1], choose)?;
    fold(context, arguments[0], order.into_iter().rev(), |context, result, element| {
        let image = map.call(context, &[element])?;
        op.call(context, &[image, result])
    })
}

fn in_chosen_order<E: Evaluator>(
    context: &mut Context<E>,
    set: Value,
    choose: &E::Lambda,
) -> Result<Vec<Value>> {
    let (set, start) = (context.set(set)?, context.heap.begin());
    fold(context, set.value(), set.iter().copied(), |context, rest, _| {
        let offered = context.set(rest)?;
        context.spend(offered.len())?;
        let chosen = choose.call(context, &[rest])?;
        let chosen = context.element(chosen)?;
        let position = set.position(chosen)?.filter(|_| offered.contains(chosen) == Ok(true));
        let position = position.ok_or_else(|| {
            Error::new(format!("{} was chosen, but is not in {}", Brief(chosen), Brief(rest)))
                .help("the fourth argument of MapThenFoldSet must pick an element of its set")
        })?;
        context.heap.push(set[position]);
        let chosen = context.set_of(&[chosen])?;
        Ok(context.heap.difference(offered, chosen)?)
    })?;
    let order = context.heap.pushed(start).to_vec();
    context.heap.abandon(start);
    Ok(order)
}

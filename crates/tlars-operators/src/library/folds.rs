//! The module Folds, and the loop behind every other fold.
//!
//! A fold that builds a set or a sequence leaves a dead copy behind at each step, which would
//! make its memory quadratic. So now and then the result so far is made permanent, and all else
//! that the fold has made is freed.

use tlars_value::{Form, Mark, Value};

use super::Native;
use crate::{Brief, Context, Error, Evaluator, Flow, Lambda, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![Native::general("MapThenFoldSet", map_then_fold)]
}

/// How much garbage is worth freeing when that is all it takes, and when a result must be
/// stored for good first.
const GARBAGE_BYTES: usize = 1 << 18;
const GARBAGE_BYTES_WORTH_STORING: usize = 1 << 26;

/// Folds over items that were made before the call, or take no space.
pub(super) fn fold<E: Evaluator>(
    context: &mut Context<E>,
    base: Value,
    items: impl IntoIterator<Item = Value>,
    mut step: impl FnMut(&mut Context<E>, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let mut result = Accumulator::new(context, base);
    for item in items {
        let next = step(context, result.value, item)?;
        result.replace(context, next);
    }
    Ok(result.value)
}

/// Folds over the members of a set in order, without listing it.
pub(super) fn fold_members<E: Evaluator>(
    context: &mut Context<E>,
    base: Value,
    set: Value,
    mut step: impl FnMut(&mut Context<E>, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let mut members = context.members(set)?;
    let mut result = Accumulator::new(context, base);
    while let Some(member) = members.next(context)? {
        let next = step(context, result.value, member)?;
        result.replace(context, next);
    }
    Ok(result.value)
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
    let mut rest = context.set(set)?.to_vec();
    let mut order = Vec::with_capacity(rest.len());
    let rounds = context.heap.lazy(Form::Interval, &[Value::int(1), Value::count(rest.len())]);
    context.for_each(rounds, |context, _| {
        context.spend(rest.len())?;
        let offered = context.heap.sorted_set(&rest);
        let chosen = choose.call(context, &[offered])?;
        let chosen = context.element(chosen)?;
        let position = context.set(offered)?.position(chosen)?.ok_or_else(|| {
            Error::new(format!("{} was chosen, but is not in {}", Brief(chosen), Brief(offered)))
                .help("the fourth argument of MapThenFoldSet must pick an element of its set")
        })?;
        order.push(rest.remove(position));
        Ok(Flow::Next)
    })?;
    Ok(order)
}

struct Accumulator {
    value: Value,
    mark: Mark,
    since: u64,
}

impl Accumulator {
    fn new<E: Evaluator>(context: &Context<E>, value: Value) -> Self {
        Self { value, mark: context.heap.mark(), since: context.evaluator.now() }
    }

    #[inline]
    fn replace<E: Evaluator>(&mut self, context: &mut Context<E>, value: Value) {
        self.value = value;
        let garbage = context.heap.bytes_since(self.mark);
        if garbage > GARBAGE_BYTES
            && (value.is_permanent() || garbage > GARBAGE_BYTES_WORTH_STORING)
        {
            self.value = context.heap.intern(value);
            self.mark = context.collect(self.mark, self.since);
        }
    }
}

//! The module Folds, and the loop behind every other fold.
//!
//! A fold that builds a set or a sequence leaves a dead copy behind at each step, which would
//! make its memory quadratic. So now and then the result so far is made permanent, and all else
//! that the fold has made is freed.

use tlars_value::{Form, Mark, Value};

use super::Native;
use crate::error::{Brief, Error, Result};
use crate::runtime::{Flow, Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[Native::general("MapThenFoldSet", map_then_fold)];

/// How much garbage is worth freeing when that is all it takes, and when a result must be
/// stored for good first.
const GARBAGE_BYTES: usize = 1 << 18;
const GARBAGE_BYTES_WORTH_STORING: usize = 1 << 26;

/// Folds over items that were made before the call, or take no space.
pub(super) fn fold(
    machine: &mut Machine,
    base: Value,
    items: impl IntoIterator<Item = Value>,
    mut step: impl FnMut(&mut Machine, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let mut result = Accumulator::new(machine, base);
    for item in items {
        let next = step(machine, result.value, item)?;
        result.replace(machine, next);
    }
    Ok(result.value)
}

/// Folds over the members of a set in order, without listing it.
pub(super) fn fold_members(
    machine: &mut Machine,
    base: Value,
    set: Value,
    mut step: impl FnMut(&mut Machine, Value, Value) -> Result<Value>,
) -> Result<Value> {
    let mut members = machine.members(set)?;
    let mut result = Accumulator::new(machine, base);
    while let Some(member) = members.next(machine)? {
        let next = step(machine, result.value, member)?;
        result.replace(machine, next);
    }
    Ok(result.value)
}

/// The step of a fold whose operator takes the item first.
pub(super) fn item_first(op: &Lambda) -> impl Fn(&mut Machine, Value, Value) -> Result<Value> {
    |machine, result, item| op.call(machine, &[item, result])
}

pub(super) fn result_first(op: &Lambda) -> impl Fn(&mut Machine, Value, Value) -> Result<Value> {
    |machine, result, item| op.call(machine, &[result, item])
}

fn map_then_fold(machine: &mut Machine, arguments: &[Value], ops: &[Lambda]) -> Result<Value> {
    let (op, map, choose) = (&ops[0], &ops[1], &ops[2]);
    let order = in_chosen_order(machine, arguments[1], choose)?;
    fold(machine, arguments[0], order.into_iter().rev(), |machine, result, element| {
        let image = map.call(machine, &[element])?;
        op.call(machine, &[image, result])
    })
}

fn in_chosen_order(machine: &mut Machine, set: Value, choose: &Lambda) -> Result<Vec<Value>> {
    let mut rest = machine.set(set)?.to_vec();
    let mut order = Vec::with_capacity(rest.len());
    let rounds = machine.heap.lazy(Form::Interval, &[Value::int(1), Value::count(rest.len())]);
    machine.for_each(rounds, |machine, _| {
        machine.spend(rest.len())?;
        let offered = machine.heap.sorted_set(&rest);
        let chosen = choose.call(machine, &[offered])?;
        let chosen = machine.element(chosen)?;
        let position = machine.set(offered)?.position(chosen)?.ok_or_else(|| {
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
    fn new(machine: &Machine, value: Value) -> Self {
        Self { value, mark: machine.heap.mark(), since: machine.now() }
    }

    #[inline]
    fn replace(&mut self, machine: &mut Machine, value: Value) {
        self.value = value;
        let garbage = machine.heap.bytes_since(self.mark);
        if garbage > GARBAGE_BYTES
            && (value.is_permanent() || garbage > GARBAGE_BYTES_WORTH_STORING)
        {
            self.value = machine.heap.intern(value);
            self.mark = machine.collect(self.mark, self.since);
        }
    }
}

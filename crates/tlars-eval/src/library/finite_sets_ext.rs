//! The module FiniteSetsExt.

use itertools::Itertools;
use tlars_value::{Form, Value, View};

use super::Native;
use super::combinatorics::binomial;
use super::folds::{fold_members, item_first};
use super::support::add;
use crate::error::{Brief, Error, Result};
use crate::runtime::{Flow, Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[
    Native::general("FoldSet", |machine, arguments, op| {
        fold_members(machine, arguments[0], arguments[1], item_first(&op[0]))
    }),
    Native::unary("SumSet", sum),
    Native::general("Quantify", count),
    Native::binary("kSubset", subsets_of_size),
    Native::unary("Max", |machine, set| Ok(extremes(machine, set)?.1)).cheap(),
    Native::unary("Min", |machine, set| Ok(extremes(machine, set)?.0)).cheap(),
    Native::general("ChooseUnique", choose_unique),
];

fn sum(machine: &mut Machine, set: Value) -> Result<Value> {
    let mut sum = 0;
    machine.for_each(set, |machine, member| {
        sum = add(sum, machine.int(member)?)?;
        Ok(Flow::Next)
    })?;
    Ok(machine.heap.int(sum))
}

fn count(machine: &mut Machine, set: &[Value], test: &[Lambda]) -> Result<Value> {
    let mut count = 0;
    machine.for_each(set[0], |machine, member| {
        count += i64::from(test[0].holds(machine, &[member])?);
        Ok(Flow::Next)
    })?;
    Ok(machine.heap.int(count))
}

fn subsets_of_size(machine: &mut Machine, size: Value, set: Value) -> Result<Value> {
    let (size, set) = (usize::try_from(machine.int(size)?), machine.set(set)?);
    let start = machine.heap.begin();
    if let Some(size) = size.ok().filter(|&size| size <= set.len()) {
        let count = binomial(set.len(), size).and_then(|count| count.try_into().ok());
        machine.reserve(count.unwrap_or(usize::MAX), size)?;
        for elements in set.iter().copied().combinations(size) {
            let subset = machine.heap.sorted_set(&elements);
            machine.heap.push(subset);
        }
    }
    Ok(machine.heap.finish_sorted_set(start))
}

/// The least and the greatest of a set of integers.
fn extremes(machine: &mut Machine, set: Value) -> Result<(Value, Value)> {
    let ends = match set.view() {
        View::Lazy(Form::Interval, ends) if ends[0].as_int() <= ends[1].as_int() => ends,
        _ => machine.set(set)?.elements(),
    };
    let (Some(&least), Some(&greatest)) = (ends.first(), ends.last()) else {
        return Err(Error::new("the empty set has no least or greatest element")
            .help("test `S # {}` first, or add a default, as in `Max(S \\cup {0})`"));
    };
    // Only model values mix with other kinds, and they come first.
    machine.int(least)?;
    Ok((least, greatest))
}

fn choose_unique(machine: &mut Machine, set: &[Value], test: &[Lambda]) -> Result<Value> {
    let mut chosen = None;
    machine.for_each(set[0], |machine, member| {
        if !test[0].holds(machine, &[member])? {
            return Ok(Flow::Next);
        }
        let Some(first) = chosen.replace(member) else { return Ok(Flow::Keep) };
        let (first, second) = (Brief(first), Brief(member));
        Err(Error::new(format!("ChooseUnique finds that both {first} and {second} fit")))
    })?;
    chosen.ok_or_else(|| {
        Error::new(format!("ChooseUnique finds no element of {} that fits", Brief(set[0])))
    })
}

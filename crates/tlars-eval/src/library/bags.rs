//! The modules Bags and BagsExt.

use std::cmp::Ordering;

use itertools::Itertools;
use smallvec::SmallVec;
use tlars_value::{Kind, Value, compare};

use super::Native;
use super::folds::{fold, result_first};
use super::support::{add, overflow};
use crate::error::{Brief, Error, Result};
use crate::runtime::{Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[
    Native::unary("IsABag", is_bag),
    Native::binary("CopiesIn", copies_in).cheap(),
    Native::binary("\\oplus", |machine, a, b| {
        let b = counts(machine, b)?;
        combine(machine, a, &b, Change::Add)
    }),
    Native::binary("\\ominus", |machine, a, b| {
        let b = counts(machine, b)?;
        combine(machine, a, &b, Change::Remove)
    }),
    Native::unary("BagUnion", union),
    Native::binary("\\sqsubseteq", is_subbag),
    Native::unary("SubBag", subbags),
    Native::general("BagOfAll", map),
    Native::unary("BagCardinality", |machine, bag| {
        let bag = machine.function(bag)?;
        machine.sum(bag.values())
    }),
];

pub(super) static EXT_NATIVES: &[Native] = &[
    Native::binary("BagAdd", |machine, bag, element| by_one(machine, bag, element, Change::Add)),
    Native::binary("BagRemove", |machine, bag, element| {
        by_one(machine, bag, element, Change::Remove)
    }),
    Native::general("FoldBag", fold_copies),
    Native::unary("SumBag", sum),
];

/// Elements, each with its number of copies.
type Counts = SmallVec<[(Value, i64); 16]>;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Add,
    Remove,
}

/// The bag with these counts, which come in any order and may name an element more than once.
pub(super) fn tally(machine: &mut Machine, mut counts: Counts) -> Result<Value> {
    machine.spend(counts.len())?;
    for (element, _) in &mut counts {
        *element = machine.element(*element)?;
    }
    let elements: Vec<_> = counts.iter().map(|&(element, _)| element).collect();
    let domain = machine.set_of(&elements)?;
    let mut totals: Counts = domain.iter().map(|&element| (element, 0)).collect();
    for (element, count) in counts {
        let total = &mut totals[domain.position(element)?.expect("the domain has them all")].1;
        *total = add(*total, count)?;
    }
    Ok(bag_of(machine, &totals))
}

fn is_bag(machine: &mut Machine, value: Value) -> Result<Value> {
    let is_count = |count: &Value| count.as_int().is_some_and(|count| count > 0);
    Ok(Value::bool(
        value.kind() == Kind::Function && machine.function(value)?.values().iter().all(is_count),
    ))
}

fn copies_in(machine: &mut Machine, element: Value, bag: Value) -> Result<Value> {
    let (bag, element) = (machine.function(bag)?, machine.element(element)?);
    Ok(bag.get(element)?.unwrap_or(Value::int(0)))
}

fn by_one(machine: &mut Machine, bag: Value, element: Value, change: Change) -> Result<Value> {
    let element = machine.element(element)?;
    combine(machine, bag, &[(element, 1)], change)
}

/// Merges two lists that are both in the order of their elements.
fn combine(
    machine: &mut Machine,
    bag: Value,
    other: &[(Value, i64)],
    change: Change,
) -> Result<Value> {
    let own = counts(machine, bag)?;
    machine.check_length(own.len() + other.len())?;
    let (mut own, mut other, mut result) = (&own[..], other, Counts::new());
    while let (Some(&(element, count)), Some(&(other_element, step))) = (own.first(), other.first())
    {
        let order = compare(element, other_element)?;
        result.extend(match (order, change) {
            (Ordering::Less, _) => Some((element, count)),
            (Ordering::Equal, Change::Add) => Some((element, add(count, step)?)),
            (Ordering::Equal, Change::Remove) => {
                Some((element, count.checked_sub(step).ok_or_else(overflow)?))
            }
            (Ordering::Greater, Change::Add) => Some((other_element, step)),
            (Ordering::Greater, Change::Remove) => None,
        });
        own = &own[usize::from(order.is_le())..];
        other = &other[usize::from(order.is_ge())..];
    }
    result.extend_from_slice(own);
    match change {
        Change::Add => result.extend_from_slice(other),
        Change::Remove => result.retain(|(_, count)| *count > 0),
    }
    Ok(bag_of(machine, &result))
}

fn union(machine: &mut Machine, bags: Value) -> Result<Value> {
    let mut all = Counts::new();
    for &bag in machine.set(bags)?.elements() {
        all.extend(counts(machine, bag)?);
        machine.check_length(all.len())?;
    }
    tally(machine, all)
}

fn is_subbag(machine: &mut Machine, part: Value, whole: Value) -> Result<Value> {
    let whole = machine.function(whole)?.value();
    for (element, count) in counts(machine, part)? {
        let copies = copies_in(machine, element, whole)?;
        if count > machine.int(copies)? {
            return Ok(Value::FALSE);
        }
    }
    Ok(Value::TRUE)
}

fn subbags(machine: &mut Machine, bag: Value) -> Result<Value> {
    let whole = positive_counts(machine, bag)?;
    let choices = whole.iter().map(|&(_, count)| (count as usize).saturating_add(1));
    machine.reserve(choices.fold(1, usize::saturating_mul), 2 * whole.len())?;
    let choices =
        whole.iter().map(|&(element, most)| (0..=most).map(move |count| (element, count)));
    let start = machine.heap.begin();
    for mut part in choices.multi_cartesian_product() {
        part.retain(|&(_, count)| count > 0);
        let part = bag_of(machine, &part);
        machine.heap.push(part);
    }
    Ok(machine.heap.finish_set(start)?)
}

fn map(machine: &mut Machine, bag: &[Value], image: &[Lambda]) -> Result<Value> {
    let mut images = counts(machine, bag[0])?;
    for (element, _) in &mut images {
        *element = image[0].call(machine, &[*element])?;
    }
    tally(machine, images)
}

fn fold_copies(machine: &mut Machine, arguments: &[Value], op: &[Lambda]) -> Result<Value> {
    let runs = positive_counts(machine, arguments[1])?;
    let runs = runs.iter().map(|&(element, count)| std::iter::repeat_n(element, count as usize));
    machine.check_length(runs.clone().map(|run| run.len()).fold(0, usize::saturating_add))?;
    fold(machine, arguments[0], runs.flatten(), result_first(&op[0]))
}

fn sum(machine: &mut Machine, bag: Value) -> Result<Value> {
    let mut sum = 0;
    for (element, count) in positive_counts(machine, bag)? {
        sum = add(sum, machine.int(element)?.checked_mul(count).ok_or_else(overflow)?)?;
    }
    Ok(machine.heap.int(sum))
}

/// As in TLC, most operators take any function to integers for a bag.
fn counts(machine: &mut Machine, bag: Value) -> Result<Counts> {
    let points = machine.function(bag)?.points();
    points
        .map(|(element, count)| Ok((element, count.as_int().ok_or_else(|| no_bag(bag))?)))
        .collect()
}

fn positive_counts(machine: &mut Machine, bag: Value) -> Result<Counts> {
    let counts = counts(machine, bag)?;
    if counts.iter().all(|&(_, count)| count > 0) { Ok(counts) } else { Err(no_bag(bag)) }
}

/// The elements must be in order and distinct.
fn bag_of(machine: &mut Machine, counts: &[(Value, i64)]) -> Value {
    let heap = &mut machine.heap;
    let start = heap.begin();
    counts.iter().for_each(|&(element, _)| heap.push(element));
    let domain = heap.finish_sorted_set(start).as_set().expect("a set");
    let start = heap.begin();
    for &(_, count) in counts {
        let count = heap.int(count);
        heap.push(count);
    }
    heap.finish_function(start, domain)
}

#[cold]
fn no_bag(value: Value) -> Error {
    Error::new(format!("{} is not a bag", Brief(value)))
        .help("a bag maps each of its elements to a positive number of copies")
}

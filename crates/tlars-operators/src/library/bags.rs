//! The modules Bags and BagsExt.

use std::cmp::Ordering;

use itertools::Itertools;
use smallvec::SmallVec;
use tlars_value::{Kind, Value, compare};

use super::Native;
use super::folds::{fold, result_first};
use super::support::{add, overflow};
use crate::{Brief, Context, Error, Evaluator, Lambda, Misuse, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("IsABag", is_bag),
        Native::binary("CopiesIn", copies_in).cheap(),
        Native::binary("\\oplus", |context, a, b| {
            let b = counts(context, b)?;
            combine(context, a, &b, BagEdit::Add)
        }),
        Native::binary("\\ominus", |context, a, b| {
            let b = counts(context, b)?;
            combine(context, a, &b, BagEdit::Remove)
        }),
        Native::unary("BagUnion", union),
        Native::binary("\\sqsubseteq", is_subbag),
        Native::unary("SubBag", subbags),
        Native::general("BagOfAll", map),
        Native::unary("BagCardinality", |context, bag| {
            let bag = context.function(bag)?;
            context.sum(bag.values())
        }),
    ]
}

pub(super) fn ext_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::binary("BagAdd", |context, bag, element| {
            by_one(context, bag, element, BagEdit::Add)
        }),
        Native::binary("BagRemove", |context, bag, element| {
            by_one(context, bag, element, BagEdit::Remove)
        }),
        Native::general("FoldBag", fold_copies),
        Native::unary("SumBag", sum),
    ]
}

/// Elements, each with its number of copies.
type Counts = SmallVec<[(Value, i64); 16]>;

#[derive(Clone, Copy, PartialEq)]
enum BagEdit {
    Add,
    Remove,
}

/// The bag with these counts, which come in any order and may name an element more than once.
pub(super) fn tally<E: Evaluator>(context: &mut Context<E>, mut counts: Counts) -> Result<Value> {
    context.spend(counts.len())?;
    for (element, _) in &mut counts {
        *element = context.element(*element)?;
    }
    let elements: Vec<_> = counts.iter().map(|&(element, _)| element).collect();
    let domain = context.set_of(&elements)?;
    let mut totals: Counts = domain.iter().map(|&element| (element, 0)).collect();
    for (element, count) in counts {
        let total = &mut totals[domain.position(element)?.expect("the domain has them all")].1;
        *total = add(*total, count)?;
    }
    Ok(bag_of(context, &totals))
}

fn is_bag<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<Value> {
    if value.kind() != Kind::Function {
        return Ok(Value::FALSE);
    }
    let is_count = |count: &Value| count.as_int().is_some_and(|count| count > 0);
    let other = context.function(value)?.values().iter().find(|count| !is_count(count));
    other.and_then(|&it| Error::of_decimal(it)).map_or(Ok(Value::bool(other.is_none())), Err)
}

fn copies_in<E: Evaluator>(context: &mut Context<E>, element: Value, bag: Value) -> Result<Value> {
    let (bag, element) = (context.function(bag)?, context.element(element)?);
    Ok(bag.get(element)?.unwrap_or(Value::int(0)))
}

fn by_one<E: Evaluator>(
    context: &mut Context<E>,
    bag: Value,
    element: Value,
    change: BagEdit,
) -> Result<Value> {
    let element = context.element(element)?;
    combine(context, bag, &[(element, 1)], change)
}

/// Merges two lists that are both in the order of their elements.
fn combine<E: Evaluator>(
    context: &mut Context<E>,
    bag: Value,
    other: &[(Value, i64)],
    change: BagEdit,
) -> Result<Value> {
    let own = counts(context, bag)?;
    context.check_length(own.len() + other.len())?;
    let (mut own, mut other, mut result) = (&own[..], other, Counts::new());
    while let (Some(&(element, count)), Some(&(other_element, step))) = (own.first(), other.first())
    {
        let order = compare(element, other_element)?;
        result.extend(match (order, change) {
            (Ordering::Less, _) => Some((element, count)),
            (Ordering::Equal, BagEdit::Add) => Some((element, add(count, step)?)),
            (Ordering::Equal, BagEdit::Remove) => {
                Some((element, count.checked_sub(step).ok_or_else(overflow)?))
            }
            (Ordering::Greater, BagEdit::Add) => Some((other_element, step)),
            (Ordering::Greater, BagEdit::Remove) => None,
        });
        own = &own[usize::from(order.is_le())..];
        other = &other[usize::from(order.is_ge())..];
    }
    result.extend_from_slice(own);
    match change {
        BagEdit::Add => result.extend_from_slice(other),
        BagEdit::Remove => result.retain(|(_, count)| *count > 0),
    }
    Ok(bag_of(context, &result))
}

fn union<E: Evaluator>(context: &mut Context<E>, bags: Value) -> Result<Value> {
    let mut all = Counts::new();
    for &bag in context.set(bags)?.elements() {
        all.extend(counts(context, bag)?);
        context.check_length(all.len())?;
    }
    tally(context, all)
}

fn is_subbag<E: Evaluator>(context: &mut Context<E>, part: Value, whole: Value) -> Result<Value> {
    let whole = context.function(whole)?.value();
    for (element, count) in counts(context, part)? {
        let copies = copies_in(context, element, whole)?;
        if count > context.int(copies)? {
            return Ok(Value::FALSE);
        }
    }
    Ok(Value::TRUE)
}

fn subbags<E: Evaluator>(context: &mut Context<E>, bag: Value) -> Result<Value> {
    let whole = positive_counts(context, bag)?;
    let choices = whole.iter().map(|&(_, count)| (count as usize).saturating_add(1));
    context.reserve(choices.fold(1, usize::saturating_mul), 2 * whole.len())?;
    let choices =
        whole.iter().map(|&(element, most)| (0..=most).map(move |count| (element, count)));
    let start = context.heap.begin();
    for mut part in choices.multi_cartesian_product() {
        part.retain(|&(_, count)| count > 0);
        let part = bag_of(context, &part);
        context.heap.push(part);
    }
    Ok(context.heap.finish_set(start)?)
}

fn map<E: Evaluator>(
    context: &mut Context<E>,
    bag: &[Value],
    image: &[E::Lambda],
) -> Result<Value> {
    let mut images = counts(context, bag[0])?;
    for (element, _) in &mut images {
        *element = image[0].call(context, &[*element])?;
    }
    tally(context, images)
}

fn fold_copies<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    op: &[E::Lambda],
) -> Result<Value> {
    let runs = positive_counts(context, arguments[1])?;
    let runs = runs.iter().map(|&(element, count)| std::iter::repeat_n(element, count as usize));
    context.check_length(runs.clone().map(|run| run.len()).fold(0, usize::saturating_add))?;
    fold(context, arguments[0], runs.flatten(), result_first(&op[0]))
}

fn sum<E: Evaluator>(context: &mut Context<E>, bag: Value) -> Result<Value> {
    let mut sum = 0;
    for (element, count) in positive_counts(context, bag)? {
        sum = add(sum, context.int(element)?.checked_mul(count).ok_or_else(overflow)?)?;
    }
    Ok(context.heap.int(sum))
}

/// As in TLC, most operators take any function to integers for a bag.
fn counts<E: Evaluator>(context: &mut Context<E>, bag: Value) -> Result<Counts> {
    let fault = |count| Error::of_decimal(count).unwrap_or_else(|| no_bag(bag));
    let points = context.function(bag)?.points();
    points.map(|(it, count)| Ok((it, count.as_int().ok_or_else(|| fault(count))?))).collect()
}

fn positive_counts<E: Evaluator>(context: &mut Context<E>, bag: Value) -> Result<Counts> {
    let counts = counts(context, bag)?;
    if counts.iter().all(|&(_, count)| count > 0) { Ok(counts) } else { Err(no_bag(bag)) }
}

/// The elements must be in order and distinct.
fn bag_of<E: Evaluator>(context: &mut Context<E>, counts: &[(Value, i64)]) -> Value {
    let heap = &mut context.heap;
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
    Misuse::NotABag
        .error(format!("{} is not a bag", Brief(value)))
        .help("a bag maps each of its elements to a positive number of copies")
}

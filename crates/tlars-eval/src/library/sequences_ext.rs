//! The module SequencesExt. The operators that also take strings are in [`super::runs`].

use std::ops::{Range, RangeInclusive};

use itertools::Itertools;
use tlars_value::{Set, Value};

use super::folds::{fold, item_first, result_first};
use super::{Native, bags, functions, runs};
use crate::error::{Brief, Error, Result};
use crate::runtime::{Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[
    Native::unary("ToSet", functions::range),
    Native::unary("ToBag", |machine, sequence| {
        let elements = machine.function(sequence)?.values();
        bags::tally(machine, elements.iter().map(|&element| (element, 1)).collect())
    }),
    Native::unary("SetToSeq", |machine, set| {
        let set = machine.set(set)?;
        Ok(machine.heap.tuple(&set))
    }),
    Native::unary("SetToSeqs", |machine, set| {
        let set = machine.set(set)?;
        arrangements(machine, set, set.len()..=set.len())
    }),
    Native::unary("SetToAllKPermutations", |machine, set| {
        let set = machine.set(set)?;
        arrangements(machine, set, 0..=set.len())
    }),
    Native::unary("AllSubSeqs", scattered_subsequences),
    Native::binary("Contains", contains),
    Native::unary("Reverse", runs::reverse),
    Native::general("SelectInSeq", first_index),
    Native::general("SelectInSubSeq", first_index),
    Native::general("SelectLastInSeq", last_index),
    Native::general("SelectLastInSubSeq", last_index),
    Native::general("FoldSeq", functions::fold_values),
    Native::general("FoldLeft", |machine, arguments, op| {
        let elements = machine.sequence(arguments[1])?.iter().copied();
        fold(machine, arguments[0], elements, result_first(&op[0]))
    }),
    Native::general("FoldRight", |machine, arguments, op| {
        let elements = machine.sequence(arguments[0])?.iter().copied();
        fold(machine, arguments[1], elements.rev(), item_first(&op[0]))
    }),
    Native::general("FoldLeftDomain", |machine, arguments, op| {
        let indices = (1..=machine.sequence(arguments[1])?.len()).map(Value::count);
        fold(machine, arguments[0], indices, result_first(&op[0]))
    }),
    Native::general("FoldRightDomain", |machine, arguments, op| {
        let indices = (1..=machine.sequence(arguments[0])?.len()).map(Value::count);
        fold(machine, arguments[1], indices.rev(), item_first(&op[0]))
    }),
    Native::binary("IsPrefix", runs::is_prefix),
    Native::binary("IsSuffix", runs::is_suffix),
    Native::unary("LongestCommonPrefix", runs::longest_common_prefix),
    Native::unary("FlattenSeq", runs::flatten),
    Native::binary("IndexFirstSubSeq", runs::index_of),
    Native::general("ReplaceFirstSubSeq", |machine, arguments, _| {
        runs::replace(machine, arguments, 1)
    }),
    Native::general("ReplaceAllSubSeqs", |machine, arguments, _| {
        runs::replace(machine, arguments, usize::MAX)
    }),
];

/// The sequences of these lengths in which no element of `set` occurs twice.
fn arrangements(machine: &mut Machine, set: Set, lengths: RangeInclusive<usize>) -> Result<Value> {
    // No length has more arrangements than the full one, and all together have under three times.
    let longest = (1..=set.len()).fold(1, usize::saturating_mul);
    let count = if lengths.start() == lengths.end() { longest } else { longest.saturating_mul(3) };
    machine.reserve(count, set.len())?;
    let start = machine.heap.begin();
    for elements in lengths.flat_map(|length| set.iter().copied().permutations(length)) {
        let sequence = machine.heap.tuple(&elements);
        machine.heap.push(sequence);
    }
    Ok(machine.heap.finish_sorted_set(start))
}

fn scattered_subsequences(machine: &mut Machine, sequence: Value) -> Result<Value> {
    let elements = machine.sequence(sequence)?;
    machine.reserve(2_usize.saturating_pow(elements.len() as u32), elements.len() / 2)?;
    let subsequences = elements.iter().copied().powerset();
    let subsequences: Vec<_> = subsequences.map(|kept| machine.heap.tuple(&kept)).collect();
    Ok(machine.set_of(&subsequences)?.value())
}

fn contains(machine: &mut Machine, sequence: Value, wanted: Value) -> Result<Value> {
    for &element in machine.sequence(sequence)? {
        if machine.equal(element, wanted)? {
            return Ok(Value::TRUE);
        }
    }
    Ok(Value::FALSE)
}

fn first_index(machine: &mut Machine, arguments: &[Value], test: &[Lambda]) -> Result<Value> {
    let (elements, positions) = window(machine, arguments)?;
    select(machine, elements, positions, &test[0])
}

fn last_index(machine: &mut Machine, arguments: &[Value], test: &[Lambda]) -> Result<Value> {
    let (elements, positions) = window(machine, arguments)?;
    select(machine, elements, positions.rev(), &test[0])
}

/// A sequence, and the positions between the two indices that may follow it.
fn window(machine: &mut Machine, arguments: &[Value]) -> Result<(&'static [Value], Range<usize>)> {
    let elements = machine.sequence(arguments[0])?;
    let &[sequence, first, last] = arguments else { return Ok((elements, 0..elements.len())) };
    match (machine.int(first)?, machine.int(last)?) {
        (first, last) if first > last => Ok((elements, 0..0)),
        (first @ 1.., last) if last <= elements.len() as i64 => {
            Ok((elements, first as usize - 1..last as usize))
        }
        _ => Err(Error::new(format!("cannot search {first}..{last} in {}", Brief(sequence)))
            .help(format!("its indices are 1..{}", elements.len()))),
    }
}

fn select(
    machine: &mut Machine,
    elements: &[Value],
    positions: impl Iterator<Item = usize>,
    test: &Lambda,
) -> Result<Value> {
    for position in positions {
        if test.holds(machine, &[elements[position]])? {
            return Ok(Value::count(position + 1));
        }
    }
    Ok(Value::int(0))
}

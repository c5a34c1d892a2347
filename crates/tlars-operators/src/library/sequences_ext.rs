//! The module SequencesExt. The operators that also take strings are in [`super::runs`].

use std::ops::RangeInclusive;

use itertools::Itertools;
use tlars_value::{Set, Value};

use super::folds::{fold, item_first, result_first};
use super::sequences::positions;
use super::{Native, bags, functions, runs};
use crate::{Context, Evaluator, Lambda, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("ToSet", functions::range),
        Native::unary("ToBag", |context, sequence| {
            let elements = context.function(sequence)?.values();
            bags::tally(context, elements.iter().map(|&element| (element, 1)).collect())
        }),
        Native::unary("SetToSeq", |context, set| {
            let set = context.set(set)?;
            Ok(context.heap.tuple(&set))
        }),
        Native::unary("SetToSeqs", |context, set| {
            let set = context.set(set)?;
            arrangements(context, set, set.len()..=set.len())
        }),
        Native::unary("SetToAllKPermutations", |context, set| {
            let set = context.set(set)?;
            arrangements(context, set, 0..=set.len())
        }),
        Native::unary("AllSubSeqs", scattered_subsequences),
        Native::binary("Contains", |context, sequence, wanted| {
            let elements = context.sequence(sequence)?;
            context
                .any(elements, |context, element| context.equal(element, wanted))
                .map(Value::bool)
        }),
        Native::unary("Reverse", runs::reverse),
        Native::general("SelectInSeq", index_of_match::<E, false>),
        Native::general("SelectInSubSeq", index_of_match::<E, false>),
        Native::general("SelectLastInSeq", index_of_match::<E, true>),
        Native::general("SelectLastInSubSeq", index_of_match::<E, true>),
        Native::general("FoldSeq", functions::fold_values),
        Native::general("FoldLeft", |context, arguments, op| {
            let elements = context.sequence(arguments[1])?.iter().copied();
            fold(context, arguments[0], elements, result_first(&op[0]))
        }),
        Native::general("FoldRight", |context, arguments, op| {
            let elements = context.sequence(arguments[0])?.iter().copied();
            fold(context, arguments[1], elements.rev(), item_first(&op[0]))
        }),
        Native::general("FoldLeftDomain", |context, arguments, op| {
            let indices = (1..=context.sequence(arguments[1])?.len()).map(Value::count);
            fold(context, arguments[0], indices, result_first(&op[0]))
        }),
        Native::general("FoldRightDomain", |context, arguments, op| {
            let indices = (1..=context.sequence(arguments[0])?.len()).map(Value::count);
            fold(context, arguments[1], indices.rev(), item_first(&op[0]))
        }),
        Native::binary("IsPrefix", runs::is_prefix),
        Native::binary("IsSuffix", runs::is_suffix),
        Native::unary("LongestCommonPrefix", runs::longest_common_prefix),
        Native::unary("FlattenSeq", runs::flatten),
        Native::binary("IndexFirstSubSeq", runs::index_of),
        Native::general("ReplaceFirstSubSeq", |context, arguments, _| {
            runs::replace(context, arguments, 1)
        }),
        Native::general("ReplaceAllSubSeqs", |context, arguments, _| {
            runs::replace(context, arguments, usize::MAX)
        }),
    ]
}

/// The sequences of these lengths in which no element of `set` occurs twice.
fn arrangements<E: Evaluator>(
    context: &mut Context<E>,
    set: Set,
    lengths: RangeInclusive<usize>,
) -> Result<Value> {
    // No length has more arrangements than the full one, and all together have under three times.
    let longest = (1..=set.len()).fold(1, usize::saturating_mul);
    let count = if lengths.start() == lengths.end() { longest } else { longest.saturating_mul(3) };
    context.reserve(count, set.len())?;
    let start = context.heap.begin();
    for elements in lengths.flat_map(|length| set.iter().copied().permutations(length)) {
        let sequence = context.heap.tuple(&elements);
        context.heap.push(sequence);
    }
    Ok(context.heap.finish_sorted_set(start))
}

fn scattered_subsequences<E: Evaluator>(
    context: &mut Context<E>,
    sequence: Value,
) -> Result<Value> {
    let elements = context.sequence(sequence)?;
    context.reserve(2_usize.saturating_pow(elements.len() as u32), elements.len() / 2)?;
    let subsequences = elements.iter().copied().powerset();
    let subsequences: Vec<_> = subsequences.map(|kept| context.heap.tuple(&kept)).collect();
    Ok(context.set_of(&subsequences)?.value())
}

/// Two indices may follow the sequence, between which to look.
fn index_of_match<E: Evaluator, const FROM_END: bool>(
    context: &mut Context<E>,
    arguments: &[Value],
    test: &[E::Lambda],
) -> Result<Value> {
    let elements = context.sequence(arguments[0])?;
    let mut untried = match *arguments {
        [sequence, first, last] => positions(context, sequence, elements.len(), first, last)?,
        _ => 0..elements.len(),
    };
    while let Some(position) = if FROM_END { untried.next_back() } else { untried.next() } {
        if test[0].holds(context, &[elements[position]])? {
            return Ok(Value::count(position + 1));
        }
    }
    Ok(Value::int(0))
}

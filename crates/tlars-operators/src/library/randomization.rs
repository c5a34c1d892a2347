//! The module Randomization.

use tlars_value::Value;

use super::Native;
use super::support::check_words;
use crate::{Context, Effects, Error, Evaluator, Result, Size, size_of_set};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::binary("RandomSubset", subset).with_effects(Effects::RANDOM),
        Native::general("RandomSetOfSubsets", |context, arguments, _| subsets(context, arguments))
            .with_effects(Effects::RANDOM),
    ]
}

fn subset<E: Evaluator>(context: &mut Context<E>, size: Value, set: Value) -> Result<Value> {
    let size = context.natural(size)?;
    let is_sparse = matches!(size_of_set(set), Size::Exactly(all) if all / 2 > size as u64);
    if !is_sparse {
        let elements = context.set(set)?;
        let chosen =
            context.host.random.choose_multiple(elements.iter().copied(), size.min(elements.len()));
        return Ok(context.heap.set(&chosen)?);
    }
    // The set may be huge. Most draws are new, so few rounds make up for the repeats.
    context.check_length(size)?;
    let (mut chosen, mark) = (context.set_of(&[])?, context.heap.mark());
    while chosen.len() < size {
        let mut drawn = chosen.to_vec();
        while drawn.len() < size {
            drawn.extend(context.random_member(set)?);
            check_words(context.heap.bytes_since(mark) / size_of::<Value>())?;
        }
        chosen = context.set_of(&drawn)?;
    }
    Ok(chosen.value())
}

fn subsets<E: Evaluator>(context: &mut Context<E>, arguments: &[Value]) -> Result<Value> {
    let (draws, average) = (context.natural(arguments[0])?, context.natural(arguments[1])?);
    let set = context.set(arguments[2])?;
    if average > set.len() || draws > 2_usize.saturating_pow(set.len() as u32) {
        return Err(Error::new(format!(
            "a set of {} elements has no {draws} subsets with {average} elements on average",
            set.len()
        )));
    }
    context.reserve(draws, average)?;
    let mut subsets = Vec::with_capacity(draws);
    for _ in 0..draws {
        context.spend(set.len())?;
        let mut subset = set.to_vec();
        subset.retain(|_| context.host.random.usize(..set.len()) < average);
        subsets.push(context.heap.sorted_set(&subset));
    }
    Ok(context.heap.set(&subsets)?)
}

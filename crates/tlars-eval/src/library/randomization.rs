//! The module Randomization.

use tlars_value::{Set, Value};

use super::Native;
use super::support::check_words;
use crate::error::{Error, Result};
use crate::ir::Effects;
use crate::runtime::{Lambda, Machine, Size, size_of_set};

const TRIALS: usize = 5;

pub(super) static NATIVES: &[Native] = &[
    Native::binary("RandomSubset", subset).with_effects(Effects::RANDOM),
    Native::general("RandomSetOfSubsets", |machine, arguments, _| {
        Ok(subsets(machine, arguments)?.value())
    })
    .with_effects(Effects::RANDOM),
    Native::general("TestRandomSetOfSubsets", sample_sizes).with_effects(Effects::RANDOM),
];

fn subset(machine: &mut Machine, size: Value, set: Value) -> Result<Value> {
    let size = machine.natural(size)?;
    let is_sparse = matches!(size_of_set(set), Size::Exactly(all) if all / 2 > size as u64);
    if !is_sparse {
        let elements = machine.set(set)?;
        let chosen =
            machine.host.random.choose_multiple(elements.iter().copied(), size.min(elements.len()));
        return Ok(machine.heap.set(&chosen)?);
    }
    // The set may be huge. Most draws are new, so few rounds make up for the repeats.
    machine.check_length(size)?;
    let (mut chosen, mark) = (machine.set_of(&[])?, machine.heap.mark());
    while chosen.len() < size {
        let mut drawn = chosen.to_vec();
        while drawn.len() < size {
            drawn.extend(machine.random_member(set)?);
            check_words(machine.heap.bytes_since(mark) / size_of::<Value>())?;
        }
        chosen = machine.set_of(&drawn)?;
    }
    Ok(chosen.value())
}

fn subsets(machine: &mut Machine, arguments: &[Value]) -> Result<Set<'static>> {
    let (draws, average) = (machine.natural(arguments[0])?, machine.natural(arguments[1])?);
    let set = machine.set(arguments[2])?;
    if average > set.len() || draws > 2_usize.saturating_pow(set.len() as u32) {
        return Err(Error::new(format!(
            "a set of {} elements has no {draws} subsets with {average} elements on average",
            set.len()
        )));
    }
    machine.reserve(draws, average)?;
    let mut subsets = Vec::with_capacity(draws);
    for _ in 0..draws {
        machine.spend(set.len())?;
        let mut subset = set.to_vec();
        subset.retain(|_| machine.host.random.usize(..set.len()) < average);
        subsets.push(machine.heap.sorted_set(&subset));
    }
    machine.set_of(&subsets)
}

fn sample_sizes(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let sizes = (0..TRIALS).map(|_| Ok(Value::count(subsets(machine, arguments)?.len())));
    let sizes = sizes.collect::<Result<Vec<_>>>()?;
    Ok(machine.heap.tuple(&sizes))
}

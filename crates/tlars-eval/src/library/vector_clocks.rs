//! The module VectorClocks.

use tlars_value::Value;

use super::Native;
use crate::error::Result;
use crate::runtime::{Flow, Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[Native::general("CausalOrder", causal_order)];

/// An entry that happened before another has the smaller sum of times, so a sort by that sum
/// will do. It keeps the order of the log among equal sums.
fn causal_order(machine: &mut Machine, log: &[Value], ops: &[Lambda]) -> Result<Value> {
    let (clock_of, nodes_of) = (&ops[0], &ops[2]);
    let mut entries = Vec::new();
    for &entry in machine.sequence(log[0])? {
        let clock = clock_of.call(machine, &[entry])?;
        let nodes = nodes_of.call(machine, &[clock])?;
        let mut sum = 0;
        machine.for_each(nodes, |machine, node| {
            let time = machine.apply(clock, node)?;
            sum += i128::from(machine.int(time)?);
            Ok(Flow::Next)
        })?;
        entries.push((sum, entry));
    }
    entries.sort_by_key(|&(sum, _)| sum);
    let sorted: Vec<_> = entries.into_iter().map(|(_, entry)| entry).collect();
    Ok(machine.heap.tuple(&sorted))
}

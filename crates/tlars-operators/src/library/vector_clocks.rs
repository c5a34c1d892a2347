//! The module VectorClocks.

use tlars_value::Value;

use super::Native;
use crate::{Context, Evaluator, Lambda, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![Native::general("CausalOrder", causal_order)]
}

/// An entry that happened before another has the smaller sum of times, so a sort by that sum
/// will do. It keeps the order of the log among equal sums.
fn causal_order<E: Evaluator>(
    context: &mut Context<E>,
    log: &[Value],
    ops: &[E::Lambda],
) -> Result<Value> {
    let (clock_of, nodes_of) = (&ops[0], &ops[2]);
    let mut entries = Vec::new();
    for &entry in context.sequence(log[0])? {
        let clock = clock_of.call(context, &[entry])?;
        let nodes = nodes_of.call(context, &[clock])?;
        let sum = context.total(nodes, |context, sum, node| {
            let time = context.apply(clock, node)?;
            Ok(sum + i128::from(context.int(time)?))
        })?;
        entries.push((sum, entry));
    }
    entries.sort_by_key(|&(sum, _)| sum);
    let sorted: Vec<_> = entries.into_iter().map(|(_, entry)| entry).collect();
    Ok(context.heap.tuple(&sorted))
}

//! `first \cdot second`: a step of each, through a state that is then forgotten.

use tlars_operators::{Flow, Result};
use tlars_value::Value;

use super::{Continuation, Edge, Sink, proceed};
use crate::runtime::{Machine, Register, Registers, UNASSIGNED};

pub(super) fn compose(
    machine: &mut Machine,
    first: &Edge,
    second: &Edge,
    continuation: Continuation,
    sink: &mut Sink,
) -> Result<Flow> {
    let layout = machine.evaluator.layout;
    let current: Vec<_> = layout.state().collect();
    let primed: Vec<_> = layout.state().map(|variable| layout.primed(variable)).collect();
    let solve = |machine: &mut Machine, edge| {
        solutions(machine, edge, &primed).map_err(|error| continuation.locate(error))
    };
    let count_open = |machine: &Machine| {
        primed.iter().filter(|&&register| machine.peek(register) == UNASSIGNED).count() as u32
    };

    let outer = std::mem::replace(&mut machine.evaluator.unassigned, layout.state_variables);
    let middles =
        machine.with_all(&primed, &vec![UNASSIGNED; primed.len()], |machine| solve(machine, first));
    machine.evaluator.unassigned = outer;
    let open_before = count_open(machine);
    Flow::until_stop(middles?, |middle| {
        let ends = machine.with_all(&current, &middle, |machine| solve(machine, second))?;
        Flow::until_stop(ends, |end| {
            machine.with_all(&primed, &end, |machine| {
                machine.evaluator.unassigned = outer - (open_before - count_open(machine));
                let flow = proceed(machine, continuation.pending, sink);
                machine.evaluator.unassigned = outer;
                flow
            })
        })
    })
}

/// The permanent contents of `registers` for each solution.
fn solutions(
    machine: &mut Machine,
    edge: &Edge,
    registers: &[Register],
) -> Result<Vec<Vec<Value>>> {
    let mut states = Vec::new();
    edge.solve(machine, &mut |machine| {
        let interned = |&register: &Register| {
            let value = machine.peek(register);
            machine.heap.intern(value)
        };
        states.push(registers.iter().map(interned).collect());
        Ok(Flow::Next)
    })?;
    Ok(states)
}

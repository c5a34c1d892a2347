//! Finds the procedures whose tail calls must restore their parameters.
//!
//! In `call P(); return` the reference translator restores the caller's locals but not its
//! parameters. That is wrong only if an earlier activation of the caller waits on the stack and
//! will read them. Elsewhere the leftover values are part of the reference's state graph, and stay.

use std::collections::HashSet;

use crate::ast::{AfterCall, Algorithm, Kind, Routine, Statement, descendants};

/// The positions of the procedures that have parameters, end in a call of another procedure, and
/// can be on the stack twice.
pub(crate) fn restoring_procedures(algorithm: &Algorithm) -> HashSet<usize> {
    let restores = |&index: &usize| {
        let routine = &algorithm.routines[index];
        !routine.parameters.is_empty()
            && descendants(&routine.body).any(|statement| hands_over(routine, statement))
            && is_reentered(algorithm, index)
    };
    (0..algorithm.routines.len()).filter(restores).collect()
}

/// Whether the statement is a tail call that gives up the procedure's frame. One to itself keeps it.
pub(crate) fn hands_over(routine: &Routine, statement: &Statement) -> bool {
    matches!(&statement.kind, Kind::Call { procedure, after: AfterCall::Return, .. }
        if procedure.text != routine.name.text)
}

/// Whether a call that the procedure waits for can lead back to it, by calls of any kind.
fn is_reentered(algorithm: &Algorithm, index: usize) -> bool {
    let awaited = calls(algorithm, index).filter(|(_, after)| !matches!(after, AfterCall::Return));
    reachable(algorithm, awaited.map(|(callee, _)| callee).collect()).contains(&index)
}

/// These routines, and the procedures that they call, directly or not.
pub(crate) fn reachable(algorithm: &Algorithm, starts: Vec<usize>) -> Vec<usize> {
    let callees = |&caller: &usize| calls(algorithm, caller).map(|(callee, _)| callee);
    Vec::from_iter(tlars_syntax::reachable(starts, callees))
}

fn calls(algorithm: &Algorithm, caller: usize) -> impl Iterator<Item = (usize, &AfterCall)> {
    descendants(&algorithm.routines[caller].body).filter_map(|one| match &one.kind {
        Kind::Call { procedure, after, .. } => Some((algorithm.procedure(procedure)?, after)),
        _ => None,
    })
}

//! What else could have happened along a trace. It needs no index of the states, so it costs the
//! same however large the search was.

use std::collections::HashMap;

use itertools::Itertools;
use serde::Serialize;
use tlars_check::{Code, Position, Successor, Successors, System, Worker};
use tlars_eval::Program;
use typed_json::json;

use super::values::Values;
use crate::report::State;

const STATES_OF_TRACE: usize = 200;
pub(super) const STATES_OF_PAGE: usize = 2_000;
const NEIGHBOURS_OF_STATE: usize = 30;

/// There is none once earlier traces have used up the page's `states_left`.
pub(super) fn around<'a>(
    program: &'a Program,
    states: &[State],
    explores_last: bool,
    states_left: &mut usize,
    values: &mut Values,
) -> Option<impl Serialize + use<'a>> {
    let count = states.len().min(STATES_OF_TRACE);
    *states_left = states_left.checked_sub(count)?;
    let first = states.len() - count;
    let steps: HashMap<&[Code], usize> = states.iter().map(|it| &*it.codes).zip(0..).collect();
    let mut worker = program.worker();
    let mut successors = Successors::new(program.shape());
    let fork = |index: usize| {
        let (here, next) = (&*states[index].codes, states.get(index + 1).map(|it| &*it.codes));
        let position = Position { level: index as u64 + 1, ..Position::default() };
        successors.clear();
        let is_explored = (next.is_some() || explores_last)
            && worker.successors(here, &position, &mut successors).is_ok();
        let others = successors.iter().filter_map(|successor| match successor {
            Successor::State { action, state, .. } if state != here && Some(state) != next => {
                Some((&*program.actions()[action.0 as usize].name, state))
            }
            _ => None,
        });
        let mut others = others.unique();
        let shown = others.by_ref().take(NEIGHBOURS_OF_STATE).map(|(action, state)| {
            let (step, state) = (steps.get(state).copied(), values.state(program, state));
            json!({ "action": action, "state": state, "step": step })
        });
        json!({
            "neighbours": shown.collect_vec(),
            "left_out": others.count(),
            "state": values.state(program, here),
            "is_explored": is_explored,
        })
    };
    Some(json!({ "first": first, "forks": (first..states.len()).map(fork).collect_vec() }))
}

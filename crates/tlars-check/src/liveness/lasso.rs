//! Infinite behaviors that end in a loop, and how they are made short.

use super::Graph;
use crate::Labels;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lasso {
    /// Never empty. The first is an initial state.
    pub visits: Vec<Visit>,
    pub ending: LoopBack,
}

/// A state of a lasso, with the step that leaves it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Visit {
    pub state: u32,
    pub state_labels: Labels,
    pub step_labels: Labels,
}

/// The step that leaves the last visit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoopBack {
    Stuttering,
    /// Leads to the visit with this index, counted from zero.
    BackTo(usize),
}

impl Lasso {
    /// The index of the first visit that repeats for ever.
    pub fn loop_start(&self) -> usize {
        match self.ending {
            LoopBack::Stuttering => self.visits.len() - 1,
            LoopBack::BackTo(index) => index,
        }
    }

    /// The index of the visit that follows the one with this index.
    pub fn after(&self, index: usize) -> usize {
        if index + 1 < self.visits.len() { index + 1 } else { self.loop_start() }
    }

    /// The visits that repeat for ever.
    pub fn cycle(&self) -> &[Visit] {
        &self.visits[self.loop_start()..]
    }
}

/// An edge, named by its source and its letter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Move {
    pub(super) from: u32,
    pub(super) letter: u32,
}

/// A lasso as the search finds it.
pub(super) struct Path {
    pub(super) prefix: Vec<Move>,
    pub(super) cycle: Vec<Move>,
}

impl Path {
    /// Drops the stuttering that `still_violates` can do without. A formula over arbitrary
    /// action predicates can count on a stuttering step, so it has to be asked.
    pub(super) fn shorten(self, graph: &Graph, still_violates: impl Fn(&Lasso) -> bool) -> Lasso {
        let entry = self.cycle[0].from;
        let prefix = without_stuttering(graph, &self.prefix, entry);
        let mut cycle = without_stuttering(graph, &self.cycle, entry);
        if cycle.is_empty() {
            cycle.push(self.cycle[0]);
        }
        let original = (&self.prefix, &self.cycle);
        [(&prefix, &cycle), (&prefix, &self.cycle), (&self.prefix, &cycle)]
            .into_iter()
            .take_while(|&attempt| attempt != original)
            .map(|(prefix, cycle)| tightest_lasso(graph, prefix, cycle))
            .find(still_violates)
            .unwrap_or_else(|| tightest_lasso(graph, &self.prefix, &self.cycle))
    }
}

fn without_stuttering(graph: &Graph, moves: &[Move], destination: u32) -> Vec<Move> {
    let targets = moves.iter().skip(1).map(|next| next.from).chain([destination]);
    let moving = moves.iter().zip(targets).filter(|&(&step, to)| !stutters(graph, step, to));
    moving.map(|(&step, _)| step).collect()
}

fn stutters(graph: &Graph, step: Move, to: u32) -> bool {
    step.from == to && step.letter == graph.stutter(to).letter
}

/// Writes the same behavior with the fewest visits. The tableau can make the search go round a
/// cycle of the graph several times, both before and within its own loop.
fn tightest_lasso(graph: &Graph, prefix: &[Move], cycle: &[Move]) -> Lasso {
    let length = cycle.len();
    let is_period = |&period: &usize| {
        length.is_multiple_of(period) && cycle[period..] == cycle[..length - period]
    };
    let period = (1..length).find(is_period).unwrap_or(length);
    let mut moves = [prefix, &cycle[..period]].concat();
    while moves.len() > period && moves.last() == moves.get(moves.len() - 1 - period) {
        moves.pop();
    }

    let start = moves.len() - period;
    let stuttering = period == 1 && stutters(graph, moves[start], moves[start].from);
    let visit = |step: &Move| {
        let letter = graph.letter(step.letter);
        Visit {
            state: step.from,
            state_labels: letter.state.clone(),
            step_labels: letter.step.clone(),
        }
    };
    Lasso {
        visits: moves.iter().map(visit).collect(),
        ending: if stuttering { LoopBack::Stuttering } else { LoopBack::BackTo(start) },
    }
}

//! The settled results of a search, and the rules by which chunks add to them.
//!
//! Between commits this is exactly what one thread would hold after expanding
//! `expanded` states. Work that is not committed can be dropped at any time.

use std::ops::Range;

use super::Stop;
use super::temporal::Labelling;
use crate::checkpoint::Site;
use crate::liveness::Graph;
use crate::store::{Block, Encoding, Log, NO_PARENT, Number, Queue};
use crate::successors::Generated;
use crate::{
    ActionId, Counts, Coverage, Incomplete, Options, Outcome, Position, Shape, States, Verdict,
};

/// One number is kept to mean "no parent".
const MOST_STATES: u64 = Number::MAX as u64;

pub(super) struct Committed<Fault> {
    pub(super) log: Log,
    pub(super) queue: Queue,
    pub(super) expanded: Number,
    pub(super) generated: u64,
    pub(super) coverage: Vec<Coverage>,
    pub(super) violations: Vec<Violation<Fault>>,
    pub(super) left_out: u64,
    /// Has a node for each expanded state, if there is a temporal problem and any such state.
    pub(super) graph: Option<Graph>,
    /// The search ended on a new state, which counts as distinct and was never queued.
    ended_on_new_state: bool,
    keep_going: bool,
    max_violations: usize,
    max_states: u64,
}

pub(super) struct Violation<Fault> {
    pub(super) site: Site,
    /// Absent for a deadlock.
    pub(super) fault: Option<Fault>,
}

/// What a chunk adds to the committed results.
pub(super) struct Findings<Fault> {
    /// Empty for initial states.
    pub(super) sources: Range<Number>,
    pub(super) generated: usize,
    pub(super) tally: Vec<(Generated, u32)>,
    /// In the order in which one thread would meet them.
    pub(super) events: Vec<Event<Fault>>,
    /// The new states, in order.
    pub(super) states: Block,
    pub(super) origins: Vec<Origin>,
}

#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// The index of the state among those that the chunk generated.
    pub(super) step: u32,
    pub(super) action: ActionId,
}

pub(super) struct Event<Fault> {
    /// The state that was being expanded.
    pub(super) source: Number,
    /// How many states the chunk had generated.
    pub(super) after: usize,
    pub(super) severity: Severity,
    /// A [`Site::State`] counts from the chunk's first new state.
    pub(super) violation: Violation<Fault>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Severity {
    Violation,
    Failure,
}

/// Where the search ends within a chunk.
#[derive(Clone, Copy)]
pub(super) enum Cut {
    /// At the event with this index.
    Event(usize),
    /// Before this source, whose successors pass the limit on states.
    Limit(Number),
}

/// A cut, with its chunk's steps and the end of each source among them.
pub(super) type CutChunk<'a> = (Cut, &'a [Generated], &'a [u32]);

impl<Fault> Committed<Fault> {
    pub(super) fn new(shape: Shape, options: &Options, log: Log) -> Self {
        Self {
            log,
            queue: Queue::new(options.order),
            expanded: 0,
            generated: 0,
            coverage: vec![Coverage::default(); shape.actions],
            violations: Vec::new(),
            left_out: 0,
            graph: None,
            ended_on_new_state: false,
            keep_going: options.keep_going,
            max_violations: options.max_violations.max(1),
            max_states: options.max_states.map_or(MOST_STATES, |most| most.min(MOST_STATES)),
        }
    }

    pub(super) fn counts(&self) -> Counts {
        Counts {
            generated: self.generated,
            distinct: self.log.len().into(),
            queued: u64::from(self.log.len() - self.expanded) - u64::from(self.ended_on_new_state),
            depth: self.log.levels().depth(),
            initial: self.log.initial_states().into(),
        }
    }

    /// The position once the next state, which is at this level, has left the queue.
    pub(super) fn position(&self, level: u64) -> Position {
        let Counts { generated, distinct, queued, .. } = self.counts();
        Position { level, generated, distinct, queued: queued.saturating_sub(1), walks: 0 }
    }

    /// Initial states and a checkpoint are taken whole, so they can pass the limit.
    pub(super) fn check_limit(&self) -> Result<(), Incomplete> {
        if u64::from(self.log.len()) > self.max_states { Err(self.limit()) } else { Ok(()) }
    }

    pub(super) fn find_cut(&self, findings: &Findings<Fault>) -> Option<Cut> {
        let room = self.max_states.saturating_sub(self.log.len().into());
        let excess = findings.states.parents().get(room as usize).copied();
        let limit = excess.filter(|&source| source != NO_PARENT);
        let within = |event: &&Event<Fault>| limit.is_none_or(|limit| event.source < limit);
        let mut events = findings.events.iter().take_while(within);
        let event = events.position(|event| event.ends_search(self.keep_going));
        event.map(Cut::Event).or(limit.map(Cut::Limit))
    }

    /// Adds the findings of the next chunk, up to the cut that [`find_cut`](Self::find_cut) gave.
    pub(super) fn commit(
        &mut self,
        findings: &mut Findings<Fault>,
        ending: Option<CutChunk>,
        labelling: Option<&Labelling>,
    ) -> Result<(), Stop> {
        if let Some(ending) = ending {
            self.ended_on_new_state = findings.cut_at(ending);
        }
        for event in findings.events.drain(..) {
            let Event { mut violation, severity, .. } = event;
            if let Site::State(row) = &mut violation.site {
                *row += self.log.len();
            }
            if self.violations.len() < self.max_violations || severity == Severity::Failure {
                self.violations.push(violation);
            } else {
                self.left_out += 1;
            }
        }
        self.generated += findings.generated as u64;
        let (first_found, expanded) = (self.log.len(), findings.sources.len() as Number);
        self.log.append(&findings.states);
        self.queue.advance(expanded, first_found..self.log.len());
        if expanded > 0 {
            self.expanded += expanded;
            for &(step, count) in &findings.tally {
                self.coverage[step.action().0 as usize].count(step, count.into());
            }
            for origin in &findings.origins {
                self.coverage[origin.action.0 as usize].found += 1;
            }
        }
        if let Some((Cut::Event(_), ..)) = ending {
            return Err(Stop::Violation);
        }
        if let Some(labelling) = labelling.filter(|_| !findings.sources.is_empty()) {
            let graph = self.graph.get_or_insert_with(|| Graph::new(self.log.initial_states()));
            labelling.add_to(graph, findings.sources.clone());
        }
        if ending.is_some() { Err(self.limit().into()) } else { Ok(()) }
    }

    pub(super) fn into_outcome(self, shape: Shape, verdict: Verdict<Fault>) -> Outcome<Fault> {
        Outcome {
            verdict,
            further_violations: Vec::new(),
            violations_left_out: self.left_out,
            cut_short: None,
            counts: self.counts(),
            coverage: self.coverage,
            no_fair_behavior: false,
            resumable: false,
            states: States { shape, log: self.log, queue: self.queue },
        }
    }

    fn limit(&self) -> Incomplete {
        if self.max_states == MOST_STATES {
            Incomplete::TooManyStates
        } else {
            Incomplete::MaxStates
        }
    }
}

impl<Fault> Findings<Fault> {
    pub(super) fn new(encoding: &Encoding) -> Self {
        Self {
            sources: 0..0,
            generated: 0,
            tally: Vec::new(),
            events: Vec::new(),
            states: Block::new(encoding, 0),
            origins: Vec::new(),
        }
    }

    /// Moves the findings to storage of just their size, and leaves the buffers for reuse.
    pub(super) fn take(&mut self) -> Self {
        Self {
            sources: self.sources.clone(),
            generated: self.generated,
            tally: self.tally.clone(),
            events: std::mem::take(&mut self.events),
            states: self.states.clone(),
            origins: self.origins.clone(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.states.bytes()
            + size_of_val(&self.tally[..])
            + size_of_val(&self.events[..])
            + size_of_val(&self.origins[..])
    }

    /// Forgets everything after the cut. Returns whether a new state is to blame for it.
    fn cut_at(&mut self, (cut, steps, ends): CutChunk) -> bool {
        let mut blamed = None;
        match cut {
            Cut::Event(index) => {
                self.events.truncate(index + 1);
                let event = &self.events[index];
                self.generated = event.after;
                if event.source != NO_PARENT {
                    self.sources.end = event.source + 1;
                }
                blamed = match (event.violation.site, event.severity) {
                    (Site::State(_), _) | (Site::Step { .. }, Severity::Violation) => {
                        Some(event.source)
                    }
                    _ => None,
                };
            }
            Cut::Limit(source) => {
                self.events.retain(|event| event.source < source);
                self.sources.end = source;
                let last = self.sources.len().checked_sub(1).and_then(|last| ends.get(last));
                self.generated = last.map_or(0, |&end| end as usize);
            }
        }
        self.tally = steps.iter().take(self.generated).map(|&step| (step, 1)).collect();
        let kept = self.origins.partition_point(|origin| (origin.step as usize) < self.generated);
        self.origins.truncate(kept);
        self.states.truncate(kept);
        self.origins.last().is_some_and(|origin| origin.step as usize + 1 == self.generated)
            && self.states.parents().last().copied() == blamed
    }
}

impl<Fault> Event<Fault> {
    pub(super) fn ends_search(&self, keep_going: bool) -> bool {
        self.severity == Severity::Failure || !keep_going
    }
}

//! What a chunk has found, before it counts.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::ActionId;
use crate::checkpoint::Site;
use crate::store::{Block, Encoding, NO_PARENT, Number};
use crate::successors::Generated;

pub(super) struct Violation<Fault> {
    pub(super) site: Site,
    /// Absent for a deadlock.
    pub(super) fault: Option<Fault>,
}

/// What a chunk adds to the results.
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

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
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

    pub(super) fn may_end_search(&self, keep_going: bool) -> bool {
        self.events.iter().any(|event| event.ends_search(keep_going))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.states.bytes()
            + size_of_val(&self.tally[..])
            + size_of_val(&self.events[..])
            + size_of_val(&self.origins[..])
    }

    /// Forgets everything after the cut. Returns whether a new state is to blame for it.
    pub(super) fn cut_at(&mut self, (cut, steps, ends): CutChunk) -> bool {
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

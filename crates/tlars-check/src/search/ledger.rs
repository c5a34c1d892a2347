//! The rules by which a chunk's findings count, and by which they end a search.

use serde::{Deserialize, Serialize};

use super::Stop;
use super::chunk::{Chunk, Sources};
use super::seen::Census;
use crate::checkpoint::Site;
use crate::store::{NO_PARENT, Number, StateId};
use crate::{Counts, Coverage, Incomplete, Options, Shape};

/// Of one process, until the search is over.
pub(super) struct Ledger<Fault> {
    pub(super) generated: u64,
    pub(super) coverage: Vec<Coverage>,
    /// Each with its fault, unless it is a deadlock or the fault has to be raised again.
    pub(super) violations: Vec<(Violation, Option<Fault>)>,
    pub(super) left_out: u64,
    pub(super) quota: Quota,
    /// The counts of the other processes, when they last told.
    pub(super) others: Counts,
    /// The search ended on a new state, which counts as distinct and was never queued.
    ended_on_new_state: bool,
    keep_going: bool,
    max_violations: usize,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Violation {
    /// The level that was being expanded.
    pub(super) level: u64,
    pub(super) site: Site,
    pub(super) severity: Severity,
}

/// A violation in a chunk, which may yet be past a cut.
pub(super) struct Event<Fault> {
    /// The state that was being expanded.
    pub(super) source: Number,
    /// How many states the chunk had generated.
    pub(super) after: usize,
    pub(super) severity: Severity,
    /// A [`Site::State`] counts from the chunk's first new state.
    pub(super) site: Site<Number>,
    /// Absent for a deadlock.
    pub(super) fault: Option<Fault>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Severity {
    Violation,
    Failure,
}

/// How many distinct states a process may come to.
#[derive(Clone, Copy)]
pub(super) enum Quota {
    /// Past this, the search ends.
    Limit(u64),
    /// Past this, the process must first hear what the others have found.
    Share(u64),
}

/// Where the search ends within a chunk.
#[derive(Clone, Copy)]
pub(super) enum Cut {
    /// At the event with this index.
    Event(usize),
    /// Before this source, whose successors pass the limit on states or came too late.
    Limit(Number),
}

impl<Fault> Ledger<Fault> {
    pub(super) fn new(shape: Shape, options: &Options) -> Self {
        Self {
            generated: 0,
            coverage: vec![Coverage::default(); shape.actions],
            violations: Vec::new(),
            left_out: 0,
            quota: Quota::Limit(u64::MAX),
            others: Counts::default(),
            ended_on_new_state: false,
            keep_going: options.keep_going,
            max_violations: options.max_violations.max(1),
        }
    }

    pub(super) fn counts(&self, Census { distinct, queued, depth, initial, .. }: Census) -> Counts {
        let queued = queued - u64::from(self.ended_on_new_state);
        Counts { generated: self.generated, distinct, queued, depth, initial }
    }

    /// With those of the other processes, when they last told.
    pub(super) fn totals(&self, census: Census) -> Counts {
        self.counts(census).plus(self.others)
    }

    /// Takes the counts of all processes in order, of which this one has `rank`.
    pub(super) fn note_counts(&mut self, all: impl Iterator<Item = Counts>, rank: usize) {
        let others = all.enumerate().filter(|it| it.0 != rank).map(|it| it.1);
        self.others = others.fold(Counts::default(), Counts::plus);
    }

    /// How many violations were raised in generating initial states.
    pub(super) fn initial_faults(&self) -> usize {
        self.violations.iter().filter(|it| it.0.site.end() == StateId::NONE).count()
    }

    /// If the search ends within the chunk, which comes after this many distinct states, takes
    /// from it the sources, steps and new states past that point.
    pub(super) fn cut(&mut self, chunk: &mut Chunk<Fault>, distinct: u64) {
        let excess = match self.quota {
            Quota::Limit(most) => chunk.fresh.get(most.saturating_sub(distinct) as usize),
            Quota::Share(_) => None,
        };
        let limit = excess.map(|it| it.source);
        let within = |event: &&Event<Fault>| limit.is_none_or(|limit| event.source < limit);
        let mut events = chunk.events.iter().take_while(within);
        let event = events.position(|event| event.severity.ends_search(self.keep_going));
        self.cut_at(chunk, event.map(Cut::Event).or(limit.map(Cut::Limit)));
    }

    /// It may replace a later cut.
    pub(super) fn cut_at(&mut self, chunk: &mut Chunk<Fault>, cut: Option<Cut>) {
        chunk.cut = cut;
        let mut blamed = None;
        match chunk.cut {
            None => return,
            Some(Cut::Event(index)) => {
                let Event { source, after, severity, site, .. } = chunk.events[index];
                chunk.generated = after;
                if source != NO_PARENT {
                    chunk.sources.end = source + 1;
                }
                if let (Site::State(_), _) | (Site::Step { .. }, Severity::Violation) =
                    (site, severity)
                {
                    blamed = Some((source, after));
                }
            }
            Some(Cut::Limit(source)) => {
                chunk.sources.end = source;
                let last = chunk.sources.len().checked_sub(1);
                chunk.generated = last.map_or(0, |last| chunk.ends[last] as usize);
            }
        }
        let steps = chunk.successors.steps.iter().take(chunk.generated);
        chunk.tally = steps.map(|&step| (step, 1)).collect();
        chunk.fresh.retain(|it| (it.step as usize) < chunk.generated);
        chunk.packed.iter_mut().for_each(|block| block.truncate(chunk.fresh.len()));
        let last = chunk.fresh.last().map(|it| (it.source, it.step as usize + 1));
        self.ended_on_new_state = last.is_some() && last == blamed;
    }

    /// Counts a chunk up to its [`cut`](Self::cut). `first` is the id of its first new state.
    pub(super) fn count(
        &mut self,
        chunk: &mut Chunk<Fault>,
        sources: &Sources,
        first: StateId,
        level: u64,
    ) -> Result<(), Stop> {
        let (counted, end) = match chunk.cut {
            None => (chunk.events.len(), Ok(())),
            Some(Cut::Event(index)) => (index + 1, Err(Stop::Violation)),
            Some(Cut::Limit(source)) => {
                let before = chunk.events.partition_point(|event| event.source < source);
                (before, Err(Incomplete::MaxStates.into()))
            }
        };
        for Event { severity, site, fault, .. } in chunk.events.drain(..).take(counted) {
            let site = match site {
                Site::State(index) => Site::State(first.plus(index as usize)),
                other => other.map(|source| sources.id(source)),
            };
            self.add_violation(Violation { level, site, severity }, fault);
        }
        self.generated += chunk.generated as u64;
        if !chunk.sources.is_empty() {
            for &(step, count) in &chunk.tally {
                self.coverage[step.action().0 as usize].count(step, count.into());
            }
            chunk.fresh.iter().for_each(|it| self.coverage[it.action.0 as usize].found += 1);
        }
        end
    }

    /// Replaces the violations with those of all processes. Several may have come to an end at once.
    pub(super) fn merge_violations(&mut self, mut all: Vec<Violation>) {
        self.violations.clear();
        all.sort_by_key(|it| (it.severity.ends_search(self.keep_going), it.level));
        let ending = all.iter().position(|it| it.severity.ends_search(self.keep_going));
        all.truncate(ending.map_or(usize::MAX, |index| index + 1));
        all.into_iter().for_each(|violation| self.add_violation(violation, None));
    }

    fn add_violation(&mut self, violation: Violation, fault: Option<Fault>) {
        if self.violations.len() < self.max_violations || violation.severity == Severity::Failure {
            self.violations.push((violation, fault));
        } else {
            self.left_out = self.left_out.saturating_add(1);
        }
    }
}

impl Severity {
    pub(super) fn ends_search(self, keep_going: bool) -> bool {
        self == Self::Failure || !keep_going
    }
}

impl Quota {
    /// Whether a batch that comes to this many distinct states may be committed.
    pub(super) fn allows(self, distinct: u64) -> bool {
        !matches!(self, Self::Share(most) if distinct > most)
    }
}

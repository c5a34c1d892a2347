//! The search that tells states apart by fingerprints, and so can let go of their values.
//!
//! Any number of processes run it in step. Each expands a batch of its own states in a `round`,
//! and asks the owners of the successors' fingerprints which are new. New states stay where they
//! were found, unless that spoils the `balance` of the next level. Owners answer, and findings
//! count, in the order of the processes, so a round is a batch like any other.
//!
//! Whatever befalls one process between exchanges is its `trouble`. It goes on without doing any
//! work until the others have heard, and then all stop at the same point.

mod adopt;
mod balance;
mod budget;
mod company;
mod conclude;
mod repeats;
mod replay;
mod resume;
mod round;

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tlars_memory::reserved_bytes;

use super::Stop;
use super::chunk::ThreadState;
use super::findings::Severity;
use super::ledger::Ledger;
use super::setting::{Pace, Setting};
use super::sizer::{Aims, BatchSizer};
use crate::checkpoint::{Site, Writer};
use crate::store::{Encoding, Frontier, Seen, StateId, Trail};
use crate::{Counts, Outcome, Progress, System, threads};
use company::Company;
use repeats::Repeats;
use round::Share;

/// For each thread. More would spare few further questions.
const MOST_REPEATS_BYTES: usize = 4 << 20;

pub(super) struct Fingerprinted<'a, S: System> {
    setting: &'a Setting<'a, S>,
    company: Company<'a>,

    /// That of the states in `current`, or zero while initial states are being generated.
    level: u64,
    current: Frontier,
    next: Frontier,
    trail: Trail,
    seen: Seen,
    /// Of this process alone, as is `initial`.
    ledger: Ledger<Entry>,
    initial: u64,
    /// Of all processes, when they last told.
    totals: Counts,
    trouble: Option<Stop>,
    checkpoints: Option<Writer>,

    hands: Vec<Hand<S::Worker<'a>>>,
    shares: Vec<Share<S::Fault>>,
    encoding: Encoding,
    sizer: BatchSizer,
    /// After this long, processes begin no more chunks, so that none keeps the others waiting.
    round_time: Option<Duration>,
    pace: Pace,
    /// How many fingerprints this process was last asked about.
    asked: usize,
    /// The system's memory, and the length of the trail, when codes were last forgotten.
    at_forgetting: (usize, u64),
}

/// A violation without its fault, which would not outlast the codes.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Entry {
    /// The level that was being expanded.
    level: u64,
    site: Site<StateId>,
    severity: Severity,
}

/// What one thread works with.
struct Hand<W> {
    thread: ThreadState<W>,
    /// A thread takes chunks in order, so what it has asked about cannot be new again.
    repeats: Repeats,
    /// The rows of a chunk that it asks about.
    rows: Vec<u32>,
}

impl<W> AsMut<W> for Hand<W> {
    fn as_mut(&mut self) -> &mut W {
        &mut self.thread.worker
    }
}

impl<'a, S: System> Fingerprinted<'a, S> {
    pub(super) fn new(setting: &'a Setting<'a, S>) -> Self {
        let &Setting { shape, options, workers, budget, ref scratch, .. } = setting;
        let company = Company::new(options.peers);
        // The last checkpoint may have only the reserve to make its parcels in.
        let parcel_bytes = (budget / 512).min(reserved_bytes() / 64).clamp(1 << 10, 4 << 20);
        let current = Frontier::new(shape.state_columns, parcel_bytes, scratch);
        let first = StateId::new(company.place.rank, options.first_number.into());
        let aims = if company.place.processes > 1 { Aims::SHARED } else { Aims::ALONE };
        Self {
            setting,
            level: 0,
            next: current.another(),
            current,
            trail: Trail::new(first, setting.block_bytes(), scratch),
            seen: Seen::new(workers, scratch, budget / 16),
            ledger: Ledger::new(shape, options),
            initial: 0,
            totals: Counts::default(),
            trouble: None,
            checkpoints: None,
            hands: Vec::new(),
            shares: Vec::new(),
            encoding: Encoding::widest(shape),
            sizer: BatchSizer::new(aims, shape, workers, budget),
            round_time: None,
            pace: Pace::new(),
            asked: 0,
            at_forgetting: (setting.system_bytes(), 0),
            company,
        }
    }

    /// `begin` leaves the queues, the trail and the ledger as they are between rounds.
    pub(super) fn run(mut self, begin: fn(&mut Self) -> Result<(), Stop>) -> Outcome<S::Fault> {
        let mut workers = self.setting.workers;
        let pool = (workers > 1)
            .then(|| threads::pool(&*self.setting.options.world, workers))
            .transpose()
            .unwrap_or_else(|failure| {
                (self.trouble, workers) = (Some(failure.into()), 1);
                None
            });
        let search = move || {
            self.hire(workers);
            let end = begin(&mut self).and_then(|()| self.explore());
            self.conclude(end)
        };
        match pool {
            Some(pool) => pool.install(search),
            None => search(),
        }
    }

    fn explore(&mut self) -> Result<(), Stop> {
        self.recall_fingerprints()?;
        loop {
            let standing = self.round()?;
            let is_level_done = !standing.has_sources;
            if is_level_done && standing.next_sizes.iter().all(|&size| size == 0) {
                return Ok(());
            }
            if is_level_done {
                self.level += 1;
                let next = self.next.another();
                self.current = std::mem::replace(&mut self.next, next);
                self.balance(&standing.next_sizes)?;
                self.attempt(Self::drop_dead_values);
            }
            let report_is_due = self.pace.take_report(Instant::now());
            if report_is_due {
                self.setting.report(Progress::Searching(self.totals));
            }
            if standing.checkpoint_is_due {
                self.write_checkpoint()?;
            }
            if self.sizer.is_review_due(self.setting.system_bytes())
                || report_is_due
                || self.level == 0
            {
                self.attempt(Self::keep_within_budget);
            }
        }
    }

    /// Does what only this process knows the end of, unless it is in trouble already.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Option<T> {
        if self.trouble.is_some() {
            return None;
        }
        work(self).map_err(|stop| self.trouble = Some(stop)).ok()
    }

    /// Tells every process its message, or stops them all if any is in trouble.
    fn confer<T: company::Message>(&mut self, message: T) -> Result<Vec<T>, Stop> {
        self.company.agree(self.trouble.take().map_or(Ok(message), Err))
    }

    /// The counts of this process.
    fn counts(&self) -> Counts {
        let never_queued = u64::from(self.ledger.ended_on_new_state);
        Counts {
            generated: self.ledger.generated,
            distinct: self.trail.len(),
            queued: self.current.len() + self.next.len() - never_queued,
            depth: self.level + u64::from(self.next.len() > 0),
            initial: self.initial,
        }
    }

    fn hire(&mut self, workers: usize) {
        let &Setting { shape, budget, .. } = self.setting;
        let hand = || Hand {
            thread: self.setting.thread_state(),
            repeats: Repeats::new(
                shape.columns_of_key(),
                (budget / 128 / workers).min(MOST_REPEATS_BYTES),
            ),
            rows: Vec::new(),
        };
        self.hands.resize_with(workers, hand);
    }

    fn worker(&mut self) -> &mut S::Worker<'a> {
        self.hands[0].as_mut()
    }
}

/// The counts of processes together. They come from outside, so a sum leaves room to count on.
fn total(counts: impl IntoIterator<Item = Counts>) -> Counts {
    let add = |sum: u64, count| sum.saturating_add(count).min(u64::MAX / 2);
    counts.into_iter().fold(Counts::default(), |sum, it| Counts {
        generated: add(sum.generated, it.generated),
        distinct: add(sum.distinct, it.distinct),
        queued: add(sum.queued, it.queued),
        depth: sum.depth.max(it.depth),
        initial: add(sum.initial, it.initial),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absurd_counts_leave_room_to_count_on() {
        let absurd = Counts { generated: u64::MAX, queued: u64::MAX, ..Counts::default() };
        let sum = total([absurd, Counts { generated: 1, distinct: 2, ..absurd }]);
        assert_eq!((sum.generated, sum.distinct, sum.queued), (u64::MAX / 2, 2, u64::MAX / 2));
    }
}

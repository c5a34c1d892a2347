//! The course of a search: each process works as far as it can, and then all meet.
//!
//! They meet when a level is over, and sooner for a checkpoint, for their counts or to stop. A lone
//! process takes the same course, and its meetings cost nothing.

use std::collections::VecDeque;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Stop;
use super::batches::{Backlog, Batch};
use super::chunk::ThreadState;
use super::exact::Exact;
use super::fingerprinted::Fingerprinted;
use super::ledger::{Ledger, Quota};
use super::seen::{Seen, StateSet};
use super::setting::Setting;
use super::sizer::BatchSizer;
use crate::checkpoint::Writer;
use crate::group::Group;
use crate::observer::Observers;
use crate::threads::REPORT_INTERVAL;
use crate::{Counts, Incomplete, Progress, Rest, SearchResult, System, Urgency};

/// Bounds how long a process with nothing to do goes without a look at its token and its memory.
const MEETING_INTERVAL: Duration = Duration::from_millis(500);

pub(super) struct Search<'a, S: System> {
    pub(super) setting: &'a Setting<'a, S>,
    pub(super) group: Group<'a>,
    pub(super) seen: Seen<'a, S>,
    pub(super) ledger: Ledger<S::Fault>,
    pub(super) observers: Observers<'a, S>,
    pub(super) checkpoints: Option<Writer>,
    /// Each but the first is added by the first batch that is worth it.
    pub(super) threads: Vec<ThreadState<S::Worker<'a>>>,
    /// The batches that have been inserted and do not count yet, the oldest first.
    pub(super) pending: VecDeque<Box<Batch<S::Fault>>>,
    /// Kept for their buffers.
    #[allow(
        clippy::vec_box,
        reason = "along a chain, moving a batch would cost as much as a state"
    )]
    pub(super) spare: Vec<Box<Batch<S::Fault>>>,
    /// What this process has yet to count of the initial states.
    pub(super) initial_states: Rest,
    pub(super) sizer: BatchSizer,
    pub(super) pace: Pace,
}

/// What a process tells the others at a meeting.
#[derive(Clone, Serialize, Deserialize)]
struct Standing {
    counts: Counts,
    /// Whether it has more to do at this level.
    has_work: bool,
    /// Whether it has found more states than its quota allows.
    is_held: bool,
    /// How long it would take to expand all that it has queued.
    queued_time: Duration,
    checkpoint_is_due: bool,
}

impl<'a, S: System> Search<'a, S> {
    pub(super) fn new(
        setting: &'a Setting<'a, S>,
        observers: Observers<'a, S>,
    ) -> Result<Self, Stop> {
        let (group, seen) = match setting.options.peers {
            Some(peers) => {
                let seen = Box::new(Fingerprinted::new(setting));
                (Group::start(peers, seen.owner())?, Seen::Fingerprinted(seen))
            }
            None => (Group::alone(), Seen::Exact(Box::new(Exact::new(setting)))),
        };
        Ok(Self {
            setting,
            group,
            seen,
            ledger: Ledger::new(setting.shape, setting.options),
            observers,
            checkpoints: None,
            threads: Vec::new(),
            pending: VecDeque::new(),
            spare: Vec::new(),
            initial_states: if setting.place.rank == 0 { Rest::MaybeMore } else { Rest::None },
            sizer: BatchSizer::new(setting),
            pace: Pace { reported: setting.now(), next_level: 0 },
        })
    }

    pub(super) fn run(mut self) -> SearchResult<S::Fault> {
        let end = self.start().and_then(|()| self.explore());
        self.conclude(end)
    }

    fn explore(&mut self) -> Result<(), Stop> {
        let (mut urgency, mut is_held) = (Urgency::Eventually, false);
        loop {
            let all = self.group.meet(self.standing(is_held), urgency)?;
            let rank = self.setting.place.rank;
            self.ledger.note_counts(all.iter().map(|it| it.counts), rank);
            let totals = all[rank].counts.plus(self.ledger.others);
            if all.iter().all(|it| !it.has_work) {
                if totals.queued == 0 {
                    return Ok(());
                }
                self.begin_level(&all, totals.queued)?;
            }
            if all.iter().any(|it| it.checkpoint_is_due) {
                self.write_checkpoint()?;
            }
            self.set_quota(&all, totals.distinct)?;
            let worked = self.work();
            (urgency, is_held) = self.group.note(worked).unwrap_or((Urgency::Now, false));
        }
    }

    fn standing(&self, is_held: bool) -> Standing {
        let counts = self.counts();
        Standing {
            counts,
            has_work: self.has_sources() || !self.pending.is_empty(),
            is_held,
            queued_time: self.sizer.time_for(counts.queued),
            checkpoint_is_due: self.checkpoint_is_due(),
        }
    }

    fn begin_level(&mut self, all: &[Standing], queued: u64) -> Result<(), Stop> {
        self.seen.begin_level();
        let Seen::Fingerprinted(seen) = &mut self.seen else { return Ok(()) };
        if let Some(dataflow) = self.group.dataflow() {
            dataflow.enter_level(seen.census().level);
            let sizes: Vec<_> = all.iter().map(|it| it.counts.queued).collect();
            let time =
                all.iter().fold(Duration::ZERO, |sum, it| sum.saturating_add(it.queued_time));
            seen.balance(&sizes, time, &mut self.threads, &mut self.group)?;
            // The states that it has passed on are still queued somewhere.
            self.ledger.others.queued = queued.saturating_sub(self.seen.census().queued);
        }
        let dropped = self.drop_dead_values();
        self.group.note(dropped);
        Ok(())
    }

    /// Processes share what the limit on states leaves. Once one needs more, they take turns, so
    /// that only one can come to the limit.
    fn set_quota(&mut self, all: &[Standing], distinct: u64) -> Result<(), Incomplete> {
        let (limit, census) = (self.setting.options.max_states, self.seen.census());
        // Initial states and a checkpoint are taken whole, so they can pass the limit.
        let Some(limit) = limit.filter(|_| census.level > 0) else { return Ok(()) };
        let room = limit.checked_sub(distinct).ok_or(Incomplete::MaxStates)?;
        let turn = all.iter().position(|it| it.is_held).or((all.len() == 1).then_some(0));
        self.ledger.quota = match turn {
            Some(rank) if rank == self.setting.place.rank => Quota::Limit(census.distinct + room),
            Some(_) => Quota::Share(census.distinct),
            None => Quota::Share(census.distinct + room / all.len() as u64),
        };
        Ok(())
    }

    /// Takes batches until it is time to meet. Returns how soon, and whether the quota is why.
    fn work(&mut self) -> Result<(Urgency, bool), Stop> {
        if self.group.is_in_trouble() {
            return Ok((Urgency::Now, false));
        }
        let mut began = None;
        loop {
            if self.has_room_for_batch() && self.has_sources() {
                self.begin_batch()?;
            }
            let backlog = self.finish_batches()?;
            let now = self.setting.now();
            if backlog == Backlog::Held {
                return Ok((Urgency::Eventually, true));
            }
            self.between_batches(now)?;
            let has_sources = self.has_sources();
            let can_begin = has_sources && self.has_room_for_batch();
            if let Some(dataflow) = self.group.dataflow() {
                self.setting.stop.check()?;
                if backlog == Backlog::Unanswered && !can_begin {
                    dataflow.wait()?;
                }
                if dataflow.is_summoned() || now - *began.get_or_insert(now) >= MEETING_INTERVAL {
                    return Ok((Urgency::Now, false));
                }
            }
            if !has_sources && self.pending.is_empty() {
                return Ok((Urgency::Eventually, false));
            } else if self.checkpoint_is_due() {
                return Ok((Urgency::Now, false));
            }
        }
    }

    fn between_batches(&mut self, now: Duration) -> Result<(), Stop> {
        let report_is_due = self.pace.take_report(now);
        if report_is_due {
            self.setting.report(Progress::Searching(self.totals()));
        }
        let census = self.seen.census();
        // Where nothing more will be stored, memory cannot matter.
        let is_over =
            census.queued == 0 && !self.has_sources() && self.setting.place.processes == 1;
        let is_due = report_is_due
            || census.level == 0
            || self.has_too_many_states(census)
            || self.sizer.is_review_due(self.setting.system_bytes());
        if is_due && !is_over { self.keep_within_budget() } else { Ok(()) }
    }

    fn checkpoint_is_due(&self) -> bool {
        self.checkpoints.as_ref().is_some_and(Writer::is_due)
    }

    /// Of this process.
    pub(super) fn counts(&self) -> Counts {
        self.ledger.counts(self.seen.census())
    }

    /// With those of the other processes, when they last told.
    pub(super) fn totals(&self) -> Counts {
        self.ledger.totals(self.seen.census())
    }

    pub(super) fn add_threads(&mut self, count: usize) {
        let new = || ThreadState::new(self.setting.system.worker(), self.setting.shape);
        self.threads.resize_with(count.max(self.threads.len()), new);
    }
}

/// Decides how often the caller hears of progress.
pub(super) struct Pace {
    reported: Duration,
    next_level: u64,
}

impl Pace {
    fn take_report(&mut self, now: Duration) -> bool {
        let is_due = now - self.reported >= REPORT_INTERVAL;
        if is_due {
            self.reported = now;
        }
        is_due
    }

    /// True once for each of the first levels, and for ever fewer of the later ones.
    pub(super) fn take_level(&mut self, level: u64) -> bool {
        let is_due = level >= self.next_level;
        if is_due {
            self.next_level = level + 1 + level / 16;
        }
        is_due
    }
}

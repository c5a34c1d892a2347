//! Keeps the search within its memory budget.
//!
//! Two things grow: the set of fingerprints, and the values with the queues that hold their codes.
//! When they no longer fit, the larger goes to disk.

use super::{Fingerprinted, Share};
use crate::search::Stop;
use crate::{Incomplete, Progress, System};

const STATES_FOR_EACH_QUEUED: u64 = 4;
/// With less, filling the caches again would be a good part of the work.
const DEAD_BYTES_FOR_EACH_WORKER: usize = 32 << 20;

struct Usage {
    fingerprints: usize,
    values: usize,
    rest: usize,
}

impl Usage {
    fn total(&self) -> usize {
        self.fingerprints + self.values + self.rest
    }
}

impl<S: System> Fingerprinted<'_, S> {
    /// Leaves room for another round.
    pub(super) fn keep_within_budget(&mut self) -> Result<(), Stop> {
        self.trail.spill()?;
        let budget = self.setting.budget;
        let growth = self.sizer.note_review(self.setting.system_bytes());
        // The buffers for a portion of initial states come and go within its round.
        let portion = if self.level == 0 { 2 * self.portion(0).bytes } else { 0 };
        let limit = budget - (2 * growth).clamp(budget / 16, budget / 4) - portion;
        let usage = self.usage();
        if usage.total() <= limit {
            return Ok(());
        }
        self.setting.announce_spilling(self.totals);
        let mut reliefs = [Self::spill_fingerprints, Self::spill_values];
        if usage.values > usage.fingerprints {
            reliefs.reverse();
        }
        for relieve in reliefs {
            relieve(self)?;
            // With next to no room, nearly every round would start afresh.
            if self.usage().total() <= budget / 8 * 7 {
                return Ok(());
            }
        }
        let obstacle = self.setting.obstacle_to_forgetting();
        Err(Incomplete::OutOfMemory { needed: self.usage().total(), budget, obstacle }.into())
    }

    /// Processes have many of the same values, so together they would hold far more than one.
    /// Most are of earlier levels, and letting go of them costs little once the queue is short
    /// beside what has been found since the last time. It gains little beside many fingerprints.
    pub(super) fn drop_dead_values(&mut self) -> Result<(), Stop> {
        let (bytes, states) = self.at_forgetting;
        let growth = self.setting.system_bytes().saturating_sub(bytes);
        let is_worth_it = self.trail.len() - states >= STATES_FOR_EACH_QUEUED * self.current.len()
            && growth
                >= (DEAD_BYTES_FOR_EACH_WORKER * self.hands.len())
                    .max(self.seen.spillable_bytes(0) / 2);
        if is_worth_it && self.setting.system.can_forget_codes() {
            self.spill_values()
        } else {
            Ok(())
        }
    }

    fn usage(&self) -> Usage {
        let queues = [&self.current, &self.next];
        let values = self.setting.system_bytes()
            + queues.iter().map(|it| it.spillable_bytes()).sum::<usize>();
        let buffers = self.shares.iter().map(Share::bytes).sum::<usize>()
            + self.hands.iter().map(|hand| hand.repeats.bytes()).sum::<usize>()
            + self.trail.bytes()
            + self.seen.fixed_bytes();
        let rest = self.setting.counted_buffers(buffers)
            + queues.iter().map(|it| it.fixed_bytes()).sum::<usize>();
        let unaccounted =
            self.setting.unaccounted_bytes(values + rest + self.seen.spillable_bytes(0));
        let fingerprints = self.seen.spillable_bytes(2 * self.asked);
        // A shard briefly exists twice when it doubles, and when it is sorted.
        Usage { fingerprints: fingerprints + fingerprints / 16, values, rest: rest + unaccounted }
    }

    fn spill_fingerprints(&mut self) -> Result<(), Stop> {
        self.asked = 0;
        Ok(self.seen.spill(self.setting.halt)?)
    }

    pub(super) fn spill_values(&mut self) -> Result<(), Stop> {
        self.current.spill(&mut self.hands, self.setting.halt)?;
        self.next.spill(&mut self.hands, self.setting.halt)?;
        self.forget_codes();
        Ok(())
    }

    /// The caller holds no fault, and no code that it will use again.
    pub(super) fn forget_codes(&mut self) {
        let (system, workers) = (self.setting.system, self.hands.len());
        self.shares.clear();
        self.hands.clear();
        if system.can_forget_codes() {
            self.setting.report(Progress::Forgetting);
            #[allow(unsafe_code)]
            // SAFETY: the hands held all the workers, and the shares any faults.
            unsafe {
                system.forget_codes();
            }
        }
        self.hire(workers);
        let bytes = self.setting.system_bytes();
        self.sizer.note_review(bytes);
        self.at_forgetting = (bytes, self.trail.len());
    }
}

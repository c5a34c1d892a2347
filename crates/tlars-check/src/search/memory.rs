//! Keeps a search within its memory budget.
//!
//! An exact search can move only its log to disk. When the rest no longer fits, it turns to
//! fingerprints. Then two things grow: the set, and the values with the queues that hold their
//! codes. When those no longer fit, the larger goes to disk.

use tlars_memory::{address_space_left, release_free_memory};

use super::Stop;
use super::chunk::Chunk;
use super::driver::Search;
use super::fingerprinted::{Fingerprinted, Repeats};
use super::seen::{Census, Seen, Usage};
use crate::checkpoint::Writer;
use crate::{Incomplete, Progress, Rest, System};

/// The memory in use, in bytes.
#[derive(Clone, Copy)]
struct Holdings {
    /// With what it will add before the next look.
    set: usize,
    states: usize,
    values: usize,
    rest: usize,
}

impl Holdings {
    fn total(self) -> usize {
        self.set + self.states + self.values + self.rest
    }
}

impl<S: System> Search<'_, S> {
    /// Leaves room for another batch.
    pub(super) fn keep_within_budget(&mut self) -> Result<(), Stop> {
        let growth = self.sizer.note_review(self.setting.system_bytes());
        match self.seen {
            Seen::Exact(_) => self.make_exact_room(),
            Seen::Fingerprinted(_) => self.make_room_among_fingerprints(growth),
        }
    }

    pub(super) fn has_too_many_states(&self, census: Census) -> bool {
        matches!(self.seen, Seen::Exact(_))
            && census.distinct > self.setting.options.most_exact_states.into()
    }

    fn make_exact_room(&mut self) -> Result<(), Stop> {
        let (setting, budget) = (self.setting, self.setting.budget);
        if self.has_too_many_states(self.seen.census()) {
            let Some(obstacle) = setting.obstacle_to_fingerprints() else {
                return self.turn_to_fingerprints();
            };
            let most = setting.options.most_exact_states;
            return Err(Incomplete::TooManyStates { most, obstacle }.into());
        }
        let has_many_values = |it: Holdings| it.values + it.rest > budget.before_fingerprints();
        let is_full = |it: Holdings| {
            it.total() - it.states >= budget.0
                || has_many_values(it) && setting.obstacle_to_forgetting().is_none()
        };
        let mut held = self.holdings();
        if is_full(held) {
            release_free_memory();
            held = self.holdings();
        }
        let obstacle = match has_many_values(held) {
            true => setting.obstacle_to_forgetting(),
            false => setting.obstacle_to_fingerprints(),
        };
        match (is_full(held), obstacle) {
            (true, None) => self.turn_to_fingerprints(),
            (true, _) => Err(self.out_of_memory(held.total() - held.states)),
            (false, _) => self.spill_log(held.total().saturating_sub(budget.0).min(held.states)),
        }
    }

    fn spill_log(&mut self, bytes: usize) -> Result<(), Stop> {
        let counts = self.counts();
        if let (Seen::Exact(exact), 1..) = (&mut self.seen, bytes) {
            self.setting.announce_spilling(counts);
            exact.log.spill(bytes)?;
        }
        Ok(())
    }

    /// If the copy fails, the exact search can still be concluded.
    fn turn_to_fingerprints(&mut self) -> Result<(), Stop> {
        self.setting.announce_spilling(self.counts());
        let Seen::Exact(exact) = &mut self.seen else { return Ok(()) };
        exact.drop_table();
        self.spare.clear();
        self.threads.truncate(1);
        exact.log.spill(usize::MAX)?;
        let copy = Fingerprinted::copy_of(self.setting, exact, &mut self.threads)?;
        self.seen = Seen::Fingerprinted(Box::new(copy));
        self.checkpoints.iter_mut().for_each(Writer::start_afresh);
        self.spill_values()?;
        self.recall()
    }

    /// Fills the set from the states that were loaded or copied.
    pub(super) fn recall(&mut self) -> Result<(), Stop> {
        while self.seen.recall(self.sizer.steps(), &mut self.group)? == Rest::MaybeMore {
            self.setting.stop.check()?;
            self.keep_within_budget()?;
        }
        Ok(())
    }

    fn make_room_among_fingerprints(&mut self, growth: usize) -> Result<(), Stop> {
        let budget = self.setting.budget;
        // The buffers for a portion of initial states come and go within its batch.
        let portion = if self.seen.census().level == 0 { 2 * budget.portion() } else { 0 };
        let limit = budget.0 - budget.headroom(growth) - portion;
        let mut held = self.holdings();
        if held.total() > limit {
            self.setting.announce_spilling(self.totals());
            let mut reliefs = [Self::spill_fingerprints, Self::spill_values];
            if held.values + held.states > held.set {
                reliefs.reverse();
            }
            // A process that is held adds nothing more.
            if !self.drain_batches()? {
                return Ok(());
            }
            for relieve in reliefs {
                relieve(self)?;
                held = self.holdings();
                if held.total() <= budget.after_spilling() {
                    break;
                }
            }
            if held.total() > budget.after_spilling() {
                return Err(self.out_of_memory(held.total()));
            }
        }
        let Seen::Fingerprinted(seen) = &mut self.seen else { return Ok(()) };
        seen.allow_set(held.set + budget.0.saturating_sub(held.total()));
        Ok(seen.trail.spill()?)
    }

    pub(super) fn drop_dead_values(&mut self) -> Result<(), Stop> {
        let Seen::Fingerprinted(seen) = &self.seen else { return Ok(()) };
        if seen.has_many_dead_values() { self.spill_values() } else { Ok(()) }
    }

    fn spill_fingerprints(&mut self) -> Result<(), Stop> {
        let Seen::Fingerprinted(seen) = &mut self.seen else { return Ok(()) };
        seen.spill_set(&self.group)
    }

    /// No batch is pending.
    fn spill_values(&mut self) -> Result<(), Stop> {
        self.add_threads(self.setting.workers);
        let Seen::Fingerprinted(seen) = &mut self.seen else { return Ok(()) };
        seen.spill_queues(&mut self.threads)?;
        self.forget_codes();
        self.add_threads(self.setting.workers);
        self.sizer.note_review(self.setting.system_bytes());
        Ok(())
    }

    /// Drops all workers, and frees the values if the system can. No queue holds a code.
    pub(super) fn forget_codes(&mut self) {
        self.pending.clear();
        self.spare.clear();
        self.threads.clear();
        if self.setting.system.can_forget_codes() {
            self.ledger.violations.iter_mut().for_each(|it| it.1 = None);
            let observing = self.setting.stop.call_out();
            self.observers.forget();
            drop(observing);
            self.setting.report(Progress::Forgetting);
            #[allow(unsafe_code)]
            // SAFETY: the threads and the observers held all the workers. They, the batches and
            // the ledger held all the faults.
            unsafe {
                self.setting.system.forget_codes();
            }
        }
        if let Seen::Fingerprinted(seen) = &mut self.seen {
            seen.note_forgetting();
        }
    }

    /// What may be taken for a moment, to write the values to a checkpoint.
    pub(super) fn spare_bytes(&self) -> usize {
        let budget = self.setting.budget;
        let spare = budget.0.saturating_sub(self.holdings().total()) + budget.headroom(0);
        address_space_left().map_or(spare, |left| spare.min(left / 2))
    }

    fn holdings(&self) -> Holdings {
        let Usage { set, set_growth, states, rest } = self.seen.usage(self.sizer.steps());
        let chunks = self.pending.iter().chain(&self.spare).flat_map(|batch| &batch.chunks);
        let repeats = self.threads.iter().flat_map(|thread| &thread.repeats).map(Repeats::bytes);
        let buffers = chunks.map(Chunk::bytes).chain(repeats).sum::<usize>();
        let (values, rest) =
            (self.setting.system_bytes(), rest + buffers.min(self.setting.budget.buffers()));
        let unaccounted = self.setting.unaccounted_bytes(set + states + values + rest);
        Holdings { set: set + set_growth, states, values, rest: rest + unaccounted }
    }

    fn out_of_memory(&self, needed: usize) -> Stop {
        let (budget, obstacle) = (self.setting.budget.0, self.setting.obstacle_to_forgetting());
        Incomplete::OutOfMemory { needed, budget, obstacle }.into()
    }
}

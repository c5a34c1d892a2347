//! What a search is given, and what follows from that for either kind.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use tlars_memory::keep_less_free_memory;
use tlars_world::StopToken;

use super::chunk::ThreadState;
use crate::store::ScratchFolder;
use crate::threads::REPORT_INTERVAL;
use crate::{
    Counts, Obstacle, Options, Order, Portion, Progress, Rest, Shape, Successors, System, Worker,
    memory_in_use,
};

/// With less, the workers' own heaps and caches would leave next to nothing for the states.
const LEAST_BYTES_FOR_EACH_WORKER: usize = 6 << 20;

pub(super) struct Setting<'a, S> {
    pub(super) system: &'a S,
    pub(super) shape: Shape,
    pub(super) options: &'a Options<'a>,
    pub(super) halt: &'a StopToken,
    pub(super) workers: usize,
    pub(super) budget: usize,
    pub(super) scratch: Arc<ScratchFolder>,
    budget_is_of_process: bool,
    /// What the system and its workers take before there is a state, if the budget leaves that out.
    exempt_bytes: usize,
    has_spilled: AtomicBool,
}

impl<'a, S: System> Setting<'a, S> {
    pub(super) fn new(
        system: &'a S,
        options: &'a Options<'a>,
        halt: &'a StopToken,
        mut workers: usize,
    ) -> Self {
        let (shape, budget) =
            (system.shape(), options.memory.unwrap_or_else(crate::default_memory));
        // A budget that the program itself would half fill can only be meant for the search.
        let has_room = || memory_in_use().is_some_and(|bytes| bytes <= budget as u64 / 2);
        let budget_is_of_process = options.is_alone_in_process && has_room();
        if budget_is_of_process {
            workers = workers.min(budget / LEAST_BYTES_FOR_EACH_WORKER).max(1);
            keep_less_free_memory(budget / 32 / workers);
        }
        Self {
            system,
            shape,
            options,
            halt,
            workers,
            budget,
            scratch: ScratchFolder::new(options.scratch.clone().unwrap_or_else(std::env::temp_dir)),
            budget_is_of_process,
            exempt_bytes: if budget_is_of_process { 0 } else { idle_bytes(system, workers) },
            has_spilled: AtomicBool::new(false),
        }
    }

    pub(super) fn obstacle_to_fingerprints(&self) -> Option<Obstacle> {
        let obstacles = [
            (self.options.temporal.is_some(), Obstacle::Temporal),
            (self.shape.sequential, Obstacle::Sequential),
            (self.options.order == Order::DepthFirst, Obstacle::DepthFirst),
            (self.options.wants_all_states, Obstacle::StatesWanted),
        ];
        obstacles.into_iter().find_map(|(applies, obstacle)| applies.then_some(obstacle))
    }

    pub(super) fn obstacle_to_forgetting(&self) -> Option<Obstacle> {
        let unrepeatable = (!self.system.can_forget_codes()).then_some(Obstacle::Unrepeatable);
        self.obstacle_to_fingerprints().or(unrepeatable)
    }

    pub(super) fn system_bytes(&self) -> usize {
        self.system.resident_bytes().saturating_sub(self.exempt_bytes)
    }

    /// What the process holds beyond the bytes that the search knows of, if the budget covers that.
    pub(super) fn unaccounted_bytes(&self, accounted: usize) -> usize {
        let in_use = self.budget_is_of_process.then(memory_in_use).flatten();
        in_use.map_or(0, |bytes| (bytes as usize).saturating_sub(accounted))
    }

    /// How much of the buffers' bytes to count. They follow the budget, and only a state with very
    /// many successors takes them past their share.
    pub(super) fn counted_buffers(&self, bytes: usize) -> usize {
        bytes.min(self.budget / 4)
    }

    /// The unit in which states go to disk.
    pub(super) fn block_bytes(&self) -> usize {
        (self.budget / 64).min(1 << 20)
    }

    pub(super) fn thread_state(&self) -> ThreadState<S::Worker<'a>> {
        ThreadState::new(self.system.worker(), self.shape)
    }

    /// A portion of the initial states, and whether there may be more.
    pub(super) fn initial_states(
        &self,
        worker: &mut S::Worker<'a>,
        portion: Portion,
    ) -> (Successors<S::Fault>, Result<Rest, S::Fault>) {
        let (mut initial, _evaluating) = (Successors::new(self.shape), self.halt.call_out());
        let result = worker.some_initial_states(portion, &mut initial);
        (initial, result)
    }

    pub(super) fn report(&self, progress: Progress) {
        if let Some(listener) = self.options.progress {
            let _listening = self.halt.call_out();
            listener(progress);
        }
    }

    pub(super) fn announce_spilling(&self, counts: Counts) {
        if !self.has_spilled.swap(true, Relaxed) {
            self.report(Progress::Spilling(counts));
        }
    }
}

fn idle_bytes(system: &impl System, workers: usize) -> usize {
    let (bare, _worker) = (system.resident_bytes(), system.worker());
    bare + workers * system.resident_bytes().saturating_sub(bare)
}

/// Decides how often the caller hears of progress.
pub(super) struct Pace {
    reported: Instant,
    next_level: u64,
}

impl Pace {
    pub(super) fn new() -> Self {
        Self { reported: Instant::now(), next_level: 0 }
    }

    pub(super) fn take_report(&mut self, now: Instant) -> bool {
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

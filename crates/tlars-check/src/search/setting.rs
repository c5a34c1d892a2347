//! What a search is given, and what follows from that.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use tlars_memory::keep_less_free_memory;
use tlars_world::StopToken;

use super::Stop;
use crate::checkpoint::Place;
use crate::store::ScratchFolder;
use crate::{
    Budget, Counts, Obstacle, Options, Order, Progress, Refusal, SearchError, Shape, System,
    memory_in_use,
};

pub(super) struct Setting<'a, S> {
    pub(super) system: &'a S,
    pub(super) shape: Shape,
    pub(super) options: &'a Options<'a>,
    pub(super) stop: &'a StopToken,
    pub(super) place: Place,
    pub(super) workers: usize,
    pub(super) budget: Budget,
    pub(super) scratch: &'a Arc<ScratchFolder>,
    budget_is_of_process: bool,
    /// What the system and its workers take before there is a state, if the budget leaves that out.
    exempt_bytes: usize,
    has_spilled: AtomicBool,
}

impl<'a, S: System> Setting<'a, S> {
    pub(super) fn new(system: &'a S, options: &'a Options<'a>, mut workers: usize) -> Self {
        let budget = Budget(options.memory.unwrap_or_else(crate::default_memory));
        // A budget that the program itself would half fill can only be meant for the search.
        let has_room = || memory_in_use().is_some_and(|bytes| 2 * bytes <= budget.0 as u64);
        let budget_is_of_process = options.is_alone_in_process && has_room();
        if budget_is_of_process {
            workers = workers.min(budget.most_workers());
            keep_less_free_memory(budget.free_memory() / workers);
        }
        Self {
            system,
            shape: system.shape(),
            options,
            stop: &options.stop,
            place: Place::among(options.peers),
            workers,
            budget,
            scratch: &options.scratch,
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
        ];
        obstacles.into_iter().find_map(|(applies, obstacle)| applies.then_some(obstacle))
    }

    pub(super) fn obstacle_to_forgetting(&self) -> Option<Obstacle> {
        let unrepeatable = (!self.system.can_forget_codes()).then_some(Obstacle::Unrepeatable);
        self.obstacle_to_fingerprints().or(unrepeatable)
    }

    /// The size of a portion of the initial states.
    pub(super) fn portion_bytes(&self) -> usize {
        match self.obstacle_to_forgetting() {
            None => self.budget.portion(),
            Some(_) => self.budget.sole_portion(),
        }
    }

    pub(super) fn system_bytes(&self) -> usize {
        self.system.resident_bytes().saturating_sub(self.exempt_bytes)
    }

    /// What the process holds beyond the bytes that the search knows of, if the budget covers that.
    pub(super) fn unaccounted_bytes(&self, accounted: usize) -> usize {
        let in_use = self.budget_is_of_process.then(memory_in_use).flatten();
        in_use.map_or(0, |bytes| (bytes as usize).saturating_sub(accounted))
    }

    pub(super) fn refuse_to_resume(&self, reason: Refusal) -> Stop {
        SearchError::Resume { folder: self.options.resume.clone().unwrap_or_default(), reason }
            .into()
    }

    pub(super) fn now(&self) -> Duration {
        self.options.world.clock()
    }

    pub(super) fn report(&self, progress: Progress) {
        if let Some(listener) = self.options.progress {
            let _listening = self.stop.call_out();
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

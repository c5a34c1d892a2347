//! Builds the labelled graph during the search, and decides when to check it.

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;

use tlars_memory::has_room_for;

use super::Exact;
use super::spill::CHECKING_BYTES_PER_STATE;
use crate::liveness::{self, Graph, Prepared, Problem, Unchecked};
use crate::search::Stop;
use crate::search::sizer::BatchSizes;
use crate::store::Number;
use crate::threads::share;
use crate::{Code, Incomplete, Order, Progress, SearchError, System, Vacuity};

/// Smaller graphs are checked only once they are whole.
const FIRST_CHECK: Number = 1 << 12;

impl<S: System> Exact<'_, S> {
    /// Gives a batch's new states their numbers, then looks up the target of every step.
    pub(super) fn resolve_edges(&mut self, sizes: BatchSizes) {
        let chunks = &mut self.chunks[..sizes.chunks];
        let mut key =
            smallvec::SmallVec::<[_; 32]>::from_elem(0, self.setting.shape.columns_of_key());
        let mut number = self.committed.log.len();
        for states in chunks.iter().map(|chunk| &chunk.findings.states) {
            for row in 0..states.len() {
                states.key(row, &mut key);
                self.table.set_number(&key, number);
                // The search is stopped before the numbers run out.
                number = number.saturating_add(1);
            }
        }
        share(&mut self.thread_states[..sizes.threads], chunks.iter_mut(), |_, chunk| {
            if let Some(labelling) = chunk.labelling.as_mut().filter(|_| sizes.sources > 0) {
                labelling.targets.resize(chunk.successors.recorded, 0);
                self.table.numbers(&chunk.probes, &mut labelling.targets);
                labelling.resolve();
            }
        });
    }

    /// Checks when the graph has passed a power of four, which a breadth-first search sees before
    /// a level. That depends on the graph alone, so a resumed search checks at the same points.
    pub(super) fn check_liveness_if_due(&mut self, level: u64) -> Result<(), Stop> {
        // A violation would end the search, which keep-going asks not to happen.
        let Some(problem) =
            self.setting.options.temporal.filter(|_| !self.setting.options.keep_going)
        else {
            return Ok(());
        };
        let (expanded, levels) = (self.committed.expanded, self.committed.log.levels());
        let before = match self.setting.options.order {
            _ if expanded < FIRST_CHECK => return Ok(()),
            Order::BreadthFirst if expanded != levels.end_of(level - 1) => return Ok(()),
            Order::BreadthFirst => levels.end_of(level - 2),
            Order::DepthFirst => expanded - 1,
        };
        if before.checked_ilog(4) == expanded.checked_ilog(4) {
            return Ok(());
        }
        self.check_liveness(problem)
    }

    pub(super) fn check_liveness_finally(&mut self) -> Result<(), Stop> {
        let Some(problem) = self.setting.options.temporal else { return Ok(()) };
        self.check_liveness(problem)?;
        if !problem.fairness.is_empty() || problem.has_constraint {
            self.vacuity = self.in_pool(|search| search.find_vacuity(problem))?;
        }
        Ok(())
    }

    fn find_vacuity(&mut self, problem: &Problem) -> Result<Option<Vacuity>, Stop> {
        let Some((graph, numbers)) = self.graph_in_order() else { return Ok(None) };
        let (states, stop) = (graph.states(), self.setting.halt.flag());
        let has_fair_behavior = problem.fairness.is_empty()
            || liveness::has_fair_behavior(&graph, problem, stop)
                .map_err(|error| self.stop_for(error))?;
        let vacuity = (!has_fair_behavior).then_some(Vacuity::NoFairBehavior);
        if !problem.has_constraint {
            return Ok(vacuity);
        }
        let unchecked = Prepared::new(problem).unchecked(&graph, stop);
        let unchecked = unchecked.map_err(|error| self.stop_for(error))?;
        let number = |state: u32| numbers.as_ref().map_or(state, |it| it[state as usize]);
        // The constraint cuts mostly the deepest states.
        for Unchecked { state, property } in unchecked.into_iter().rev() {
            if let Some(state) = self.cut_off(number(state))? {
                return Ok(Some(Vacuity::CutOff { property, state }));
            }
        }
        for state in (0..states).rev().take_while(|_| !has_fair_behavior) {
            // Every way out of the constraint has then made the properties true.
            if self.cut_off(number(state))?.is_some() {
                return Ok(None);
            }
        }
        Ok(vacuity)
    }

    /// The state with this number, if it may have a successor that was discarded.
    fn cut_off(&mut self, number: Number) -> Result<Option<Box<[Code]>>, Stop> {
        self.setting.halt.check()?;
        // Such a system cannot be asked again unnoticed.
        let is_unknown = self.setting.shape.sequential || self.setting.system.prints();
        let mut replay = self.replay();
        let state = replay.load(number)?.0;
        Ok((is_unknown || replay.has_discarded_successor(&state, number)).then_some(state))
    }

    pub(super) fn check_liveness(&mut self, problem: &Problem) -> Result<(), Stop> {
        self.check_liveness_until(problem, self.setting.halt.flag())
    }

    pub(super) fn check_liveness_until(
        &mut self,
        problem: &Problem,
        stop: &AtomicBool,
    ) -> Result<(), Stop> {
        // The check could not stop in good order if it were refused memory.
        if !has_room_for(2 * CHECKING_BYTES_PER_STATE * self.committed.expanded as usize) {
            return Err(Incomplete::MemoryRefused.into());
        }
        self.setting.report(Progress::CheckingLiveness(self.committed.counts()));
        self.in_pool(|search| {
            let Some((graph, numbers)) = search.graph_in_order() else { return Ok(()) };
            let found = liveness::check(&graph, problem, stop);
            let Some(mut violation) = found.map_err(|error| search.stop_for(error))? else {
                return Ok(());
            };
            if let Some(numbers) = numbers {
                let visits = violation.lasso.visits.iter_mut();
                visits.for_each(|visit| visit.state = numbers[visit.state as usize]);
            }
            Err(Stop::Liveness(search.replay().lasso(problem, &violation)?))
        })
    }

    /// With the states' numbers, if they are not those of the graph's nodes.
    fn graph_in_order(&self) -> Option<(Cow<'_, Graph>, Option<Vec<Number>>)> {
        let graph = self.committed.graph.as_ref()?;
        Some(match self.setting.options.order {
            Order::BreadthFirst => (Cow::Borrowed(graph), None),
            Order::DepthFirst => {
                let (sorted, numbers) = graph.sorted();
                (Cow::Owned(sorted), Some(numbers))
            }
        })
    }

    fn stop_for(&self, error: liveness::Error) -> Stop {
        match error {
            liveness::Error::Interrupted => self.setting.halt.cause().into(),
            liveness::Error::TooComplex { property } => SearchError::TooComplex { property }.into(),
        }
    }
}

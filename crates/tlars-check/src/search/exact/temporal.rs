//! Builds the labelled graph during the search, and checks it.

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;

use tlars_memory::has_room_for;

use super::{CHECKING_BYTES_PER_STATE, Exact};
use crate::liveness::{self, Graph, Prepared, Problem, Unchecked};
use crate::search::Stop;
use crate::search::batches::Batch;
use crate::search::ledger::Ledger;
use crate::search::replay::Replay;
use crate::search::seen::{StateSet, Threads};
use crate::store::Number;
use crate::threads::share;
use crate::{Counts, Incomplete, Order, Progress, SearchError, Successor, System, Vacuity};

/// Smaller graphs are checked only once they are whole.
const FIRST_CHECK: Number = 1 << 12;

impl<'a, S: System> Exact<'a, S> {
    /// Gives a batch's new states their numbers, then looks up the target of every step.
    pub(in crate::search) fn resolve_edges(
        &mut self,
        threads: Threads<'_, 'a, S>,
        batch: &mut Batch<S::Fault>,
    ) {
        if self.setting.options.temporal.is_none() {
            return;
        }
        let chunks = batch.chunks();
        let rows =
            chunks.iter().flat_map(|chunk| chunk.fresh.iter().map(move |it| (chunk, it.row)));
        for (number, (chunk, row)) in (self.log.len()..).zip(rows) {
            self.table.set_number(chunk.successors.key(row as usize), number);
        }
        share(threads, chunks.iter_mut(), |_, chunk| {
            if let Some(labelling) = chunk.labelling.as_mut().filter(|_| !chunk.sources.is_empty())
            {
                labelling.targets.resize(chunk.successors.recorded, 0);
                self.table.numbers(&chunk.probes, &mut labelling.targets);
                labelling.resolve();
            }
        });
    }

    /// Checks when the graph has passed a power of four, which a breadth-first search sees before
    /// a level. That depends on the graph alone, so a resumed search checks at the same points.
    pub(in crate::search) fn check_liveness_if_due(
        &self,
        ledger: &Ledger<S::Fault>,
    ) -> Result<(), Stop> {
        let (options, levels, expanded) = (self.setting.options, self.log.levels(), self.expanded);
        // A violation would end the search, which keep-going asks not to happen.
        let Some(problem) = options.temporal.filter(|_| !options.keep_going) else { return Ok(()) };
        let before = match options.order {
            _ if expanded < FIRST_CHECK => return Ok(()),
            Order::BreadthFirst if expanded != levels.end_of(self.level - 1) => return Ok(()),
            Order::BreadthFirst => levels.end_of(self.level - 2),
            Order::DepthFirst => expanded - 1,
        };
        if before.checked_ilog(4) == expanded.checked_ilog(4) {
            return Ok(());
        }
        self.check_liveness(problem, ledger.counts(self.census()), self.setting.stop.flag())
    }

    pub(in crate::search) fn check_liveness(
        &self,
        problem: &Problem,
        counts: Counts,
        stop: &AtomicBool,
    ) -> Result<(), Stop> {
        // The check could not stop in good order if it were refused memory.
        if !has_room_for(2 * CHECKING_BYTES_PER_STATE * self.expanded as usize) {
            return Err(Incomplete::MemoryRefused.into());
        }
        self.setting.report(Progress::CheckingLiveness(counts));
        let Some((graph, numbers)) = self.graph_in_order() else { return Ok(()) };
        let found = liveness::check(&graph, problem, stop).map_err(|error| self.stop_for(error))?;
        let Some(mut violation) = found else { return Ok(()) };
        if let Some(numbers) = numbers {
            let visits = violation.lasso.visits.iter_mut();
            visits.for_each(|visit| visit.state = numbers[visit.state as usize]);
        }
        Err(Stop::Liveness(self.confirm_lasso(problem, &violation)?))
    }

    pub(in crate::search) fn find_vacuity(
        &self,
        problem: &Problem,
    ) -> Result<Option<Vacuity>, Stop> {
        let is_possible = !problem.fairness.is_empty() || problem.has_constraint;
        let Some((graph, numbers)) = is_possible.then(|| self.graph_in_order()).flatten() else {
            return Ok(None);
        };
        let (setting, stop) = (self.setting, self.setting.stop.flag());
        let has_fair_behavior = problem.fairness.is_empty()
            || liveness::has_fair_behavior(&graph, problem, stop)
                .map_err(|error| self.stop_for(error))?;
        let vacuity = (!has_fair_behavior).then_some(Vacuity::NoFairBehavior);
        if !problem.has_constraint {
            return Ok(vacuity);
        }
        let unchecked = Prepared::new(problem).unchecked(&graph, stop);
        let unchecked = unchecked.map_err(|error| self.stop_for(error))?;

        let mut replay = Replay::new(setting.system, setting.portion_bytes(), &|| {});
        // The state of this node, if it may have a successor that was discarded.
        let mut cut_off = |node: u32| {
            setting.stop.check()?;
            let number = numbers.as_ref().map_or(node, |it| it[node as usize]);
            let (state, _evaluating) = (self.log.get(number)?.0, setting.stop.call_out());
            // Such a system cannot be asked again unnoticed.
            let is_cut_off = setting.shape.sequential || setting.system.prints() || {
                let (successors, _) = replay.expand(&state, self.log.levels().of(number));
                successors.iter().any(|it| matches!(it, Successor::Discarded { .. }))
            };
            Ok::<_, Stop>(is_cut_off.then_some(state))
        };
        // The constraint cuts mostly the deepest states.
        for Unchecked { state, property } in unchecked.into_iter().rev() {
            if let Some(state) = cut_off(state)? {
                return Ok(Some(Vacuity::CutOff { property, state: state.into() }));
            }
        }
        for node in (0..graph.states()).rev().take_while(|_| !has_fair_behavior) {
            // Every way out of the constraint has then made the properties true.
            if cut_off(node)?.is_some() {
                return Ok(None);
            }
        }
        Ok(vacuity)
    }

    /// With the states' numbers, if they are not those of the graph's nodes.
    fn graph_in_order(&self) -> Option<(Cow<'_, Graph>, Option<Vec<Number>>)> {
        let graph = self.graph.as_ref()?;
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
            liveness::Error::Interrupted => self.setting.stop.cause().into(),
            liveness::Error::TooComplex { property } => SearchError::TooComplex { property }.into(),
        }
    }
}

//! Gathers what the processes have found, and turns it into the first one's result.

use serde::{Deserialize, Serialize};

use super::Stop;
use super::driver::Search;
use super::history::{History, Parents};
use super::ledger::Violation;
use super::replay::Replay;
use super::seen::Seen;
use crate::store::StateId;
use crate::{
    Conclusion, Counts, Coverage, Incomplete, Occasion, Progress, SearchResult, System, Vacuity,
};

#[derive(Clone, Serialize, Deserialize)]
struct Results {
    counts: Counts,
    coverage: Vec<Coverage>,
    violations: Vec<Violation>,
    left_out: u64,
}

impl<S: System> Search<'_, S> {
    pub(super) fn conclude(mut self, end: Result<(), Stop>) -> SearchResult<S::Fault> {
        // Memory may have run out.
        self.pending.clear();
        self.spare.clear();
        match &mut self.seen {
            Seen::Exact(exact) => exact.drop_table(),
            Seen::Fingerprinted(seen) => seen.drop_set(),
        }
        let (mut end, vacuity) = match self.check_liveness_at(end) {
            Ok(vacuity) => (Ok(()), vacuity),
            Err(stop) => (Err(stop), None),
        };
        let resumable = self.write_last_checkpoint(&mut end);
        let gathered = self.gather();
        let counts = self.totals();
        let conclusion = SearchResult::new(Conclusion::Complete, self.setting.shape);
        let mut result = SearchResult { counts, vacuity, resumable, ..conclusion };
        let is_first = self.setting.place.rank == 0;

        let mut conclusions = match self.explain(gathered, &mut result) {
            Ok(conclusions) => conclusions,
            Err(failure) => {
                if matches!(end, Ok(()) | Err(Stop::Violation)) {
                    end = Err(failure);
                }
                Vec::new()
            }
        };
        match end {
            Ok(()) | Err(Stop::Violation) if !is_first => {
                conclusions.push(Conclusion::Incomplete(Incomplete::LeftToFirst));
            }
            Ok(()) => {}
            Err(Stop::Violation) if !conclusions.is_empty() => {}
            Err(Stop::Incomplete(reason)) if !conclusions.is_empty() => {
                result.cut_short = Some(reason)
            }
            Err(stop) => conclusions.push(stop.into()),
        }
        let mut conclusions = conclusions.into_iter();
        result.conclusion = conclusions.next().unwrap_or(Conclusion::Complete);
        result.further_violations = conclusions.collect();
        result
    }

    /// What has been explored is checked unless the search was cut short, or has its violation.
    fn check_liveness_at(&mut self, end: Result<(), Stop>) -> Result<Option<Vacuity>, Stop> {
        let (options, stop) = (self.setting.options, self.setting.stop);
        let (Seen::Exact(exact), Some(problem)) = (&self.seen, options.temporal) else {
            return end.map(|()| None);
        };
        let counts = self.counts();
        match end {
            Ok(()) => {
                exact.check_liveness(problem, counts, stop.flag())?;
                return exact.find_vacuity(problem);
            }
            Err(Stop::Violation) if self.was_asked_to_stop() => {
                let checked = exact.check_liveness(problem, counts, stop.flag());
                checked.inspect_err(|_| drop(self.ledger.violations.pop()))?;
            }
            Err(Stop::Incomplete(Incomplete::MaxTime)) if options.checks_liveness_in_overtime => {
                exact.check_liveness(problem, counts, stop.interrupt_flag())?;
            }
            Err(_) => {}
        }
        end.map(|()| None)
    }

    fn was_asked_to_stop(&self) -> bool {
        let last = self.ledger.violations.last().and_then(|it| it.1.as_ref());
        last.is_some_and(|fault| self.setting.system.is_request_to_stop(fault))
    }

    /// Returns whether the search can be resumed. If the checkpoint fails, that is why it ends.
    fn write_last_checkpoint(&mut self, end: &mut Result<(), Stop>) -> bool {
        let Err(Stop::Incomplete(reason)) = end else { return false };
        // The first failure of a disk or a process is the one that explains the rest.
        let is_explained = matches!(reason, Incomplete::Disk(_) | Incomplete::Process(_));
        if let (Err(failure), false) = (self.write_checkpoint(), is_explained) {
            *end = Err(failure);
        }
        self.is_resumable()
    }

    /// Adds the results of the other processes to the ledger.
    fn gather(&mut self) -> Result<(), Stop> {
        let (counts, ledger) = (self.counts(), &mut self.ledger);
        if self.group.dataflow().is_none() {
            return Ok(());
        }
        let all = self.group.tell(Results {
            counts,
            coverage: ledger.coverage.clone(),
            violations: ledger.violations.iter().map(|it| it.0).collect(),
            left_out: ledger.left_out,
        })?;
        ledger.note_counts(all.iter().map(|it| it.counts), self.setting.place.rank);
        for (_, other) in all.iter().enumerate().filter(|it| it.0 != self.setting.place.rank) {
            ledger.left_out = ledger.left_out.saturating_add(other.left_out);
            ledger.coverage.iter_mut().zip(&other.coverage).for_each(|(sum, it)| sum.add(it));
        }
        ledger.merge_violations(all.into_iter().flat_map(|it| it.violations).collect());
        Ok(())
    }

    /// Gives the result all that it still lacks but the conclusions of the violations, which only
    /// the first process gets.
    fn explain(
        mut self,
        gathered: Result<(), Stop>,
        result: &mut SearchResult<S::Fault>,
    ) -> Result<Vec<Conclusion<S::Fault>>, Stop> {
        let setting = self.setting;
        // A request to stop is no violation, and its trace is not worth a wait.
        let is_mere_request = self.ledger.violations.len() == 1 && self.was_asked_to_stop();
        let has_violation = !self.ledger.violations.is_empty() && !is_mere_request;
        let report_step = || {
            if has_violation {
                setting.report(Progress::Replaying);
            }
        };
        report_step();
        // This makes room for the counterexamples.
        let can_forget =
            matches!(self.seen, Seen::Fingerprinted(_)) && setting.system.can_forget_codes();
        match can_forget && setting.place.rank == 0 {
            true => self.forget_codes(),
            false => self.threads.clear(),
        }
        let Self { seen, ledger, mut group, mut observers, .. } = self;
        let parents = match seen {
            Seen::Exact(exact) => Parents::Log(exact.log),
            Seen::Fingerprinted(seen) => Parents::Trail(seen.trail),
        };
        let (depth, portion_bytes) = (result.counts.depth, setting.portion_bytes());
        let history = result.history.insert(History {
            parents,
            depth,
            portion_bytes,
            initial_states: Default::default(),
        });
        (result.coverage, result.violations_left_out) = (ledger.coverage, ledger.left_out);

        let wanted = observers.all.iter().flat_map(|it| it.wanted_traces()).map(StateId);
        let ends = ledger.violations.iter().map(|it| it.0.site.end());
        let ends =
            ends.chain(wanted.filter(|_| can_forget && setting.place.processes == 1)).collect();
        let ways = gathered.and_then(|()| history.ways_to(ends, &mut group, report_step));
        if let Some(compare) = setting.options.compare_with_others {
            // It is for the caller to say what a failure makes of the result.
            _ = compare(&mut group, Occasion::End);
        }
        let ways = ways?;
        if setting.place.rank > 0 || ways.is_empty() {
            return Ok(Vec::new());
        }
        let mut forget = || {
            observers.forget();
            #[allow(unsafe_code)]
            // SAFETY: the search has forgotten once more since it last had a worker or a fault, and
            // the replay has none when it calls this.
            unsafe {
                setting.system.forget_codes();
            }
        };
        let (mut replay, _evaluating) =
            (Replay::new(setting.system, portion_bytes, &report_step), setting.stop.call_out());
        replay.is_silent = ledger.violations.is_empty();
        let (conclusions, initial_states) =
            replay.explain(ledger.violations, &ways, can_forget.then_some(&mut forget as _));
        history.initial_states = initial_states;
        Ok(conclusions)
    }
}

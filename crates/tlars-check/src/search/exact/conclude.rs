//! Turns a finished search into its outcome.

use super::Exact;
use super::committed::Committed;
use crate::search::findings::Violation;
use crate::search::{Stop, note_last_checkpoint, outcome_of};
use crate::{Incomplete, Outcome, States, System, Verdict};

impl<S: System> Exact<'_, S> {
    pub(super) fn conclude(mut self, mut end: Result<(), Stop>) -> Outcome<S::Fault> {
        if let (Err(Stop::Violation), Some(problem)) = (&end, self.setting.options.temporal)
            && self.was_asked_to_stop()
            && let Err(stop) = self.check_liveness(problem)
        {
            self.committed.ledger.violations.pop();
            end = Err(stop);
        }
        if let (Err(Stop::Incomplete(Incomplete::MaxTime)), Some(problem)) =
            (&end, self.setting.options.temporal)
            && self.setting.options.checks_liveness_in_overtime
        {
            end = self.check_liveness_until(problem, self.setting.halt.interrupt_flag()).and(end);
        }
        // Traces and checkpoints need only the log.
        self.table.clear();
        let is_unfinished = matches!(end, Err(Stop::Incomplete(_))) && self.checkpoints.is_some();
        let resumable = is_unfinished && note_last_checkpoint(&mut end, self.write_checkpoint());

        let (verdicts, counts) = (self.explain_violations(), self.committed.counts());
        let Committed { log, queue, ledger, .. } = self.committed;
        let states = Some(Box::new(States { shape: self.setting.shape, log, queue }));
        Outcome {
            vacuity: self.vacuity,
            resumable,
            ..outcome_of(verdicts, end, counts, ledger, states)
        }
    }

    fn was_asked_to_stop(&self) -> bool {
        let last =
            self.committed.ledger.violations.last().and_then(|violation| violation.fault.as_ref());
        last.is_some_and(|fault| self.setting.system.is_request_to_stop(fault))
    }

    fn explain_violations(&mut self) -> Vec<Verdict<S::Fault>> {
        let is_mere_request =
            self.committed.ledger.violations.len() == 1 && self.was_asked_to_stop();
        let violations = std::mem::take(&mut self.committed.ledger.violations);
        if violations.is_empty() {
            return Vec::new();
        }
        let mut replay = self.replay();
        if is_mere_request {
            replay.progress = None;
        }
        let explain = |Violation { site, fault }| match (replay.trace(site.end()), fault) {
            (Ok(trace), Some(fault)) => Verdict::Fault { fault, trace },
            (Ok(trace), None) => Verdict::Deadlock { trace },
            (Err(stop), _) => stop.into_verdict(),
        };
        violations.into_iter().map(explain).collect()
    }
}

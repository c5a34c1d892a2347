//! Turns a finished search into its outcome.

use super::committed::Violation;
use super::{Search, Stop};
use crate::store::NO_PARENT;
use crate::{Incomplete, Outcome, System, Verdict};

impl<S: System> Search<'_, S> {
    pub(super) fn conclude(mut self, mut end: Result<(), Stop>) -> Outcome<S::Fault> {
        if let (Err(Stop::Violation), Some(problem)) = (&end, self.options.temporal)
            && self.was_asked_to_stop()
            && let Err(stop) = self.check_liveness(problem)
        {
            self.committed.violations.pop();
            end = Err(stop);
        }
        if let (Err(Stop::Incomplete(Incomplete::MaxTime)), Some(problem)) =
            (&end, self.options.temporal)
            && self.options.checks_liveness_in_overtime
        {
            let interrupt = self.options.interrupt.clone().unwrap_or_default();
            end = self.check_liveness_until(problem, &interrupt).and(end);
        }
        // Traces and checkpoints need only the log.
        self.table.clear();
        let mut resumable = false;
        if let (Err(Stop::Incomplete(reason)), Some(_)) = (&mut end, &self.checkpoints) {
            match self.write_checkpoint() {
                Ok(()) => resumable = true,
                // The first failure of the disk is the one that explains the rest.
                Err(_) if matches!(reason, Incomplete::Disk(_)) => {}
                Err(error) => *reason = error.into(),
            }
        }

        let mut verdicts = self.explain_violations();
        let mut cut_short = None;
        match end {
            Ok(()) | Err(Stop::Violation) => {}
            Err(Stop::Incomplete(reason)) if !verdicts.is_empty() => cut_short = Some(reason),
            Err(stop) => verdicts.push(verdict_of(stop)),
        }
        let mut verdicts = verdicts.into_iter();
        let verdict = verdicts.next().unwrap_or(Verdict::Complete);
        Outcome {
            further_violations: verdicts.collect(),
            cut_short,
            no_fair_behavior: self.no_fair_behavior,
            resumable,
            ..self.committed.into_outcome(self.shape, verdict)
        }
    }

    fn was_asked_to_stop(&self) -> bool {
        let last = self.committed.violations.last().and_then(|violation| violation.fault.as_ref());
        last.is_some_and(|fault| self.system.is_request_to_stop(fault))
    }

    fn explain_violations(&mut self) -> Vec<Verdict<S::Fault>> {
        let violations = std::mem::take(&mut self.committed.violations);
        if violations.is_empty() {
            return Vec::new();
        }
        let mut replay = self.replay();
        let explain = |Violation { site, fault }| match (
            replay.trace(site.state().unwrap_or(NO_PARENT)),
            fault,
        ) {
            (Ok(trace), Some(fault)) => Verdict::Fault { fault, trace },
            (Ok(trace), None) => Verdict::Deadlock { trace },
            (Err(stop), _) => verdict_of(stop),
        };
        violations.into_iter().map(explain).collect()
    }
}

fn verdict_of<Fault>(stop: Stop) -> Verdict<Fault> {
    match stop {
        Stop::Liveness(counterexample) => Verdict::Liveness(counterexample),
        Stop::Incomplete(reason) => Verdict::Incomplete(reason),
        Stop::Error(error) => Verdict::Error(error),
        Stop::Violation => unreachable!("violations are explained from the ledger"),
    }
}

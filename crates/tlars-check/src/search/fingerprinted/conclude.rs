//! Gathers what the processes have found, and turns it into the first one's outcome.

use serde::{Deserialize, Serialize};

use super::{Entry, Fingerprinted, total};
use crate::search::findings::Severity;
use crate::search::ledger::Ledger;
use crate::search::{Stop, note_last_checkpoint, outcome_of};
use crate::store::{Fingerprint, Seen, StateId};
use crate::{Counts, Coverage, Incomplete, Outcome, Progress, SearchError, System, Verdict};

#[derive(Serialize, Deserialize)]
struct Results {
    counts: Counts,
    coverage: Vec<Coverage>,
    violations: Vec<Entry>,
    left_out: u64,
}

/// A stretch of the way back from a violation.
#[derive(Serialize, Deserialize)]
struct Stretch {
    violation: usize,
    fingerprints: Vec<Fingerprint>,
    /// The parent of the last.
    rest: StateId,
}

impl<S: System> Fingerprinted<'_, S> {
    pub(super) fn conclude(mut self, mut end: Result<(), Stop>) -> Outcome<S::Fault> {
        // Traces and checkpoints need neither, and memory may have run out.
        self.seen = Seen::new(1, &self.setting.scratch, 0);
        self.shares.clear();
        let is_unfinished =
            !matches!(end, Ok(()) | Err(Stop::Violation)) && self.checkpoints.is_some();
        let mut ledger = Ledger::new(self.setting.shape, self.setting.options);
        let gathered = self.gather(&mut ledger);
        if is_unfinished {
            note_last_checkpoint(&mut end, self.write_checkpoint());
        }

        let mut verdicts = Vec::new();
        match gathered.and_then(|()| self.ways_to(&ledger.violations)) {
            Ok(ways) if self.company.place.rank == 0 => {
                self.drop_queues_and_values();
                verdicts = self.explain(&ledger.violations, &ways);
            }
            Ok(_) => {
                end = Err(end
                    .err()
                    .filter(|it| !matches!(it, Stop::Violation))
                    .unwrap_or(Incomplete::LeftToFirst.into()))
            }
            Err(failure) if matches!(end, Ok(()) | Err(Stop::Violation)) => end = Err(failure),
            Err(_) => {}
        }
        if verdicts.is_empty() && matches!(end, Err(Stop::Violation)) {
            verdicts.push(Verdict::Error(SearchError::Replay { state: 0 }));
        }
        let resumable = is_unfinished && self.is_resumable();
        Outcome { resumable, ..outcome_of(verdicts, end, self.totals, ledger, None) }
    }

    /// Makes room for the counterexamples.
    fn drop_queues_and_values(&mut self) {
        (self.current, self.next) = (self.current.another(), self.next.another());
        self.forget_codes();
    }

    /// Adds up the results of all in `ledger`.
    fn gather(&mut self, ledger: &mut Ledger<Entry>) -> Result<(), Stop> {
        let all = self.company.tell(&Results {
            counts: self.counts(),
            coverage: self.ledger.coverage.clone(),
            violations: self.ledger.violations.clone(),
            left_out: self.ledger.left_out,
        })?;
        self.totals = total(all.iter().map(|it| it.counts));
        let mut violations = Vec::new();
        for results in &all {
            for (sum, own) in ledger.coverage.iter_mut().zip(&results.coverage) {
                sum.fired = sum.fired.saturating_add(own.fired);
                sum.changed = sum.changed.saturating_add(own.changed);
                sum.found = sum.found.saturating_add(own.found);
            }
            ledger.left_out = ledger.left_out.saturating_add(results.left_out);
            violations.extend(&results.violations);
        }
        violations.sort_by_key(|entry: &Entry| (entry.severity == Severity::Failure, entry.level));
        violations.into_iter().for_each(|entry| ledger.add_violation(entry, entry.severity));
        Ok(())
    }

    /// For each violation, the fingerprints from an initial state to where its trace ends. Each
    /// process follows the parents for as long as they are its own.
    fn ways_to(&mut self, violations: &[Entry]) -> Result<Vec<Vec<Fingerprint>>, Stop> {
        let mut ends: Vec<_> = violations.iter().map(|entry| entry.site.end()).collect();
        let mut ways = vec![Vec::new(); ends.len()];
        if !violations.is_empty() {
            self.setting.report(Progress::Replaying);
        }
        while ends.iter().any(|&end| end != StateId::NONE) {
            let own =
                ends.iter().enumerate().filter(|(_, end)| end.process() == self.company.place.rank);
            let own: Result<Vec<_>, _> =
                own.map(|(violation, &end)| self.follow(violation, end)).collect();
            self.setting.report(Progress::Replaying);
            let mut has_come_closer = false;
            for stretch in self.company.agree(own)?.into_iter().flatten() {
                let Some(way) = ways.get_mut(stretch.violation) else { continue };
                has_come_closer |=
                    !stretch.fingerprints.is_empty() && way.len() as u64 <= self.level;
                way.extend(stretch.fingerprints);
                ends[stretch.violation] = stretch.rest;
            }
            if !has_come_closer {
                return Err(SearchError::Replay { state: 0 }.into());
            }
        }
        ways.iter_mut().for_each(|way| way.reverse());
        Ok(ways)
    }

    fn follow(&self, violation: usize, mut rest: StateId) -> Result<Stretch, Stop> {
        let mut fingerprints = Vec::new();
        // A damaged trail could go round in a circle.
        while fingerprints.len() as u64 <= self.level.min(self.trail.len())
            && let Some(entry) = self.trail.get(rest)?
        {
            fingerprints.push(entry.fingerprint);
            rest = entry.parent;
        }
        Ok(Stretch { violation, fingerprints, rest })
    }
}

//! The rules by which findings count, and by which they end a search, wherever its states are kept.

use super::Stop;
use super::findings::{Cut, CutChunk, Event, Findings, Severity, Violation};
use crate::store::NO_PARENT;
use crate::{Coverage, Incomplete, Options, Shape};

/// `Entry` is what is kept of a violation.
pub(super) struct Ledger<Entry> {
    pub(super) generated: u64,
    pub(super) coverage: Vec<Coverage>,
    pub(super) violations: Vec<Entry>,
    pub(super) left_out: u64,
    /// The search ended on a new state, which counts as distinct and was never queued.
    pub(super) ended_on_new_state: bool,
    keep_going: bool,
    max_violations: usize,
    pub(super) max_states: u64,
}

impl<Entry> Ledger<Entry> {
    pub(super) fn new(shape: Shape, options: &Options) -> Self {
        Self {
            generated: 0,
            coverage: vec![Coverage::default(); shape.actions],
            violations: Vec::new(),
            left_out: 0,
            ended_on_new_state: false,
            keep_going: options.keep_going,
            max_violations: options.max_violations.max(1),
            max_states: options.max_states.unwrap_or(u64::MAX),
        }
    }

    /// Initial states and a checkpoint are taken whole, so they can pass the limit.
    pub(super) fn check_limit(&self, distinct: u64) -> Result<(), Incomplete> {
        if distinct > self.max_states { Err(Incomplete::MaxStates) } else { Ok(()) }
    }

    /// Where the search ends within findings that come after this many distinct states.
    pub(super) fn find_cut<Fault>(&self, distinct: u64, findings: &Findings<Fault>) -> Option<Cut> {
        let room = self.max_states.saturating_sub(distinct);
        let excess = findings.states.parents().get(room as usize).copied();
        let limit = excess.filter(|&source| source != NO_PARENT);
        let within = |event: &&Event<Fault>| limit.is_none_or(|limit| event.source < limit);
        let mut events = findings.events.iter().take_while(within);
        let event = events.position(|event| event.ends_search(self.keep_going));
        event.map(Cut::Event).or(limit.map(Cut::Limit))
    }

    /// Counts the findings of the next chunk, up to the cut that [`find_cut`](Self::find_cut) gave.
    /// Whatever the result, the states that remain in them are the caller's to keep.
    pub(super) fn count<Fault>(
        &mut self,
        findings: &mut Findings<Fault>,
        ending: Option<CutChunk>,
        entry: impl Fn(Violation<Fault>, Severity) -> Entry,
    ) -> Result<(), Stop> {
        if let Some(ending) = ending {
            self.ended_on_new_state = findings.cut_at(ending);
        }
        for event in findings.events.drain(..) {
            self.add_violation(entry(event.violation, event.severity), event.severity);
        }
        self.generated += findings.generated as u64;
        if !findings.sources.is_empty() {
            for &(step, count) in &findings.tally {
                self.coverage[step.action().0 as usize].count(step, count.into());
            }
            for origin in &findings.origins {
                self.coverage[origin.action.0 as usize].found += 1;
            }
        }
        match ending {
            Some((Cut::Event(_), ..)) => Err(Stop::Violation),
            Some((Cut::Limit(_), ..)) => Err(Incomplete::MaxStates.into()),
            None => Ok(()),
        }
    }

    pub(super) fn add_violation(&mut self, entry: Entry, severity: Severity) {
        if self.violations.len() < self.max_violations || severity == Severity::Failure {
            self.violations.push(entry);
        } else {
            self.left_out = self.left_out.saturating_add(1);
        }
    }
}

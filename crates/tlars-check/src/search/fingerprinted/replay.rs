//! Finds counterexamples again from their fingerprints, and raises their faults again.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Entry, Fingerprinted};
use crate::checkpoint::Site;
use crate::search::findings::Severity;
use crate::store::{Fingerprint, Parcel, StateId};
use crate::{
    ActionId, Checked, Code, Position, Progress, Rest, SearchError, Step, Successor, Successors,
    System, Trace, Verdict, Worker,
};

/// What the counterexamples need of the initial states.
struct Beginnings<Fault> {
    /// As parcels, so that codes can be forgotten on the way to the last.
    states: FxHashMap<Fingerprint, Option<Parcel>>,
    /// Those raised in generating them, by their index.
    violations: FxHashMap<usize, Option<Fault>>,
    failure: Option<Fault>,
}

impl<S: System> Fingerprinted<'_, S> {
    pub(super) fn explain(
        &mut self,
        violations: &[Entry],
        ways: &[Vec<Fingerprint>],
    ) -> Vec<Verdict<S::Fault>> {
        if violations.is_empty() {
            return Vec::new();
        }
        let _evaluating = self.setting.halt.call_out();
        let mut beginnings = self.find_beginnings(violations, ways);
        let mut explain = |(entry, way): (&Entry, &Vec<_>)| {
            let trace = self.trace(way, &beginnings)?;
            let fault = match (entry.site, trace.last()) {
                (Site::Deadlock(_), Some(_)) => return Ok(Verdict::Deadlock { trace }),
                (_, Some(last)) => self.raise(entry, &last.state, trace.len() as u64),
                (Site::Step { .. }, None) if entry.severity == Severity::Failure => {
                    beginnings.failure.take()
                }
                (Site::Step { index, .. }, None) => beginnings.violations.remove(&index).flatten(),
                (_, None) => None,
            };
            let fault = fault.ok_or(SearchError::Replay { state: trace.len() })?;
            Ok(Verdict::Fault { fault, trace })
        };
        violations.iter().zip(ways).map(|it| explain(it).unwrap_or_else(Verdict::Error)).collect()
    }

    /// Generates initial states until it has all that are wanted.
    fn find_beginnings(
        &mut self,
        violations: &[Entry],
        ways: &[Vec<Fingerprint>],
    ) -> Beginnings<S::Fault> {
        let states = ways.iter().filter_map(|way| Some((*way.first()?, None))).collect();
        let mut found = Beginnings { states, violations: FxHashMap::default(), failure: None };
        let mut wants_failure = false;
        for entry in violations {
            match entry.site {
                Site::Step { source: StateId::NONE, .. } if entry.severity == Severity::Failure => {
                    wants_failure = true
                }
                Site::Step { source: StateId::NONE, index } => {
                    _ = found.violations.insert(index, None)
                }
                _ => {}
            }
        }
        let wanted = found.states.len() + found.violations.len() + usize::from(wants_failure);
        let (mut held, mut skipped, mut indices) = (0, 0, 0..);
        loop {
            let portion = self.portion(skipped);
            let (mut initial, result) = self.setting.initial_states(self.worker(), portion);
            let is_wanted = |it: &(Fingerprint, _, _)| found.states.contains_key(&it.0);
            for (fingerprint, _, state) in
                recorded(self.worker(), &initial).filter(is_wanted).collect_vec()
            {
                if let Some(slot @ None) = found.states.get_mut(&fingerprint) {
                    (*slot, held) =
                        (Some(Parcel::of_one(self.worker(), StateId::NONE, state)), held + 1);
                }
            }
            for ((_, fault), index) in initial.take_violations().zip(&mut indices) {
                if let Some(slot) = found.violations.get_mut(&index) {
                    (*slot, held) = (Some(fault), held + 1);
                }
            }
            if held == wanted || !matches!(result, Ok(Rest::MaybeMore)) {
                return Beginnings { failure: result.err(), ..found };
            }
            self.setting.report(Progress::Replaying);
            skipped += initial.len() as u64;
            drop((initial, result));
            if found.violations.values().all(Option::is_none) {
                self.forget_codes();
            }
        }
    }

    /// Of the successors with one fingerprint, it is the first that the search went on from.
    fn trace(
        &mut self,
        way: &[Fingerprint],
        beginnings: &Beginnings<S::Fault>,
    ) -> Result<Trace, SearchError> {
        let mut trace = Trace::new();
        for (level, wanted) in way.iter().enumerate() {
            let step = match trace.last() {
                None => {
                    let state = beginnings.states[wanted]
                        .as_ref()
                        .and_then(|it| it.open(self.worker()).ok());
                    state.map(|state| Step { action: None, state: state.into() })
                }
                Some(last) => {
                    // A failure here may be the very fault being reported.
                    let (successors, _) = self.successors(&last.state, level as u64);
                    let found = recorded(self.worker(), &successors).find(|it| it.0 == *wanted);
                    found.map(|(_, action, state)| Step {
                        action: Some(action),
                        state: state.into(),
                    })
                }
            };
            self.setting.report(Progress::Replaying);
            trace.push(step.ok_or(SearchError::Replay { state: level + 1 })?);
        }
        Ok(trace)
    }

    fn raise(&mut self, entry: &Entry, state: &[Code], level: u64) -> Option<S::Fault> {
        let Site::Step { index, .. } = entry.site else {
            return match self
                .worker()
                .check_state(state, &Position { level, ..Position::default() })
            {
                Checked::Fine => None,
                Checked::Violated(fault) | Checked::Failed(fault) => Some(fault),
            };
        };
        let (mut successors, result) = self.successors(state, level);
        match entry.severity {
            Severity::Failure => result.err(),
            Severity::Violation => successors.take_violations().nth(index).map(|(_, fault)| fault),
        }
    }

    fn successors(
        &mut self,
        state: &[Code],
        level: u64,
    ) -> (Successors<S::Fault>, Result<(), S::Fault>) {
        let mut successors = Successors::new(self.setting.shape);
        let result = self.worker().successors(
            state,
            &Position { level, ..Position::default() },
            &mut successors,
        );
        (successors, result)
    }
}

fn recorded<'a, W: Worker>(
    worker: &mut W,
    successors: &'a Successors<W::Fault>,
) -> impl Iterator<Item = (Fingerprint, ActionId, &'a [Code])> {
    successors.iter().filter_map(|successor| match successor {
        Successor::State { action, state, key } => {
            Some((Fingerprint::new(worker.fingerprint(key)), action, state))
        }
        _ => None,
    })
}

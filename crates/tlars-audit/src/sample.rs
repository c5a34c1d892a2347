//! The engine's answers for some of the states, as a search or a simulation observes them.
//!
//! The sample is the states with the least hashes, so every state of a search has the same chance
//! to be in it, however long the search turns out to be. Answers are compared at the end, or else
//! before their codes are forgotten.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use tlars_check::{
    Code, Earlier, Interest, Labels, Observation, Observer, Reached, Rest, SpareWorker, Steps,
    StepsEnd, Successor,
};
use tlars_eval::{Cause, Fault, Program};
use tlars_model::Model;
use tlars_world::StopToken;

use crate::auditor::no_answer;
use crate::{Audit, Auditor};

pub(crate) type State = Box<[Code]>;

pub struct AuditSample<'a> {
    model: &'a Model,
    program: &'a Program,
    stop: &'a StopToken,
    size: usize,
    /// How often the codes have been forgotten. The same codes then stand for another state.
    era: u64,
    /// By the hash of the era and the state.
    entries: BTreeMap<(u64, State), Entry>,
    initial: InitialStates,
    audit: Audit,
}

enum Entry {
    Recorded(Box<Record>),
    /// With whether all of it could be.
    Compared(bool),
}

enum InitialStates {
    /// A resumed search does not generate them.
    None,
    SoFar(Generated, Rest),
    Compared,
}

/// Of two answers to one question the first is kept, since it is the one that was used.
#[derive(Default)]
pub(crate) struct Record {
    /// Each comes with the level at which it was given.
    pub(crate) invariants: Option<(u64, Answer)>,
    pub(crate) successors: Option<(u64, Generated)>,
    pub(crate) labels: Option<(u64, Labels)>,
    pub(crate) step_labels: BTreeMap<State, Labels>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Answer {
    AllHold,
    False(Arc<str>),
    Failed,
}

/// The initial states, or the successors of one state.
#[derive(Default)]
pub(crate) struct Generated {
    pub(crate) states: Vec<Produced>,
    /// Whether an error ended the list.
    pub(crate) has_failed: bool,
}

pub(crate) struct Produced {
    /// Absent if it is outside the constraints.
    pub(crate) state: Option<State>,
    /// Only for a state outside the constraints, which is never checked by itself.
    pub(crate) invariants: Answer,
    /// The properties of steps, or of initial states.
    pub(crate) properties: Answer,
}

impl<'a> AuditSample<'a> {
    /// The token cuts the comparing short, though after the search only an interrupt does.
    pub fn new(model: &'a Model, program: &'a Program, stop: &'a StopToken, size: usize) -> Self {
        let (entries, audit) = Default::default();
        Self { model, program, stop, size, era: 0, entries, initial: InitialStates::None, audit }
    }

    pub fn finish(mut self) -> Audit {
        self.compare(
            "the search ended before it had all the initial states",
            StopToken::is_interrupted,
        );
        for entry in self.entries.values() {
            self.audit.audited += u64::from(matches!(entry, Entry::Compared(true)));
            self.audit.unevaluated += u64::from(matches!(entry, Entry::Compared(false)));
        }
        self.audit.omits_initial_states &= self.audit.difference.is_none();
        self.audit
    }

    /// Has the interpreter answer all that has been recorded. The `excuse` is for a mere part of
    /// the initial states.
    fn compare(&mut self, excuse: &str, must_stop: fn(&StopToken) -> bool) {
        let (mut auditor, audit) = (Auditor::new(self.model, self.program), &mut self.audit);
        if let InitialStates::SoFar(generated, rest) = &self.initial {
            audit.omits_initial_states = !audit.agrees(match rest {
                _ if must_stop(self.stop) => Err(no_answer("the run was stopped")),
                Rest::None => auditor.initial_states(generated),
                Rest::MaybeMore => Err(no_answer(excuse)),
            });
            self.initial = InitialStates::Compared;
        }
        let level = |entry: &Entry| match entry {
            Entry::Recorded(record) => record.invariants.as_ref().map(|answer| answer.0),
            Entry::Compared(_) => None,
        };
        // The first difference is then the one nearest to the start.
        let mut entries: Vec<_> = self.entries.iter_mut().collect();
        entries.sort_by_key(|(_, entry)| level(entry));
        for ((_, state), entry) in entries {
            let Entry::Recorded(record) = entry else { continue };
            if audit.difference.is_none() && !must_stop(self.stop) {
                let agrees = auditor.record(audit, state, record);
                *entry = Entry::Compared(agrees || audit.difference.is_some());
            }
        }
        self.entries.retain(|_, entry| matches!(entry, Entry::Compared(_)));
    }

    /// Changes the state's record, if the state is in the sample.
    fn update(&mut self, state: Reached, change: impl FnOnce(&mut Record)) {
        let hash =
            FxBuildHasher.hash_one((self.era, state.codes)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_full = self.entries.len() >= self.size;
        if is_full && self.entries.last_key_value().is_none_or(|(last, _)| hash > last.0) {
            return;
        }
        let entry = self.entries.entry((hash, state.codes.into()));
        if let Entry::Recorded(record) = entry.or_insert_with(|| Entry::Recorded(Box::default())) {
            change(record);
        }
        if self.entries.len() > self.size {
            self.entries.pop_last();
        }
    }
}

impl Observer<Program> for AuditSample<'_> {
    fn observe(&mut self, seen: Observation<'_, Box<Fault>>, _: &mut SpareWorker<'_, Program>) {
        match seen {
            Observation::Initial { steps, rest } => {
                if let InitialStates::None = self.initial {
                    self.initial = InitialStates::SoFar(Generated::default(), rest);
                }
                if let InitialStates::SoFar(generated, known_rest) = &mut self.initial {
                    generated.add(&[], &steps);
                    *known_rest = rest;
                }
            }
            Observation::Found { state, fault, .. } => self.update(state, |record| {
                let answer = fault.map_or(Answer::AllHold, |fault| answer(fault));
                record.invariants.get_or_insert((state.level, answer));
            }),
            Observation::Expanded { state, steps } => self.update(state, |record| {
                if record.successors.is_none() {
                    let (_, generated) =
                        record.successors.insert((state.level, Generated::default()));
                    generated.add(state.codes, &steps);
                }
            }),
            Observation::Labelled { state, to, labels } => self.update(state, |record| match to {
                Some(to) => {
                    _ = record.step_labels.entry(to.into()).or_insert_with(|| labels.clone())
                }
                None => _ = record.labels.get_or_insert_with(|| (state.level, labels.clone())),
            }),
            Observation::Forgetting => {
                self.compare("the initial states do not all fit in memory", StopToken::is_set);
                self.era += 1;
            }
            Observation::Missed => {}
        }
    }

    /// Only the answers that this run has used are audited.
    fn interest(&self) -> Interest {
        Interest { earlier: Earlier::Ignored, ..Interest::ALL }
    }
}

impl Generated {
    fn add(&mut self, source: &[Code], steps: &Steps<Box<Fault>>) {
        let first = self.states.len();
        self.states.extend(steps.successors.iter().map(|&successor| Produced {
            state: match successor {
                Successor::State { state, .. } => Some(state.into()),
                Successor::Unchanged { .. } => Some(source.into()),
                Successor::Discarded { .. } => None,
            },
            invariants: Answer::AllHold,
            properties: Answer::AllHold,
        }));
        for &(after, fault) in steps.violations.iter().filter(|violation| violation.0 > 0) {
            let produced = &mut self.states[first + after - 1];
            match fault.cause {
                Cause::Invariant(_) => produced.invariants = answer(fault),
                _ => produced.properties = answer(fault),
            }
        }
        self.has_failed = steps.end == StepsEnd::Failed;
        // The checks of the last state may be what failed.
        if let Some(last) = self.states.last_mut().filter(|_| self.has_failed) {
            (last.invariants, last.properties) = (Answer::Failed, Answer::Failed);
        }
    }
}

fn answer(fault: &Fault) -> Answer {
    match &fault.cause {
        Cause::Invariant(violation)
        | Cause::InitialProperty(violation)
        | Cause::ActionProperty(violation) => Answer::False(violation.property.name.clone()),
        _ => Answer::Failed,
    }
}

//! The engine's answers for some of the states.
//!
//! The sample is the states with the least hashes, so every state of a search has the same chance
//! to be in it, however long the search turns out to be.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxBuildHasher;
use tlars_check::{Code, DiskError, Labels, Rest, States};

pub(crate) type State = Box<[Code]>;
type Records = BTreeMap<(u64, State), Record>;

pub struct Sample {
    size: usize,
    /// No state with a greater hash can get in any more.
    threshold: AtomicU64,
    records: Mutex<Records>,
    initial: Mutex<Option<InitialStates>>,
}

/// Those of the portions so far.
pub(crate) struct InitialStates {
    pub(crate) generated: Generated,
    pub(crate) rest: Rest,
}

/// Each answer comes with the level at which it was given.
#[derive(Default)]
pub(crate) struct Record {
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

impl Sample {
    pub fn new(size: usize) -> Self {
        let (records, initial) = Default::default();
        Self { size, threshold: AtomicU64::new(u64::MAX), records, initial }
    }

    /// Drops the states that workers ran ahead to, but that the search never counted.
    pub fn restrict_to(&mut self, states: &States) -> Result<(), DiskError> {
        let records = self.records.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut found = std::mem::take(records);
        for number in 0..states.len() {
            let state = states.get(number)?;
            records.extend(found.remove_entry(&(hash(&state), state.into())));
        }
        Ok(())
    }

    /// Changes the state's record, if the state is in the sample.
    #[inline]
    pub(crate) fn update(&self, state: &[Code], change: impl FnOnce(&mut Record)) {
        let hash = hash(state);
        if hash > self.threshold.load(Relaxed) {
            return;
        }
        let mut records = self.records.lock().unwrap_or_else(PoisonError::into_inner);
        change(records.entry((hash, state.into())).or_default());
        if records.len() > self.size {
            records.pop_last();
            self.threshold.store(records.last_key_value().map_or(0, |last| last.0.0), Relaxed);
        }
    }

    /// Adds what is new among the initial states that follow the first `skipped`.
    pub(crate) fn add_initial(
        &self,
        skipped: u64,
        rest: Rest,
        portion: impl FnOnce() -> Generated,
    ) {
        let mut initial = self.initial.lock().unwrap_or_else(PoisonError::into_inner);
        let none = || InitialStates { generated: Generated::default(), rest: Rest::MaybeMore };
        let initial = initial.get_or_insert_with(none);
        let known = (initial.generated.states.len() as u64).checked_sub(skipped);
        let Some(known) = known.filter(|_| initial.rest == Rest::MaybeMore) else { return };
        let Generated { states, has_failed } = portion();
        initial.generated.states.extend(states.into_iter().skip(known as usize));
        (initial.generated.has_failed, initial.rest) = (has_failed, rest);
    }

    pub(crate) fn take_initial(&mut self) -> Option<InitialStates> {
        self.initial.get_mut().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// From the start of the search to its end.
    pub(crate) fn into_records(self) -> Vec<(State, Record)> {
        let records = self.records.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut records: Vec<_> = records.into_iter().map(|(key, it)| (key.1, it)).collect();
        records.sort_by_key(|(_, record)| record.invariants.as_ref().map(|answer| answer.0));
        records
    }
}

fn hash(state: &[Code]) -> u64 {
    FxBuildHasher.hash_one(state).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

//! The buffer into which a system writes initial states and successors.

use crate::{ActionId, Code, Shape};

/// Generated states in order, and the violations seen among them.
///
/// The action given with an initial state is ignored.
#[derive(Debug)]
pub struct Successors<Fault> {
    shape: Shape,
    pub(crate) steps: Vec<Generated>,
    /// One row for each recorded step.
    states: Vec<Code>,
    /// One row for each recorded step, if the shape has keys.
    keys: Vec<Code>,
    pub(crate) recorded: usize,
    /// One row for each discarded step.
    discarded: Vec<Code>,
    /// Each with the number of steps generated before it was raised.
    pub(crate) violations: Vec<(usize, Fault)>,
}

/// One generated state, as [`Successors::iter`] shows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Successor<'a> {
    /// `key` is the state itself when the shape has no key columns.
    State {
        action: ActionId,
        state: &'a [Code],
        key: &'a [Code],
    },
    Unchanged {
        action: ActionId,
    },
    Discarded {
        action: ActionId,
        state: &'a [Code],
    },
}

impl<Fault> Successors<Fault> {
    pub fn new(shape: Shape) -> Self {
        Self {
            shape,
            steps: Vec::new(),
            states: Vec::new(),
            keys: Vec::new(),
            recorded: 0,
            discarded: Vec::new(),
            violations: Vec::new(),
        }
    }

    /// Adds a state of a system without keys. Coverage takes it to differ from its source.
    #[inline]
    pub fn push(&mut self, action: ActionId, state: &[Code]) {
        debug_assert!(self.shape.key_columns.is_none());
        self.record(action, state);
    }

    /// Adds a state of a system with keys.
    #[inline]
    pub fn push_keyed(&mut self, action: ActionId, state: &[Code], key: &[Code]) {
        debug_assert_eq!(self.shape.key_columns, Some(key.len()));
        self.record(action, state);
        self.keys.extend_from_slice(key);
    }

    /// Adds a successor equal to its source. It counts and prevents deadlock.
    #[inline]
    pub fn push_unchanged(&mut self, action: ActionId) {
        self.steps.push(Generated::new(action, SuccessorKind::Unchanged));
    }

    /// Adds a state outside the constraints. It counts and prevents deadlock, but is not
    /// recorded, so the system must check its invariants.
    #[inline]
    pub fn discard(&mut self, action: ActionId, state: &[Code]) {
        self.discarded.extend_from_slice(state);
        self.steps.push(Generated::new(action, SuccessorKind::Discarded));
    }

    /// Reports that a property is false of the state added last. If that state is new and
    /// breaks an invariant, the invariant comes first.
    #[cold]
    pub fn violation(&mut self, fault: Fault) {
        self.violations.push((self.steps.len(), fault));
    }

    /// The number of states generated, whether recorded or not.
    #[inline]
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// How many are neither unchanged nor discarded.
    pub fn recorded(&self) -> usize {
        self.recorded
    }

    /// Roughly what it takes a search to tell which of these are new.
    pub fn bytes_in_search(&self) -> usize {
        self.len() * self.shape.bytes_of_step()
    }

    /// Moves over all that `other` holds.
    #[inline]
    pub fn append(&mut self, other: &mut Self) {
        let before = self.len();
        self.violations.extend(other.take_violations().map(|(after, it)| (before + after, it)));
        self.steps.append(&mut other.steps);
        self.states.append(&mut other.states);
        self.keys.append(&mut other.keys);
        self.discarded.append(&mut other.discarded);
        self.recorded += std::mem::take(&mut other.recorded);
    }

    pub fn clear(&mut self) {
        self.steps.clear();
        self.states.clear();
        self.keys.clear();
        self.discarded.clear();
        self.recorded = 0;
        self.violations.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = Successor<'_>> {
        let (mut rows, mut discarded) = (0, &self.discarded[..]);
        self.steps.iter().map(move |step| {
            let action = step.action();
            match step.successor_kind() {
                SuccessorKind::Recorded => {
                    rows += 1;
                    Successor::State {
                        action,
                        state: self.state(rows - 1),
                        key: self.key(rows - 1),
                    }
                }
                SuccessorKind::Unchanged => Successor::Unchanged { action },
                SuccessorKind::Discarded => {
                    let state = discarded.split_off(..self.shape.state_columns);
                    Successor::Discarded { action, state: state.expect("each has its row") }
                }
            }
        })
    }

    /// Each comes with the number of states generated when it was reported, so it concerns the
    /// item of [`iter`](Self::iter) before that index.
    pub fn violations(&self) -> impl Iterator<Item = (usize, &Fault)> {
        self.violations.iter().map(|(after, fault)| (*after, fault))
    }

    /// Removes the [`violations`](Self::violations).
    pub fn take_violations(&mut self) -> impl Iterator<Item = (usize, Fault)> + '_ {
        self.violations.drain(..)
    }

    pub(crate) fn add(&mut self, successor: Successor) {
        match successor {
            Successor::State { action, state, key } if self.shape.key_columns.is_some() => {
                self.push_keyed(action, state, key);
            }
            Successor::State { action, state, .. } => self.push(action, state),
            Successor::Unchanged { action } => self.push_unchanged(action),
            Successor::Discarded { action, state } => self.discard(action, state),
        }
    }

    /// The keys of the recorded states, end to end.
    pub(crate) fn keys(&self) -> &[Code] {
        if self.shape.key_columns.is_some() { &self.keys } else { &self.states }
    }

    pub(crate) fn bytes(&self) -> usize {
        let rows = [&self.states, &self.keys, &self.discarded].map(Vec::capacity);
        (self.steps.capacity() + rows.iter().sum::<usize>()) * size_of::<Code>()
    }

    #[inline]
    pub(crate) fn state(&self, row: usize) -> &[Code] {
        &self.states[row * self.shape.state_columns..][..self.shape.state_columns]
    }

    #[inline]
    pub(crate) fn key(&self, row: usize) -> &[Code] {
        match self.shape.key_columns {
            Some(columns) => &self.keys[row * columns..][..columns],
            None => self.state(row),
        }
    }

    #[inline]
    fn record(&mut self, action: ActionId, state: &[Code]) {
        debug_assert_eq!(state.len(), self.shape.state_columns);
        self.steps.push(Generated::new(action, SuccessorKind::Recorded));
        self.states.extend_from_slice(state);
        self.recorded += 1;
    }
}

/// An action and what became of the state that it generated, in one word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Generated(pub(crate) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SuccessorKind {
    Recorded,
    Unchanged,
    Discarded,
}

impl Generated {
    #[inline]
    pub(crate) fn new(action: ActionId, successor_kind: SuccessorKind) -> Self {
        Self(action.0 << 2 | successor_kind as u32)
    }

    #[inline]
    pub(crate) fn action(self) -> ActionId {
        ActionId(self.0 >> 2)
    }

    #[inline]
    pub(crate) fn successor_kind(self) -> SuccessorKind {
        match self.0 & 3 {
            0 => SuccessorKind::Recorded,
            1 => SuccessorKind::Unchanged,
            _ => SuccessorKind::Discarded,
        }
    }
}

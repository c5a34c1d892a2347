//! How anything else gets to see the states. The search knows none of its observers.
//!
//! An observer hears only of work that counts, in the order of one thread, and one call at a time.

mod sample;

pub use sample::Sample;

use crate::store::{Parcel, StateId};
use crate::{Code, Labels, Rest, Successor, Successors, System, Worker};

pub trait Observer<S: System>: Send {
    /// Codes, values and faults last only until [`Observation::Forgetting`]. A [`KeptState`] can
    /// outlast it.
    fn observe(&mut self, observation: Observation<'_, S::Fault>, spare: &mut SpareWorker<'_, S>);

    /// Asked again every so often. An observer may be shown more, if another wants that.
    fn interest(&self) -> Interest;

    /// The states whose [traces](crate::History::trace_to) it will ask for. Their initial states
    /// are found while the search can still keep to its budget.
    fn wanted_traces(&self) -> Vec<u64> {
        Vec::new()
    }
}

pub enum Observation<'a, Fault> {
    /// A portion of what the initial predicate generates. The new ones are then `Found`.
    Initial { steps: Steps<'a, Fault>, rest: Rest },
    /// A new state, with its key and any fault of its invariants. Under a symmetry or a view it
    /// stands for all states with that key. A walk has no keys, and may find a state again.
    Found { state: Reached<'a>, key: &'a [Code], fault: Option<&'a Fault> },
    /// The steps from a state that was `Found` earlier. Their targets may be `Found` later.
    Expanded { state: Reached<'a>, steps: Steps<'a, Fault> },
    /// The temporal predicates that hold of a state, or of its step `to` another.
    Labelled { state: Reached<'a>, to: Option<&'a [Code]>, labels: &'a Labels },
    /// A resumed checkpoint has states that cannot be shown, since it has only their fingerprints.
    Missed,
    /// After this call no earlier code, value or fault may be used.
    Forgetting,
}

#[derive(Debug, Clone, Copy)]
pub struct Reached<'a> {
    /// From zero, in the order of discovery. On a walk, it is the place there.
    pub number: u64,
    /// Initial states have level 1.
    pub level: u64,
    pub codes: &'a [Code],
}

pub struct Steps<'a, Fault> {
    pub successors: &'a [Successor<'a>],
    /// Each with the number of successors that had been generated when it was raised.
    pub violations: &'a [(usize, &'a Fault)],
    pub end: StepsEnd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StepsEnd {
    Whole,
    /// These are all, but the search ended before it came to the last.
    Cut,
    /// An error came in place of any further one.
    Failed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Interest {
    /// It wants to see the states found whose numbers are multiples of this power of two.
    pub stride: u64,
    /// Whether it wants the steps and their labels.
    pub steps: bool,
    pub earlier: Earlier,
}

/// What an observer makes of the states in a checkpoint that is resumed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Earlier {
    Ignored,
    /// They are shown again, without their faults and labels, or else they are `Missed`.
    Wanted,
    /// The same, but a checkpoint that cannot show them is refused.
    Needed,
}

impl Interest {
    pub const ALL: Self = Self { stride: 1, steps: true, earlier: Earlier::Needed };
    pub const NONE: Self = Self { stride: 1 << 63, steps: false, earlier: Earlier::Ignored };
}

/// A worker for what is no part of the search. It prints nothing, and is made when first needed.
pub struct SpareWorker<'a, S: System> {
    system: &'a S,
    worker: Option<S::Worker<'a>>,
}

impl<'a, S: System> SpareWorker<'a, S> {
    pub fn new(system: &'a S) -> Self {
        Self { system, worker: None }
    }

    pub fn system(&self) -> &'a S {
        self.system
    }

    pub fn get(&mut self) -> &mut S::Worker<'a> {
        self.worker.get_or_insert_with(|| {
            let mut worker = self.system.worker();
            worker.silence();
            worker
        })
    }
}

/// A state that outlasts its codes, if it is packed before they are forgotten.
#[derive(Debug, Clone)]
pub enum KeptState {
    Codes(Box<[Code]>),
    Packed(Vec<u8>),
}

impl KeptState {
    pub fn pack(&mut self, worker: &mut impl Worker) {
        if let Self::Codes(codes) = self {
            *self = Self::Packed(Parcel::of_one(worker, StateId::NONE, codes).bytes);
        }
    }

    pub fn codes(&self, worker: &mut impl Worker) -> Box<[Code]> {
        let mut codes = Vec::new();
        match self {
            Self::Codes(kept) => codes.extend(kept),
            Self::Packed(bytes) => {
                worker.read_states(bytes, 1, &mut codes).expect("a worker has written them");
            }
        }
        codes.into()
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Codes(codes) => size_of_val(&**codes),
            Self::Packed(bytes) => bytes.len(),
        }
    }
}

/// What some steps were generated from.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Initial(Rest),
    State(Reached<'a>),
}

/// The observers of one search or simulation.
pub(crate) struct Observers<'a, S: System> {
    pub(crate) all: Vec<&'a mut dyn Observer<S>>,
    pub(crate) spare: SpareWorker<'a, S>,
}

impl<'a, S: System> Observers<'a, S> {
    pub(crate) fn new(system: &'a S, all: Vec<&'a mut (dyn Observer<S> + '_)>) -> Self {
        Self { all: all.into_iter().map(|it| it as _).collect(), spare: SpareWorker::new(system) }
    }

    pub(crate) fn show<'b>(&mut self, observation: impl Fn() -> Observation<'b, S::Fault>)
    where
        S::Fault: 'b,
    {
        self.all.iter_mut().for_each(|it| it.observe(observation(), &mut self.spare));
    }

    pub(crate) fn want_steps(&self) -> bool {
        self.all.iter().any(|it| it.interest().steps)
    }

    /// Shows all that is in a buffer.
    pub(crate) fn show_steps(&mut self, origin: Origin, out: &Successors<S::Fault>, end: StepsEnd) {
        if !self.want_steps() {
            return;
        }
        let (successors, violations) =
            (Vec::from_iter(out.iter()), Vec::from_iter(out.violations()));
        let steps = || Steps { successors: &successors, violations: &violations, end };
        self.show(|| match origin {
            Origin::State(state) => Observation::Expanded { state, steps: steps() },
            Origin::Initial(rest) => Observation::Initial { steps: steps(), rest },
        });
    }

    /// Afterwards they hold neither codes nor a worker.
    pub(crate) fn forget(&mut self) {
        self.show(|| Observation::Forgetting);
        self.spare.worker = None;
    }
}

impl StepsEnd {
    pub(crate) fn of<T, Fault>(result: &Result<T, Fault>) -> Self {
        if result.is_ok() { Self::Whole } else { Self::Failed }
    }
}

//! What the search needs to know of the thing it searches.

use std::io;

use crate::{Code, Labels, Shape, Successors};

/// A transition system and the safety properties that it should have.
pub trait System: Sync {
    /// A violated property or a failed evaluation. The search only passes it on.
    type Fault: Send;
    type Worker<'a>: Worker<Fault = Self::Fault>
    where
        Self: 'a;

    fn shape(&self) -> Shape;

    /// Workers hold caches, so make one for each thread and keep it.
    fn worker(&self) -> Self::Worker<'_>;

    /// Whether a fault is only the system's wish to end the search. What has been explored by
    /// then is still searched for liveness violations.
    fn is_request_to_stop(&self, _fault: &Self::Fault) -> bool {
        false
    }

    /// The memory that the system and its workers hold.
    fn resident_bytes(&self) -> usize;

    /// If so, work that is done twice shows.
    fn prints(&self) -> bool {
        false
    }

    /// Whether [`forget_codes`](Self::forget_codes) may be called. If so, the search may also do
    /// any of its work twice, and expects the same answers.
    fn can_forget_codes(&self) -> bool {
        false
    }

    /// Frees what the codes stand for, and hands them out from zero again. Afterwards the system
    /// takes about as much memory as it did before it had a worker.
    ///
    /// # Safety
    ///
    /// The system can forget its codes, and none of its workers or faults exists.
    #[allow(unsafe_code)]
    unsafe fn forget_codes(&self) {}

    /// Writes what the codes handed out so far stand for, and takes about `memory` bytes for it
    /// at most.
    fn save_codes(&self, out: &mut dyn io::Write, memory: usize) -> io::Result<()>;

    /// Gives a system that has handed out no code the meanings that `save_codes` wrote.
    fn restore_codes(&self, input: &mut dyn io::Read) -> io::Result<()>;

    /// Whether every code of a state and its key stands for something. Without key columns, the
    /// key is the state.
    fn knows_codes(&self, state: &[Code], key: &[Code]) -> bool;
}

pub trait Worker: Send {
    type Fault;

    /// Adds the initial states in order. Those added before an error count.
    fn initial_states(&mut self, out: &mut Successors<Self::Fault>) -> Result<(), Self::Fault>;

    /// Adds some of them: those of this portion, of which there is one at least unless none is left.
    fn some_initial_states(
        &mut self,
        _portion: Portion,
        out: &mut Successors<Self::Fault>,
    ) -> Result<Rest, Self::Fault> {
        self.initial_states(out).map(|()| Rest::None)
    }

    /// Adds the successors of `state` in order. Those added before an error count.
    fn successors(
        &mut self,
        state: &[Code],
        position: &Position,
        out: &mut Successors<Self::Fault>,
    ) -> Result<(), Self::Fault>;

    /// Adds some of the successors, chosen by `seed`, so that each has a chance. Unless a state is
    /// recorded among them, they are all. If there may be more, the state may be expanded again.
    fn some_successors(
        &mut self,
        state: &[Code],
        position: &Position,
        _seed: u64,
        out: &mut Successors<Self::Fault>,
    ) -> Result<Rest, Self::Fault> {
        self.successors(state, position, out).map(|()| Rest::None)
    }

    /// From here on it prints nothing, since its work is no part of the search.
    fn silence(&mut self) {}

    /// A hint that these states, which are end to end, are the next to be expanded.
    fn anticipate_successors(&mut self, _states: &[Code]) {}

    /// A hint that these are the next to be checked.
    fn anticipate_checks(&mut self, _states: &[Code]) {}

    /// Checks the invariants of a state that has not been seen before.
    fn check_state(&mut self, state: &[Code], position: &Position) -> Checked<Self::Fault>;

    /// Sets the temporal formulas' state predicates that hold in `state`. At `position`, its
    /// successors have been counted and queued.
    fn label_state(
        &mut self,
        state: &[Code],
        position: &Position,
        out: &mut Labels,
    ) -> Result<(), Self::Fault>;

    /// Sets the temporal formulas' action predicates that hold of a step.
    fn label_step(
        &mut self,
        from: &[Code],
        to: &[Code],
        position: &Position,
        out: &mut Labels,
    ) -> Result<(), Self::Fault>;

    /// A hash of what a key stands for, whose bits are as good as random. Checkpoints hold it, so
    /// it is the same in every process and every release. Without key columns, the key is the state.
    fn fingerprint(&mut self, key: &[Code]) -> u128;

    /// Writes what these states, which are end to end, stand for. Checkpoints hold these bytes too.
    /// Only `out` can make it fail.
    fn write_states(&mut self, states: &[Code], out: impl io::Write) -> io::Result<()>;

    /// Appends the codes of the `count` states that `write_states` wrote, here or in another
    /// process. Any other bytes are an error or some other states, and never a panic.
    fn read_states(&mut self, bytes: &[u8], count: usize, out: &mut Vec<Code>) -> io::Result<()>;
}

/// A run of the initial states, so that they need not all be in memory at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Portion {
    /// How many are generated before it, whether or not they would be recorded. They take no memory.
    pub skipped: u64,
    /// It ends once its [rows](Successors::bytes_in_search) and their new values take this much.
    pub bytes: usize,
}

/// What is left after some were taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    None,
    MaybeMore,
}

pub enum Checked<Fault> {
    Fine,
    /// A property is false. The search can go on if it was asked to.
    Violated(Fault),
    /// The check itself failed, which ends the search.
    Failed(Fault),
}

impl<Fault> Checked<Fault> {
    pub fn fault(self) -> Option<Fault> {
        match self {
            Self::Fine => None,
            Self::Violated(fault) | Self::Failed(fault) => Some(fault),
        }
    }
}

/// Where the search is. Unless the system is sequential, only `level` is exact.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Position {
    /// The level of the state at hand. Initial states have level 1.
    pub level: u64,
    pub generated: u64,
    pub distinct: u64,
    pub queued: u64,
    /// The walks that a simulation has begun.
    pub walks: u64,
}

impl Position {
    /// For work beside the search, which knows only the level.
    pub fn at(level: u64) -> Self {
        Self { level, ..Self::default() }
    }
}

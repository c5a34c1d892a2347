//! What a caller can ask of a search, and what it hears while the search runs.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tlars_world::{Native, StopToken, World};

use crate::liveness::Problem;
use crate::{Counts, Group, Identity, Peers, ProcessFailure, ScratchFolder};

#[derive(Clone)]
pub struct Options<'a> {
    /// The number of threads. Zero means one for each core.
    pub workers: usize,
    pub order: Order,
    pub check_deadlock: bool,
    /// The temporal properties to check, over the predicates that workers label with.
    pub temporal: Option<&'a Problem>,
    /// Go on past violated invariants, violated action properties and deadlocks.
    pub keep_going: bool,
    /// The most violations to keep under `keep_going`. At least one is kept.
    pub max_violations: usize,
    /// Stop before the first state whose successors would take the distinct states past this.
    pub max_states: Option<u64>,
    pub world: Arc<dyn World>,
    pub stop: StopToken,
    /// When the time is up, still look for a liveness violation in what has been explored.
    pub checks_liveness_in_overtime: bool,
    /// The memory budget in bytes. The default is most of what the machine allows.
    pub memory: Option<usize>,
    /// Whether the budget is for all that the process holds, rather than for the search alone.
    pub is_alone_in_process: bool,
    /// Past this, states are told apart by fingerprints. Exact ones have numbers of 32 bits.
    pub most_exact_states: u32,
    /// Where states go past the budget.
    pub scratch: Arc<ScratchFolder>,
    pub checkpoint: Option<Checkpointing>,
    /// The folder of a checkpoint to go on from. The system must not have handed out a code.
    pub resume: Option<PathBuf>,
    pub identity: Identity,
    pub notes: Option<&'a dyn Notes>,
    /// The processes that share the search, if it is shared.
    pub peers: Option<&'a dyn Peers>,
    /// Every process calls it on each occasion. It must fail in all or in none.
    pub compare_with_others: Option<&'a Comparison<'a>>,
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    /// Told why, if the search goes on with a checkpoint folder that it could not lock.
    pub on_lock_failure: Option<&'a (dyn Fn(&std::io::Error) + Sync)>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            workers: 0,
            order: Order::default(),
            check_deadlock: true,
            temporal: None,
            keep_going: false,
            max_violations: 100,
            max_states: None,
            world: Arc::new(Native),
            stop: StopToken::default(),
            checks_liveness_in_overtime: false,
            memory: None,
            is_alone_in_process: false,
            // The rest is for the batch that passes this.
            most_exact_states: 4_000_000_000,
            scratch: ScratchFolder::new(None),
            checkpoint: None,
            resume: None,
            identity: Identity::default(),
            notes: None,
            peers: None,
            compare_with_others: None,
            progress: None,
            on_lock_failure: None,
        }
    }
}

pub type Comparison<'a> = dyn Fn(&mut Group, Occasion) -> Result<(), ProcessFailure> + Sync + 'a;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// After a failure, the search ends without this checkpoint.
    Checkpoint,
    /// The last exchanges. What a failure makes of the result is for the caller to say.
    End,
}

/// Which of the queued states is expanded next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Order {
    /// The oldest, so that a trace is a shortest one.
    #[default]
    BreadthFirst,
    /// The newest, on one thread.
    DepthFirst,
}

/// Checkpoints are written periodically, and when a search stops incomplete.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Checkpointing {
    pub folder: PathBuf,
    pub every: Duration,
}

/// What the caller keeps in each checkpoint, or in each process's part of one, as bytes that mean
/// nothing to the search. A checkpoint of format version 1 or 2 has none. An error is the reason
/// for a refusal.
pub trait Notes: Sync {
    /// Called for each checkpoint, while no worker is running.
    fn write(&self) -> Vec<u8>;

    /// Called before any state of the checkpoint is loaded.
    fn resume(&self, saved: Option<&[u8]>) -> Result<(), String>;

    /// Whether a checkpoint that is not being resumed is of this very search, so that nothing is
    /// lost if it is replaced by one that has come as far.
    fn compare(&self, saved: Option<&[u8]>) -> Result<(), String>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// Sent about ten times a second, and never by a search that ends sooner.
    Searching(Counts),
    /// This level is about to be expanded. Of a long search, only some levels are told.
    Level(u64),
    /// A checkpoint was loaded. The search goes on from the depth in the counts.
    Resumed(Counts),
    Checkpointed(Counts),
    /// The search has outgrown its memory budget, and will be slower from here on.
    Spilling(Counts),
    CheckingLiveness(Counts),
    /// The system is about to forget its codes.
    Forgetting,
    /// The search is over and has found a violation. Sent at each step of finding its trace again.
    Replaying,
}

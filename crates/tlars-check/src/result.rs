//! What a search found.

use std::io;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use thiserror::Error;
use tlars_world::StopReason;

use crate::liveness::{Evidence, LoopBack, Violation, Visit};
use crate::successors::{Generated, SuccessorKind};
use crate::{ActionId, Code, DiskError, History, Labels, Position, ProcessFailure, Shape};

#[derive(Debug)]
pub struct SearchResult<Fault> {
    /// Under keep-going, a violation takes precedence over an incomplete search.
    pub conclusion: Conclusion<Fault>,
    /// Under keep-going, what was found after the conclusion's violation, in order. Each is a
    /// `Fault`, a `Deadlock` or a `Liveness`. One that ended the search comes last.
    pub further_violations: Vec<Conclusion<Fault>>,
    /// The violations past [`Options::max_violations`](crate::Options::max_violations).
    pub violations_left_out: u64,
    /// Why the search was cut short, when the conclusion is a violation found before that.
    pub cut_short: Option<Incomplete>,
    pub counts: Counts,
    /// Indexed by action.
    pub coverage: Vec<Coverage>,
    pub vacuity: Option<Vacuity>,
    /// The search stopped early and its checkpoint folder can be resumed from.
    pub resumable: bool,
    /// Absent if the search could not start.
    pub history: Option<History>,
}

impl<Fault> SearchResult<Fault> {
    /// Of a search that has found nothing.
    pub(crate) fn new(conclusion: Conclusion<Fault>, shape: Shape) -> Self {
        Self {
            conclusion,
            further_violations: Vec::new(),
            violations_left_out: 0,
            cut_short: None,
            counts: Counts::default(),
            coverage: vec![Coverage::default(); shape.actions],
            vacuity: None,
            resumable: false,
            history: None,
        }
    }
}

/// Why finding no violation of the temporal properties has not shown them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Vacuity {
    /// No behavior is fair, and no constraint is to blame.
    NoFairBehavior,
    /// A step from this state is discarded, no fair behavior that is left passes through it, and
    /// the property with this index is still undecided there.
    CutOff { property: usize, state: Box<[Code]> },
}

#[derive(Debug)]
pub enum Conclusion<Fault> {
    /// Every reachable state was explored and nothing is wrong.
    Complete,
    /// The trace ends at the state checked, or at the source of the step being generated.
    /// It is empty for a fault raised while generating initial states.
    Fault {
        fault: Fault,
        trace: Trace,
    },
    Deadlock {
        trace: Trace,
    },
    Liveness(Counterexample),
    Incomplete(Incomplete),
    /// The search could not start, or cannot vouch for what it found.
    Error(SearchError),
}

pub type Trace = Vec<Step>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    /// The first action that leads here from the state before. There is none for an initial
    /// state, a stuttering step, or a step of a sequential system that could not be repeated.
    pub action: Option<ActionId>,
    pub state: Box<[Code]>,
}

/// A fair behavior that violates a temporal property, or a beginning that settles as much.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Counterexample {
    /// The index of the property.
    pub property: usize,
    pub trace: Trace,
    pub ending: LassoEnd,
    /// The state predicates that hold in each state of the trace.
    pub state_labels: Vec<Labels>,
    /// The action predicates that hold of the step that leaves each state of the trace.
    pub step_labels: Vec<Labels>,
    /// Whether some step only leads to a state with the same key as the next one, and no behavior
    /// of the system was found to go the same way.
    pub is_only_among_keys: bool,
}

impl Counterexample {
    pub(crate) fn new<'a>(
        property: usize,
        trace: Trace,
        ending: LassoEnd,
        visits: impl IntoIterator<Item = &'a Visit>,
    ) -> Self {
        let labels = visits.into_iter().map(|it| (it.state_labels.clone(), it.step_labels.clone()));
        let (state_labels, step_labels) = labels.unzip();
        Self { property, trace, ending, state_labels, step_labels, is_only_among_keys: false }
    }

    /// The index of the state that follows the last. An open end counts as stuttering.
    pub fn loop_start(&self) -> usize {
        match self.ending {
            LassoEnd::Open | LassoEnd::Stuttering => self.trace.len() - 1,
            LassoEnd::BackTo { index, .. } => index,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LassoEnd {
    /// The property is false however the behavior goes on.
    Open,
    /// The last state repeats for ever.
    Stuttering,
    /// The last state leads back to the state at this index of the trace.
    BackTo { index: usize, action: Option<ActionId> },
}

impl LassoEnd {
    /// `action` is that of the step from the lasso's last visit.
    pub(crate) fn of(violation: &Violation, action: Option<ActionId>) -> Self {
        match (violation.evidence, violation.lasso.ending) {
            (Evidence::Prefix, _) => Self::Open,
            (Evidence::Lasso, LoopBack::Stuttering) => Self::Stuttering,
            (Evidence::Lasso, LoopBack::BackTo(index)) => Self::BackTo { index, action },
        }
    }
}

/// The figures of TLC's two summary lines. `--json` gives these fields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub generated: u64,
    pub distinct: u64,
    pub queued: u64,
    pub depth: u64,
    /// The distinct initial states.
    pub initial: u64,
}

impl Counts {
    /// With those of another process. They come from outside, so the sum leaves room to count on.
    pub(crate) fn plus(self, other: Self) -> Self {
        let sum = |own: u64, other| own.saturating_add(other).min(u64::MAX / 2);
        Self {
            generated: sum(self.generated, other.generated),
            distinct: sum(self.distinct, other.distinct),
            queued: sum(self.queued, other.queued),
            depth: self.depth.max(other.depth),
            initial: sum(self.initial, other.initial),
        }
    }

    /// The position once the next state, which is at this level, has left the queue.
    pub(crate) fn position(self, level: u64) -> Position {
        let Self { generated, distinct, queued, .. } = self;
        Position { level, generated, distinct, queued: queued.saturating_sub(1), walks: 0 }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    /// The successors that the action generated.
    pub fired: u64,
    /// Those of them that were not added as unchanged.
    pub changed: u64,
    /// The distinct states that it was first to reach.
    pub found: u64,
}

impl Coverage {
    pub(crate) fn add(&mut self, other: &Self) {
        self.fired = self.fired.saturating_add(other.fired);
        self.changed = self.changed.saturating_add(other.changed);
        self.found = self.found.saturating_add(other.found);
    }

    #[inline]
    pub(crate) fn count(&mut self, step: Generated, times: u64) {
        self.fired += times;
        self.changed += if step.successor_kind() == SuccessorKind::Unchanged { 0 } else { times };
    }
}

#[derive(Debug, Error)]
pub enum Incomplete {
    #[error("the limit on the number of states was reached")]
    MaxStates,
    #[error("the time limit was reached")]
    MaxTime,
    #[error("the search was interrupted")]
    Interrupted,
    #[error(
        "what must stay in memory takes {}, which leaves too little of the {} allowed{}",
        size(*needed),
        size(*budget),
        because(*obstacle)
    )]
    OutOfMemory { needed: usize, budget: usize, obstacle: Option<Obstacle> },
    #[error(
        "the system refused more memory; raise any limit set by `ulimit -v` or `ulimit -d`, or \
         give a lower --memory"
    )]
    MemoryRefused,
    #[error("the initial states do not fit in the {} allowed{}", size(*budget), because(Some(*obstacle)))]
    TooManyInitialStates { budget: usize, obstacle: Obstacle },
    #[error("the model has more than {most} distinct states{}", because(Some(*obstacle)))]
    TooManyStates { most: u32, obstacle: Obstacle },
    #[error(transparent)]
    Disk(#[from] DiskError),
    #[error(transparent)]
    Process(#[from] ProcessFailure),
    /// Only the first of several processes learns what the violations are.
    #[error("the first process has the result")]
    LeftToFirst,
}

impl From<StopReason> for Incomplete {
    fn from(reason: StopReason) -> Self {
        match reason {
            StopReason::Interrupted => Self::Interrupted,
            StopReason::MemoryRefused => Self::MemoryRefused,
            StopReason::OutOfTime => Self::MaxTime,
        }
    }
}

/// Why a search cannot go by fingerprints, which it needs to let go of values or to be shared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Error)]
pub enum Obstacle {
    #[error("a search that checks liveness")]
    Temporal,
    #[error(
        "a search of a model that reads its statistics, keeps registers or draws random values"
    )]
    Sequential,
    #[error("a depth-first search")]
    DepthFirst,
    #[error("--dot, --dump, or a possibility that was not sought when it was made")]
    StatesWanted,
    #[error("a search of a model that reads the clock, or uses files or programs under --allow-io")]
    Unrepeatable,
}

fn because(obstacle: Option<Obstacle>) -> String {
    obstacle.map_or_else(String::new, |it| format!(", and {it} cannot go on by fingerprints"))
}

fn listing(differences: &[String]) -> String {
    let list = differences.join(", and in ");
    if list.is_empty() { list } else { format!(": they differ in {list}") }
}

fn size(bytes: usize) -> String {
    if bytes < 10 << 20 {
        format!("{} KiB", bytes.div_ceil(1 << 10))
    } else {
        format!("{} MiB", bytes >> 20)
    }
}

#[derive(Debug, Error)]
pub enum SearchError {
    #[error("cannot resume from {}: {reason}", folder.display())]
    Resume { folder: PathBuf, reason: Refusal },
    #[error("cannot write checkpoints to {}: {reason}", folder.display())]
    Checkpoint { folder: PathBuf, reason: Refusal },
    #[error("{0} cannot be shared among processes")]
    Unshareable(Obstacle),
    #[error("cannot start a worker thread: {0}")]
    Threads(io::Error),
    /// `property` is absent when the fairness alone is to blame.
    #[error("the temporal formula has too many interacting alternatives to be checked")]
    TooComplex { property: Option<usize> },
    /// A bug in the search or in the system, unless the system is impure.
    #[error("internal error: a counterexample was found but does not replay at state {state}")]
    Replay { state: usize },
}

/// Why a checkpoint folder cannot be used.
#[derive(Debug, Error)]
pub enum Refusal {
    #[error("there is no checkpoint in that folder")]
    Missing,
    #[error("its file `{0}` was not written by tlars")]
    Foreign(String),
    #[error("another search is using that folder")]
    InUse,
    #[error("the model reads the state of the search or keeps registers, which are not saved")]
    Sequential,
    #[error("a depth-first search has no checkpoints")]
    DepthFirst,
    #[error("the checkpoint has only fingerprints of the states, which is too little for {0}")]
    Fingerprinted(Obstacle),
    #[error("the checkpoint was made by {0} process{s}, and needs as many", s = if *.0 == 1 { "" } else { "es" })]
    Processes(usize),
    #[error("its folder `process-{holder}` holds the part that belongs in `process-{maker}`")]
    Rank { holder: usize, maker: usize },
    #[error("the processes' parts of the checkpoint do not belong together, or one is missing")]
    MixedParts,
    #[error("the checkpoint has format version {0}, which needs a later release of tlars")]
    Version(u32),
    #[error("the checkpoint is damaged: {0}")]
    Damaged(&'static str),
    /// With the names of what differs, if the checkpoint has them.
    #[error("the checkpoint was made for a different specification or configuration{}", listing(.0))]
    Mismatched(Vec<String>),
    /// The caller's reason.
    #[error("{0}")]
    Notes(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Refusal {
    /// Whether it tells of a checkpoint that is in the folder.
    pub fn is_of_another_checkpoint(&self) -> bool {
        use Refusal::{Damaged, Mismatched, MixedParts, Notes, Processes, Version};
        matches!(
            self,
            Damaged(_) | Mismatched(_) | MixedParts | Notes(_) | Processes(_) | Version(_)
        )
    }
}

//! The files from which a search can be resumed. `docs/contributing/checkpoint-format.md` defines their format.
//!
//! States are only ever appended to their file, so a checkpoint costs what was found since the
//! last. A manifest, replaced by renaming, says how much of that file counts. Neither depends on
//! how states are packed or hashed in memory.

mod bytes;
mod reader;
mod writer;

pub use reader::checkpoint_identity;
pub(crate) use reader::{Reader, Record};
pub(crate) use writer::Writer;

use crate::liveness::Problem;
use crate::store::{NO_PARENT, Number};
use crate::{Coverage, Shape};

const MAGIC: &[u8; 8] = b"tlars\0ck";
const VERSION: u32 = 1;

const MANIFEST: &str = "tlars.checkpoint";
const DRAFT: &str = "tlars.checkpoint.new";
const LOCK: &str = "tlars.lock";
/// A new search writes to the one that the existing checkpoint does not use.
const STATE_FILES: [&str; 2] = ["tlars.states-0", "tlars.states-1"];

/// What must be the same for a checkpoint to be resumed.
pub(crate) struct Model<'a> {
    pub(crate) identity: &'a [u8],
    pub(crate) shape: Shape,
    pub(crate) check_deadlock: bool,
    pub(crate) temporal: Option<&'a Problem>,
}

impl Model<'_> {
    fn outline(&self) -> [u64; 6] {
        let plus_one = |count: Option<usize>| count.map_or(0, |count| count as u64 + 1);
        [
            self.shape.state_columns as u64,
            plus_one(self.shape.key_columns),
            self.shape.actions as u64,
            self.check_deadlock.into(),
            plus_one(self.temporal.map(|problem| problem.state_predicates)),
            plus_one(self.temporal.map(|problem| problem.step_predicates)),
        ]
    }
}

/// How far a search has come.
pub(crate) struct Summary {
    pub(crate) expanded: Number,
    pub(crate) generated: u64,
    pub(crate) coverage: Vec<Coverage>,
    pub(crate) violations: Vec<Site>,
    pub(crate) left_out: u64,
}

/// Where a violation is, which is enough to raise it again.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Site {
    State(Number),
    Deadlock(Number),
    /// One of the violations reported with the successors of `source`, or with the initial
    /// states if that is [`NO_PARENT`].
    Step {
        source: Number,
        index: usize,
    },
}

impl Site {
    /// The state at which the trace ends.
    pub(crate) fn state(self) -> Option<Number> {
        let (Self::State(number) | Self::Deadlock(number) | Self::Step { source: number, .. }) =
            self;
        (number != NO_PARENT).then_some(number)
    }
}

/// The part of a state file that belongs to a checkpoint.
#[derive(Debug, Clone, Copy)]
struct Extent {
    /// An index into [`STATE_FILES`].
    file: usize,
    bytes: u64,
    checksum: u32,
    states: Number,
    /// The parent of the last state plus one, or zero if it has none. Not stored.
    link: Number,
}

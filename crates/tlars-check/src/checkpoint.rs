//! The files from which a search can be resumed. `docs/internals/checkpoint-format.md` defines their format.
//!
//! States are only ever appended to their file, so a checkpoint costs what was found since the
//! last. A manifest, replaced by renaming, says how much of that file counts. Neither depends on
//! how states are packed or hashed in memory.

mod bytes;
mod earlier;
mod fingerprinted;
mod reader;
mod writer;

pub(crate) use fingerprinted::{Part, PartReader, Place, Stamp, is_fingerprinted};
pub use reader::checkpoint_identity;
pub(crate) use reader::{Reader, Record};
pub(crate) use writer::Writer;

use serde::{Deserialize, Serialize};

use crate::liveness::Problem;
use crate::store::{NO_PARENT, Number};
use crate::{Coverage, Notes, Options, Order, Refusal, Shape};

const MAGIC: &[u8; 8] = b"tlars\0ck";

/// The kind of search that made a checkpoint.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Search {
    Exact,
    Fingerprinted,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Format {
    search: Search,
    has_notes: bool,
}

impl Format {
    /// In the order of their version numbers, from 1.
    const ALL: [Self; 4] = [
        Self { search: Search::Exact, has_notes: false },
        Self { search: Search::Fingerprinted, has_notes: false },
        Self { search: Search::Exact, has_notes: true },
        Self { search: Search::Fingerprinted, has_notes: true },
    ];

    fn of_version(version: u32) -> Option<Self> {
        Self::ALL.get(version.checked_sub(1)? as usize).copied()
    }

    fn version(self) -> u32 {
        (1..).zip(Self::ALL).find(|it| it.1 == self).expect("every format is listed").0
    }
}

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
    notes: Option<&'a dyn Notes>,
}

impl<'a> Model<'a> {
    pub(crate) fn new(shape: Shape, options: &'a Options) -> Result<Self, Refusal> {
        if shape.sequential {
            return Err(Refusal::Sequential);
        } else if options.order == Order::DepthFirst {
            return Err(Refusal::DepthFirst);
        }
        let Options { identity, check_deadlock, temporal, notes, .. } = options;
        Ok(Self {
            identity,
            shape,
            check_deadlock: *check_deadlock,
            temporal: *temporal,
            notes: *notes,
        })
    }

    fn resume_notes(&self, saved: Option<&[u8]>) -> Result<(), Refusal> {
        self.notes.map_or(Ok(()), |notes| notes.resume(saved)).map_err(Refusal::Notes)
    }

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
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Site<Id = Number> {
    State(Id),
    Deadlock(Id),
    /// One of the violations reported with the successors of `source`, or with the initial
    /// states if that is the parent which they have.
    Step {
        source: Id,
        index: usize,
    },
}

impl<Id: Copy> Site<Id> {
    /// The state at which the trace ends, or the parent of initial states.
    pub(crate) fn end(self) -> Id {
        let (Self::State(id) | Self::Deadlock(id) | Self::Step { source: id, .. }) = self;
        id
    }

    pub(crate) fn map<Other>(self, change: impl FnOnce(Id) -> Other) -> Site<Other> {
        match self {
            Self::State(id) => Site::State(change(id)),
            Self::Deadlock(id) => Site::Deadlock(change(id)),
            Self::Step { source, index } => Site::Step { source: change(source), index },
        }
    }

    fn kind(self) -> u64 {
        match self {
            Self::State(_) => 0,
            Self::Deadlock(_) => 1,
            Self::Step { index, .. } => 2 + index as u64,
        }
    }

    fn of_kind(kind: usize, id: Id) -> Self {
        match kind {
            0 => Self::State(id),
            1 => Self::Deadlock(id),
            _ => Self::Step { source: id, index: kind - 2 },
        }
    }
}

impl Site {
    pub(crate) fn state(self) -> Option<Number> {
        Some(self.end()).filter(|&number| number != NO_PARENT)
    }
}

/// The part of a state file that belongs to a checkpoint.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    /// An index into [`STATE_FILES`].
    file: usize,
    bytes: u64,
    checksum: u32,
    states: u64,
    /// The parent of the last state plus one, or zero if it has none. Not stored.
    link: Number,
}

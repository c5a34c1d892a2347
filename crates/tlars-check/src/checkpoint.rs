//! The files from which a search can be resumed. `docs/internals/checkpoint-format.md` defines their format.
//!
//! States are only ever appended to their file, so a checkpoint costs what was found since the
//! last. A manifest, replaced by renaming, says how much of that file counts. Neither depends on
//! how states are packed or hashed in memory.
//!
//! Each process has its own part. None publishes its draft until all have written theirs. So wherever
//! they are killed, all still have the parts of one checkpoint, each as its manifest or as its draft.

mod bytes;
mod reader;
mod summary;
mod writer;

pub(crate) use reader::Reader;
pub use summary::Place;
pub(crate) use summary::{Kind, Site, Stamp, Summary};
pub(crate) use writer::Writer;

use crate::store::Number;
use crate::{Options, Order, Refusal, Shape};

const MAGIC: &[u8; 8] = b"tlars\0ck";

/// A version number. They come in pairs: one for an exact search, and one for fingerprints.
#[derive(Debug, Clone, Copy)]
struct Format(u32);

impl Format {
    const EXACT: Self = Self(5);
    const FINGERPRINTED: Self = Self(6);

    fn of_version(version: u32) -> Option<Self> {
        (1..=Self::FINGERPRINTED.0).contains(&version).then_some(Self(version))
    }

    fn is_exact(self) -> bool {
        self.0 % 2 == 1
    }

    fn has_notes(self) -> bool {
        self.0 >= 3
    }

    fn has_named_identity(self) -> bool {
        self.0 >= 5
    }
}

const MANIFEST: &str = "tlars.checkpoint";
const DRAFT: &str = "tlars.checkpoint.new";
const LOCK: &str = "tlars.lock";
/// A new search writes to the one that the existing checkpoint does not use.
const STATE_FILES: [&str; 2] = ["tlars.states-0", "tlars.states-1"];

/// What must be the same for a checkpoint to be resumed.
pub(crate) struct Model<'a> {
    shape: Shape,
    options: &'a Options<'a>,
}

impl<'a> Model<'a> {
    pub(crate) fn new(shape: Shape, options: &'a Options) -> Result<Self, Refusal> {
        if shape.sequential {
            return Err(Refusal::Sequential);
        } else if options.order == Order::DepthFirst {
            return Err(Refusal::DepthFirst);
        }
        Ok(Self { shape, options })
    }

    fn outline(&self) -> [u64; 6] {
        let plus_one = |count: Option<usize>| count.map_or(0, |count| count as u64 + 1);
        [
            self.shape.state_columns as u64,
            plus_one(self.shape.key_columns),
            self.shape.actions as u64,
            self.options.check_deadlock.into(),
            plus_one(self.options.temporal.map(|problem| problem.state_predicates)),
            plus_one(self.options.temporal.map(|problem| problem.step_predicates)),
        ]
    }
}

/// The part of a state file that belongs to a checkpoint.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extent {
    /// An index into [`STATE_FILES`].
    file: usize,
    bytes: u64,
    checksum: u32,
    states: u64,
    /// The parent of the last state plus one, or zero if it has none. Not stored.
    link: Number,
}

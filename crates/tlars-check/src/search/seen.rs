//! What the driver needs of the states that it has seen, and the two ways to keep them.

use std::ops::{Deref, DerefMut};

use super::Stop;
use super::batches::Batch;
use super::chunk::{Chunk, Sources, ThreadState};
use super::exact::Exact;
use super::fingerprinted::Fingerprinted;
use crate::group::Group;
use crate::{Rest, System};

pub(super) type Threads<'t, 'a, S> = &'t mut [ThreadState<<S as System>::Worker<'a>>];

/// A set of states that is also their queue, and knows the parent of each.
pub(super) trait StateSet<'a, S: System + 'a>: Sync {
    fn census(&self) -> Census;

    /// Up to `wanted` of the states to expand next, past those that earlier batches still have.
    fn sources(
        &mut self,
        threads: Threads<'_, 'a, S>,
        skipped: usize,
        wanted: usize,
    ) -> Result<Sources, Stop>;

    /// Readies a chunk's successors for the set, on the thread that generated them.
    fn prepare(&self, thread: &mut ThreadState<S::Worker<'a>>, chunk: &mut Chunk<S::Fault>);

    /// Adds the batch's successors to the set, or has their owners do so. From here on the batch
    /// must be appended, unless the search ends.
    fn insert(
        &mut self,
        threads: Threads<'_, 'a, S>,
        batch: &mut Batch<S::Fault>,
        group: &mut Group,
    ) -> Result<(), Stop>;

    /// Has the chunk with this index [take](Chunk::take_new) its new successors. `answers` are
    /// those of its batch.
    fn sift(
        &self,
        thread: &mut ThreadState<S::Worker<'a>>,
        chunk: &mut Chunk<S::Fault>,
        index: usize,
        answers: &[Vec<u8>],
    );

    /// Queues the chunk's new states, and takes its sources off the queue.
    fn append(&mut self, chunk: &Chunk<S::Fault>, sources: &Sources);

    /// Turns to the next level, once this one is over in all processes.
    fn begin_level(&mut self);

    /// Adds to the set some more of the states that were loaded or copied, up to about this many.
    fn recall(&mut self, most: usize, group: &mut Group) -> Result<Rest, Stop>;

    /// With room for this many more states.
    fn usage(&self, more: usize) -> Usage;
}

/// The states of one process.
#[derive(Clone, Copy)]
pub(super) struct Census {
    /// That of the states being expanded, or zero while initial states are being generated.
    pub(super) level: u64,
    pub(super) depth: u64,
    pub(super) distinct: u64,
    pub(super) initial: u64,
    /// The queued states that can be expanded before another level begins.
    pub(super) current: u64,
    pub(super) queued: u64,
}

/// In bytes.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    /// The table, or the fingerprints that are in memory.
    pub(super) set: usize,
    /// What the set will add to that before the next look.
    pub(super) set_growth: usize,
    /// Whole states that could go to disk.
    pub(super) states: usize,
    pub(super) rest: usize,
}

pub(super) enum Seen<'a, S: System> {
    Exact(Box<Exact<'a, S>>),
    Fingerprinted(Box<Fingerprinted<'a, S>>),
}

impl<'a, S: System> Deref for Seen<'a, S> {
    type Target = dyn StateSet<'a, S> + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Exact(exact) => &**exact,
            Self::Fingerprinted(fingerprinted) => &**fingerprinted,
        }
    }
}

impl<S: System> DerefMut for Seen<'_, S> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Exact(exact) => &mut **exact,
            Self::Fingerprinted(fingerprinted) => &mut **fingerprinted,
        }
    }
}

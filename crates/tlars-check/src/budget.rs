//! How a memory budget is divided. Every share of it is named here.

use tlars_memory::reserved_bytes;

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

/// The bytes that a search may take.
#[derive(Debug, Clone, Copy)]
pub struct Budget(pub usize);

impl Budget {
    /// The system's caches.
    pub fn caches(self) -> usize {
        (self.0 / 8).min(512 * MIB)
    }

    /// What the system keeps to prove its view.
    pub fn proofs(self) -> usize {
        self.0 / 8
    }

    /// One pass over the edges of a graph that is written out after the search.
    pub fn export(self) -> usize {
        (self.0 / 4).max(MIB)
    }

    /// With less for each, the workers' own heaps and caches would leave next to nothing.
    pub(crate) fn most_workers(self) -> usize {
        (self.0 / (6 * MIB)).max(1)
    }

    /// What the allocator may keep after it was freed.
    pub(crate) fn free_memory(self) -> usize {
        self.0 / 32
    }

    /// The unit in which states go to disk.
    pub(crate) fn block(self) -> usize {
        (self.0 / 64).min(MIB)
    }

    /// The last checkpoint may have only the allocator's reserve to make its parcels in.
    pub(crate) fn parcel(self) -> usize {
        (self.0 / 512).min(reserved_bytes() / 64).clamp(KIB, 4 * MIB)
    }

    /// The successors of one batch.
    pub(crate) fn batch(self) -> usize {
        self.0 / 64
    }

    /// What one batch should add to the system's memory.
    pub(crate) fn batch_growth(self) -> usize {
        (self.0 / 64).max(MIB)
    }

    /// A batch that adds more is dropped.
    pub(crate) fn excessive_growth(self) -> usize {
        (self.0 / 16).max(4 * MIB)
    }

    /// Buffers count up to this. Only a state with very many successors takes them further.
    pub(crate) fn buffers(self) -> usize {
        self.0 / 4
    }

    /// A portion of the initial states.
    pub(crate) fn portion(self) -> usize {
        self.0 / 16
    }

    /// All initial states, where they can be generated only once. A budget below what the program
    /// itself takes is no reason to give up at once.
    pub(crate) fn sole_portion(self) -> usize {
        (self.0 / 2).max(16 * MIB)
    }

    /// The most that may be held beside the table when a search turns to fingerprints, which takes
    /// a digest for each value and room for the queue.
    pub(crate) fn before_fingerprints(self) -> usize {
        self.0 / 10 * 7
    }

    /// What to keep free, given how much the system has grown since the last look.
    pub(crate) fn headroom(self, growth: usize) -> usize {
        (2 * growth).clamp(self.0 / 16, self.0 / 4)
    }

    /// With more in use after spilling, nearly every batch would spill again.
    pub(crate) fn after_spilling(self) -> usize {
        self.0 / 8 * 7
    }

    /// The filter in front of the fingerprints on disk.
    pub(crate) fn filter(self) -> usize {
        self.0 / 16
    }

    /// The keys that all threads have lately asked about.
    pub(crate) fn repeats(self) -> usize {
        self.0 / 128
    }

    /// A queue that is being filled from a log, a checkpoint or another process.
    pub(crate) fn filling_queue(self) -> usize {
        self.0 / 48
    }

    /// A log that is being read from a checkpoint, while the table is empty.
    pub(crate) fn loading_log(self) -> usize {
        self.0 / 4
    }

    /// The states in one message to another process.
    pub(crate) fn delivery(self) -> usize {
        (self.0 / 128).min(MIB / 2)
    }
}

//! Where states are kept.
//!
//! An exact search has a `table` of packed keys, and a `log` in order of discovery. One by
//! fingerprints has a `fingerprint_set`, a `trail` of parents, and a `frontier` of whole states.

mod block;
mod fingerprint;
mod fingerprint_set;
mod frontier;
mod layout;
mod levels;
mod log;
mod parcel;
mod probes;
mod queue;
mod runs;
mod scratch;
mod shard;
mod spool;
mod table;
mod trail;

pub(crate) use block::{Block, Encoding, NO_PARENT, Number};
pub(crate) use fingerprint::Fingerprint;
pub use fingerprint::collision_chance;
pub(crate) use fingerprint_set::FingerprintSet;
pub(crate) use frontier::Frontier;
pub(crate) use layout::note_codes;
pub(crate) use log::Log;
pub(crate) use parcel::Parcel;
pub(crate) use probes::Probes;
pub(crate) use queue::Queue;
pub use scratch::{DiskError, ScratchFolder};
pub use spool::Spool;
pub(crate) use table::Table;
pub(crate) use trail::{StateId, Trail, TrailEntry};

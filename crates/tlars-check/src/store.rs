//! Where states are kept.
//!
//! An exact search has a `table` of packed keys, and a `log` in order of discovery. One by
//! fingerprints has the set of those `seen`, a `trail` of parents, and a `frontier` of whole states.

mod block;
mod fingerprint;
mod frontier;
mod layout;
mod levels;
mod log;
mod parcel;
mod probes;
mod queue;
mod runs;
mod scratch;
mod seen;
mod shard;
mod table;
mod trail;

pub(crate) use block::{Block, Encoding, NO_PARENT, Number};
pub(crate) use fingerprint::Fingerprint;
pub use fingerprint::collision_chance;
pub(crate) use frontier::Frontier;
pub(crate) use layout::note_codes;
pub(crate) use log::Log;
pub(crate) use parcel::Parcel;
pub(crate) use probes::Probes;
pub(crate) use queue::Queue;
pub use scratch::DiskError;
pub(crate) use scratch::ScratchFolder;
pub(crate) use seen::Seen;
pub(crate) use table::{Marks, Table};
pub(crate) use trail::{StateId, Trail, TrailEntry};

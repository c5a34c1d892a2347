//! Where states are kept: an exact hash table of packed keys, and a log in order of discovery.

mod block;
mod layout;
mod levels;
mod log;
mod probes;
mod queue;
mod scratch;
mod shard;
mod table;

pub(crate) use block::{Block, Encoding, NO_PARENT, Number};
pub(crate) use layout::note_codes;
pub(crate) use log::Log;
pub(crate) use probes::Probes;
pub(crate) use queue::Queue;
pub use scratch::DiskError;
pub(crate) use table::{Marks, Table};

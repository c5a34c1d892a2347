//! Internal to tlars: runs TLC as a process and reads what it prints.
//!
//! `tlars compare` and the benchmark both go through this crate, so they start TLC in the same
//! way. It depends on no other part of tlars: what judges the checker shares no code with it.

mod dump;
mod process;
mod runner;
mod summary;

pub use dump::{Dump, DumpError};
pub use process::{Measurement, measure};
pub use runner::{Job, Tlc, TlcError};
pub use summary::{Counts, Summary};

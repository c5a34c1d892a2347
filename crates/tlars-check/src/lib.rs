//! Internal to tlars: state-space search, liveness and simulation.
//!
//! The crate searches an abstract transition [`System`]. It knows no syntax or values, and it
//! prints nothing.

mod checkpoint;
mod labels;
pub mod liveness;
mod machine;
mod options;
mod outcome;
mod search;
mod simulate;
mod states;
mod store;
mod successors;
mod system;
mod threads;

pub use checkpoint::checkpoint_identity;
pub use labels::Labels;
pub use machine::default_memory;
pub use options::{Checkpointing, Options, Progress};
pub use outcome::{
    Counterexample, Counts, Coverage, DiskError, Ending, Incomplete, Outcome, Refusal, SearchError,
    Step, Trace, Verdict,
};
pub use search::search;
pub use simulate::{Simulation, SimulationCounts, SimulationOptions, simulate};
pub use states::{StateIndex, States};
pub use store::{prefer_huge_pages, prefetch};
pub use successors::{Successor, Successors};
pub use system::{ActionId, Checked, Code, Position, Shape, System, Worker};
pub use threads::STACK_BYTES;

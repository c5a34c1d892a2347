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
mod peers;
mod search;
mod shape;
mod simulate;
mod stacks;
mod states;
mod store;
mod successors;
mod system;
mod threads;

pub use checkpoint::checkpoint_identity;
pub use labels::Labels;
pub use machine::{default_memory, memory_in_use, reachable_memory};
pub use options::{Checkpointing, Notes, Options, Order, Progress};
pub use outcome::{
    Counterexample, Counts, Coverage, Incomplete, LassoEnd, Obstacle, Outcome, Refusal,
    SearchError, Step, Trace, Vacuity, Verdict,
};
pub use peers::{Peers, ProcessFailure};
pub use search::search;
pub use shape::{ActionId, Code, Shape};
pub use simulate::{Simulation, SimulationCounts, SimulationOptions, simulate};
pub use stacks::caller_stack_bytes;
pub use states::{StateIndex, States};
pub use store::{DiskError, collision_chance};
pub use successors::{Successor, Successors};
pub use system::{Checked, Portion, Position, Rest, System, Worker};

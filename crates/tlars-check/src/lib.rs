//! Internal to tlars: state-space search, liveness and simulation.
//!
//! The crate searches an abstract transition [`System`]. It knows no syntax or values, and it
//! prints nothing.

mod budget;
mod checkpoint;
mod group;
mod identity;
mod labels;
pub mod liveness;
mod machine;
mod observer;
mod options;
mod peers;
mod result;
mod search;
mod shape;
mod simulate;
mod stacks;
mod store;
mod successors;
mod system;
mod threads;

pub use budget::Budget;
pub use checkpoint::Place;
pub use group::Group;
pub use identity::{Digests, Identity};
pub use labels::Labels;
pub use machine::{default_memory, memory_in_use, reachable_memory};
pub use observer::{
    Earlier, Interest, KeptState, Observation, Observer, Reached, Sample, SpareWorker, Steps,
    StepsEnd,
};
pub use options::{Checkpointing, Comparison, Notes, Occasion, Options, Order, Progress};
pub use peers::{Dataflow, Owner, Peers, ProcessFailure, Urgency};
pub use result::{
    Conclusion, Counterexample, Counts, Coverage, Incomplete, LassoEnd, Obstacle, Refusal,
    SearchError, SearchResult, Step, Trace, Vacuity,
};
pub use search::{History, search, search_observed};
pub use shape::{ActionId, Code, Shape};
pub use simulate::{Simulation, SimulationCounts, SimulationOptions, simulate};
pub use stacks::caller_stack_bytes;
pub use store::{DiskError, ScratchFolder, Spool, collision_chance};
pub use successors::{Successor, Successors};
pub use system::{Checked, Portion, Position, Rest, System, Worker};

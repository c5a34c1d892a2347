//! What compiled code runs on, and the operations on values that may have to run code.

mod cache;
mod code;
mod coerce;
mod functions;
mod host;
mod loops;
mod machine;
mod members;
mod membership;
mod random;
mod sets;
mod size;
mod walk;

pub(crate) use cache::{Budget, Cache, Worth};
pub(crate) use code::{Code, Lambda, Run, Site};
pub(crate) use host::{Host, RegisterKey};
pub use host::{Printer, Settings, Walks};
pub(crate) use loops::{Flow, Variable};
pub(crate) use machine::{Closure, Layout, Machine, Register, Tables, UNASSIGNED};
pub(crate) use size::{Size, size_of_set};
pub(crate) use walk::{Component, Conjunct, Edge, MOST_SOLUTIONS, Walk};

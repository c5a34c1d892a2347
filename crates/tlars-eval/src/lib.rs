//! A model compiled to code: expressions, initial states and successors.
//!
//! Each layer knows only those before it:
//!
//! - `runtime` is what compiled code runs on;
//! - `ir` is the graph of expressions, and its rewrites;
//! - `compile` turns the graph into closures and walks, and places caches;
//! - `lower` expands the model's definitions into the graph, and has constants evaluated as it goes;
//! - `system` presents it all to the search as a [`Program`], whose states are vectors of codes.
//!
//! Evaluation recurses as deeply as the specification does. Call this crate from
//! [`with_large_stack`], or from a thread with as much.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod compile;
mod ir;
mod lower;
mod runtime;
mod system;

pub use ir::Fairness;
pub use system::{
    Action, Atom, Cause, CompileError, Explorer, FairnessCondition, Fault, Label, MissingPrime,
    Program, Seeker, Sighting, Stage, Temporal, Truth, Violation, WalkSeeker,
};
pub use tlars_operators::{Error, ErrorKind, Host, Printer, Settings, Walks};
pub use tlars_value::Store;

pub fn with_large_stack<T>(body: impl FnOnce() -> T) -> T {
    let bytes = tlars_check::caller_stack_bytes();
    match tlars_memory::address_space() {
        // A main thread's own stack is mapped as it grows, and a refusal then is a crash.
        Some(_) => stacker::grow(bytes, body),
        None => stacker::maybe_grow(bytes / 2, bytes, body),
    }
}

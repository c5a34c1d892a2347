//! Holds the compiled engine to the reference interpreter.
//!
//! An [`AuditSample`] observes the search, and keeps the engine's answers for some of the
//! states. They are the very answers that the search used, caches and all. An
//! [`Auditor`] then asks the interpreter the same, and also replays counterexamples.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod audit;
mod auditor;
mod replay;
mod sample;

pub use audit::Audit;
pub use auditor::{Auditor, Difference};
pub use sample::AuditSample;

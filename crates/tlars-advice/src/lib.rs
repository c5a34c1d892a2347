//! What tlars says beyond a verdict: [`warnings`] with their [`catalog`], the reasons for a
//! failure ([`explain`]), and hints. Nothing here prints, and no search depends on it.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod actions;
pub mod catalog;
pub mod explain;
mod fairness;
mod processes;
pub mod warnings;

pub use actions::CompleteSearch;
pub use fairness::fairness_hint;
pub use processes::Processes;

//! A fast TLA+ model checker that gives TLC's answers.
//!
//! This is the library behind the `tlars` command. Describe a [`Check`], run it, and read its
//! [`Outcome`]:
//!
//! ```
//! use tlars::{Check, Verdict, Violation};
//!
//! let folder = tempfile::tempdir()?;
//! let spec = folder.path().join("Clock.tla");
//! std::fs::write(&spec, "
//!     ---- MODULE Clock ----
//!     EXTENDS Naturals
//!     CONSTANT Hours
//!     VARIABLE hour
//!     Init == hour = 1
//!     Tick == hour' = (hour % Hours) + 1
//!     Spec == Init /\\ [][Tick]_hour
//!     ====")?;
//! let clock = Check::new(&spec).constant("Hours", "12");
//!
//! let outcome = clock.clone().invariant(r"hour \in 1..12").run();
//! assert!(outcome.is_success(), "{outcome}");
//! assert_eq!(outcome.counts().distinct, 12);
//!
//! let outcome = clock.invariant("hour < 3").run();
//! assert_eq!(outcome.verdict(), Verdict::Violation(Violation::Invariant));
//! let last = outcome.trace().and_then(|trace| trace.states().last()).unwrap();
//! assert_eq!((last.action(), last.value("hour")), (Some("Tick"), Some("3")));
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! The API only grows: later releases may add settings, variants and fields, but keep what is
//! here. The crates named `tlars-*` are internal: use only what this one exports.

#![warn(missing_docs)]

mod api;
mod cli;

pub use api::{
    Check, Counts, Doubt, Ending, Outcome, State, Trace, UnknownCode, Verdict, Violation,
};
/// The `tlars` binary. This is no part of the library's API.
#[doc(hidden)]
pub use cli::main as command_line;

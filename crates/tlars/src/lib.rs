//! A fast TLA+ model checker that gives TLC's answers.

mod cli;
mod exit;
mod files;
mod print;
mod report;
mod run;

/// The `tlars` binary. This is no part of the library's API.
#[doc(hidden)]
pub use cli::main as command_line;

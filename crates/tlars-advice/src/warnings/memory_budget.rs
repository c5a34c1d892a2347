//! `--memory` is more than `ulimit -v` or `ulimit -d` lets the process have.
//!
//! The run may then fail for want of memory. Without `--memory`, it goes on with the disk in time.

use tlars_syntax::{Diagnostic, WarningCode};

pub fn check(budget: Option<usize>) -> Option<Diagnostic> {
    let reachable = tlars_check::reachable_memory()?;
    let message = format!(
        "the memory budget is more than the {} MiB that `ulimit -v` or `ulimit -d` leaves for it",
        reachable >> 20
    );
    let help = "without --memory, the search goes on with the disk before it runs out";
    (budget? > reachable)
        .then(|| Diagnostic::warning(WarningCode::MemoryBudget, message).help(help))
}

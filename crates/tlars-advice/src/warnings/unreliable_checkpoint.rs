//! A checkpoint that was asked for is not written, or is not safe from a second search.
//!
//! A depth-first search writes none, and some file systems cannot lock a folder. The result of this run
//! is not affected. Search breadth first, or choose a folder on a local disk.

use tlars_syntax::{Diagnostic, WarningCode};

pub fn depth_first() -> Diagnostic {
    let message = "a depth-first search writes no checkpoint";
    Diagnostic::warning(WarningCode::UnreliableCheckpoint, message)
}

pub fn unlocked_folder(error: &std::io::Error) -> Diagnostic {
    let message = format!("the checkpoint folder cannot be locked: {error}");
    Diagnostic::warning(WarningCode::UnreliableCheckpoint, message)
        .help("checkpoints are still written, but a second search in that folder would spoil them")
}

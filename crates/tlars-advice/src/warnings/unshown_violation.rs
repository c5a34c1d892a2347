//! A violation or an error was found, but the run had to end before its trace was ready.
//!
//! Run it again with more time. As this tells of an error, `--allow` does not hide it.

use tlars_syntax::{Diagnostic, WarningCode};

pub fn warning() -> Diagnostic {
    let message = "a violation or an error was found, but could not be shown in time";
    Diagnostic::warning(WarningCode::UnshownViolation, message)
}

//! `:why` in the REPL has met a common slip in the formula that it explains.
//!
//! An action may say in two ways what becomes of a variable, or a formula may have one of `=`, `\in` and
//! `\subseteq` for another. The hint says what to write.
//!
//! ```diff
//!  VARIABLE x
//!  Init == x = 0
//! -Next == x' = 1 /\ UNCHANGED x
//! +Next == x' = 1
//! $ printf ':actions\n:take 1\n:why Next\n' | tlars repl M.tla
//! warning: this looks like a slip
//! ```

use tlars_syntax::{Diagnostic, WarningCode};

pub(crate) fn slip(help: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(WarningCode::LikelySlip, "this looks like a slip").help(help)
}

/// Gives a diagnostic the slip's advice, and its places if it has any.
pub fn advise(diagnostic: &mut Diagnostic, slip: Diagnostic) {
    diagnostic.help = slip.help;
    if !slip.labels.is_empty() {
        diagnostic.labels = slip.labels;
    }
}

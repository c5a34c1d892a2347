//! No state satisfies the initial predicate, so every property holds.
//!
//! Look for an empty set, or for two conjuncts that contradict each other. If a `CONSTRAINT` is to
//! blame, that is a doubt, which only `--trust constraint` answers.
//!
//! ```diff
//!  VARIABLE x
//! -Init == x \in 1..0
//! +Init == x \in 0..1
//!  Next == x' = 1 - x
//! $ tlars check M.tla --inv 'x < 2'
//! warning: there is no initial state
//! ```

use tlars_eval::Program;
use tlars_syntax::{Diagnostic, Doubt, WarningCode};

/// `generated` counts the states that a constraint has discarded.
pub fn warning(program: &Program, generated: u64) -> Diagnostic {
    let message = "there is no initial state, so every property holds";
    let (warning, text) = match generated {
        0 => (Diagnostic::warning(WarningCode::NoInitialState, message), "no state satisfies this"),
        _ => (
            Diagnostic::doubt(Doubt::Constraint, message).help("loosen the constraint"),
            "every state that satisfies this is outside the CONSTRAINT",
        ),
    };
    match program.initial_predicate() {
        Some(initial) => warning.label(initial.span, text),
        None => warning,
    }
}

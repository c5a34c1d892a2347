//! An action is enabled, but never changes the state.
//!
//! Whenever its guards hold, every variable already has the value that it assigns. An action that says
//! `UNCHANGED` of every variable is meant so, and draws no warning.
//!
//! ```diff
//!  VARIABLE x
//!  Init == x = 0
//! -Reset == x = 0 /\ x' = 0
//! +Reset == x = 1 /\ x' = 0
//!  Next == x' = 1 \/ Reset
//! $ tlars check M.tla --inv 'x < 2'
//! warning: the action Reset never changes the state
//! ```

use tlars_syntax::{Diagnostic, WarningCode};

use crate::actions::Tally;

/// None of the `idle` has changed a state.
pub(super) fn check(idle: &[Tally]) -> impl Iterator<Item = Diagnostic> {
    idle.iter().filter(|tally| tally.fired > 0).map(|tally| {
        let message = format!("{} never changes the state", tally.subject(tally.is_whole));
        Diagnostic::warning(WarningCode::IdleAction, message).at(tally.actions[0].span).help(
            "whenever it is enabled, every variable already has the value that it assigns; look \
             for a slip in its conditions",
        )
    })
}

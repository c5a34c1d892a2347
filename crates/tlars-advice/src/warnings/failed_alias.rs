//! The `ALIAS` cannot be evaluated in a state of the trace, which shows its variables instead.
//!
//! The verdict stands. Make the alias defined in every state, for instance with `IF`.
//!
//! ```diff
//!  VARIABLE x
//!  Spec == x = 1 /\ [][x' = 1 - x]_x
//! -Shown == [share |-> 6 \div x]
//! +Shown == [share |-> IF x = 0 THEN 0 ELSE 6 \div x]
//! # M.cfg
//!  SPECIFICATION Spec ALIAS Shown
//! $ tlars check M.tla --inv 'x > 0'
//! warning: the ALIAS fails in state 2
//! ```

use tlars_syntax::{Diagnostic, WarningCode};

pub fn warning(error: Diagnostic, state: usize) -> Diagnostic {
    let message = format!("the ALIAS fails in state {state}, so its variables are shown: {error}");
    Diagnostic { message, ..error.into_warning(WarningCode::FailedAlias) }
}

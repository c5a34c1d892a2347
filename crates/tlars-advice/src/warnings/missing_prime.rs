//! An action has `x = e` where `x' = e` was meant, so it is never enabled.
//!
//! Without the prime, the equation tests the old value, and nothing gives the variable a new one.
//!
//! ```diff
//!  VARIABLE x
//!  Init == x = 0
//! -Up == x < 3 /\ x = x + 1
//! +Up == x < 3 /\ x' = x + 1
//!  Next == x' = 1 \/ Up
//! $ tlars check M.tla --inv 'x < 4'
//! warning: the action Up is never enabled, and gives x no new value
//! ```

use rustc_hash::FxHashSet;
use tlars_eval::{Action, MissingPrime, Program};
use tlars_syntax::{Diagnostic, WarningCode};

use crate::actions::Tally;

/// Takes the definitions that have one out of `tallies`, since no more need be said of them.
pub(super) fn check(
    program: &Program,
    tallies: &mut Vec<Tally>,
    is_complete: bool,
) -> Vec<Diagnostic> {
    let (mut warnings, mut places) = (Vec::new(), FxHashSet::default());
    tallies.retain(|tally| {
        let (known, is_dead) = (places.len(), is_complete && tally.fired == 0);
        for action in &tally.actions {
            let Some(missing) = suspected(action).filter(|it| places.insert(it.span)) else {
                continue;
            };
            // Beside `UNCHANGED`, the same text may be a guard that waits for a fixed point.
            if !action.is_stuttering || is_dead {
                warnings.push(warning(program, tally.subject(is_dead && tally.is_whole), missing));
            }
        }
        places.len() == known
    });
    warnings
}

/// One that the text alone gives reason to suspect.
pub fn suspected(action: &Action) -> Option<MissingPrime> {
    action.missing_prime.filter(|it| !it.may_be_guard)
}

fn warning(program: &Program, subject: String, missing: MissingPrime) -> Diagnostic {
    let variable = &program.variables()[missing.variable];
    let message = format!("{subject} is never enabled, and gives {variable} no new value");
    Diagnostic::warning(WarningCode::MissingPrime, message)
        .label(missing.span, format!("this only tests the old value of {variable}"))
        .help(format!("to give it a new value, write `{variable}'` with a prime"))
}

//! A `PROPERTY` has no temporal operator, so it is checked only in the initial states.
//!
//! To check it in every state, list it under `INVARIANT`, or write `[]` before it.
//!
//! ```diff
//!  VARIABLE x
//!  Spec == x = 0 /\ [][x' = 1 - x]_x
//!  Low == x < 2
//! # M.cfg
//! -SPECIFICATION Spec PROPERTY Low
//! +SPECIFICATION Spec INVARIANT Low
//! $ tlars check M.tla
//! warning: the property Low is checked only in the initial states
//! ```

use tlars_eval::Program;
use tlars_model::{Formula, Level, Model};
use tlars_syntax::{Diagnostic, WarningCode};

use crate::explain::definition_of;

pub(super) fn check(model: &Model, _: &Program) -> Vec<Diagnostic> {
    let is_of_states = |property: &&Formula| {
        definition_of(model, &property.expr).is_some_and(|id| model.spec[id].level == Level::State)
    };
    let warning = |Formula { name, expr }: &Formula| {
        let message = format!("the property {name} is checked only in the initial states");
        let help = format!(
            "to check it in every state, list it under INVARIANT, or make a property of `[]{name}`"
        );
        let warning = Diagnostic::warning(WarningCode::StateProperty, message);
        warning.label(expr.span, "a state predicate").help(help)
    };
    model.properties.iter().filter(is_of_states).map(warning).collect()
}

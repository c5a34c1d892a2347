//! The model names no invariant and no property, so "no error" says little.
//!
//! Defining `TypeOK` is not enough: name it under `INVARIANT` in the .cfg, or pass it to `--inv`.
//!
//! ```diff
//!  VARIABLE x
//!  Spec == x = 0 /\ [][x' = 1 - x]_x
//!  TypeOK == x \in 0..1
//! # M.cfg
//!  SPECIFICATION Spec
//! +INVARIANT TypeOK
//! $ tlars check M.tla
//! warning: there is nothing to check but deadlock
//! ```

use tlars_eval::Program;
use tlars_model::{Behavior, Model};
use tlars_syntax::{Diagnostic, WarningCode};

pub(super) fn check(model: &Model, program: &Program) -> Vec<Diagnostic> {
    let add = "add `INVARIANT Name` or `PROPERTY Name` to the .cfg, or pass --inv";
    let (message, help) = match model.behavior {
        _ if program.has_properties() => return Vec::new(),
        Behavior::None if !model.assumptions.is_empty() => return Vec::new(),
        Behavior::None => (
            "there is nothing to check: the model has no behavior and no assumption",
            "name a SPECIFICATION, or INIT and NEXT, in the .cfg",
        ),
        _ if program.settings().check_deadlock => {
            ("there is nothing to check but deadlock: the model has no invariant or property", add)
        }
        _ => ("there is nothing to check: the model has no invariant or property", add),
    };
    vec![Diagnostic::warning(WarningCode::NothingToCheck, message).help(help)]
}

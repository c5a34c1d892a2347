//! Variables that all the processes of a set choose from one set, though each has its own.
//!
//! In `variables a \in 1..2, b \in 1..a` the reference translator takes the `a` of some process for
//! that of all, which loses initial states. tlars does the same, so that the state graphs agree.

use tlars_syntax::{Diagnostic, WarningCode};

use crate::ast::{Algorithm, Relation};
use crate::expression::identifiers;

pub(crate) fn find(algorithm: &Algorithm) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for routine in &algorithm.routines {
        if routine.identity().is_none_or(|identity| identity.relation != Relation::In) {
            continue;
        }
        // The names whose initial value need not be the same in all the processes.
        let mut varying = vec!["self"];
        for declaration in &routine.locals {
            let (name, value) = (&declaration.name, declaration.initial_value());
            let mentions = |name: &&str| {
                identifiers(value.tokens()).any(|at| *value.tokens()[at].text == **name)
            };
            let used = varying.iter().copied().find(mentions);
            let is_chosen = declaration.relation() == Relation::In;
            if let Some(other) = used.filter(|&it| is_chosen && it != "self") {
                let message = format!(
                    "the translation lets all these processes choose `{name}` by the `{other}` of \
                     just one of them"
                );
                let warning = Diagnostic::warning(WarningCode::SharedInitialChoice, message);
                let hint = "choose it with `with` in the first step of the process";
                warnings.push(warning.at(name.span).help(hint));
            }
            varying.extend((is_chosen || used.is_some()).then_some(name.as_str()));
        }
    }
    warnings
}

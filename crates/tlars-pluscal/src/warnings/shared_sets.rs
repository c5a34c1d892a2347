//! Variables that all the processes of a set choose from one set, though each has its own.
//!
//! In `variables a \in 1..2, b \in 1..a` the reference translator takes the `a` of some process for
//! that of all, which loses initial states. tlars does the same, so that the state graphs agree.

use tlars_syntax::WarningCode;

use super::Warning;
use crate::ast::{Algorithm, Relation};
use crate::expression::identifiers;

pub(crate) fn find(algorithm: &Algorithm) -> Vec<Warning> {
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
                warnings.push(Warning {
                    code: WarningCode::SharedInitialChoice,
                    message: format!(
                        "the translation lets all these processes choose `{}` by the `{other}` of \
                         just one of them",
                        name.text
                    ),
                    range: name.range.clone(),
                    related: Vec::new(),
                    hint: "choose it with `with` in the first step of the process".to_owned(),
                });
            }
            varying.extend((is_chosen || used.is_some()).then_some(name.text.as_str()));
        }
    }
    warnings
}

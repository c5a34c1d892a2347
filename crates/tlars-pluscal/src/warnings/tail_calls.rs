//! Tail calls at which the translation in the module loses the caller's parameters.
//!
//! Each action is judged alone, so the fault is also found in a translation that is stale.

use tlars_syntax::{Diagnostic, WarningCode};

use crate::ast::{Algorithm, Name, Routine, Statement};
use crate::names::Names;
use crate::recursion::{hands_over, restoring_procedures};
use crate::units::Units;

/// Takes an algorithm whose macros are expanded and whose labels are complete. Gives each call
/// with the name of its action.
pub(crate) fn find(
    algorithm: &Algorithm,
    names: &Names,
    present: &Units,
) -> Vec<(String, Diagnostic)> {
    let mut warnings = Vec::new();
    for index in restoring_procedures(algorithm) {
        let routine = &algorithm.routines[index];
        for (label, call) in tail_calls(routine, &routine.body, &routine.name) {
            let Some(action) = names.label(index, &label.text).and_then(|it| present.get(it))
            else {
                continue;
            };
            // Each way out of the procedure takes `pc` from the frame, and must take the rest too.
            let exits = action.frame_reads("pc");
            let parameters = routine.parameters.iter().map(|one| one.name.as_str());
            let is_lost = |name: &&str| {
                let variable = names.variable(Some(index), name).map(|id| &names.variables[id]);
                variable.is_some_and(|one| action.frame_reads(&one.name.text) < exits)
            };
            let lost: Vec<_> = parameters.filter(is_lost).collect();
            warnings.extend(
                (!lost.is_empty()).then(|| (action.name.to_owned(), warning(routine, call, &lost))),
            );
        }
    }
    warnings
}

/// The tail calls to other procedures, each with the label of its step.
fn tail_calls<'a>(
    routine: &Routine,
    block: &'a [Statement],
    mut label: &'a Name,
) -> Vec<(&'a Name, &'a Statement)> {
    let mut calls = Vec::new();
    for statement in block {
        label = statement.label.as_ref().map_or(label, |own| &own.name);
        calls.extend(hands_over(routine, statement).then_some((label, statement)));
        calls.extend(statement.blocks.iter().flat_map(|inner| tail_calls(routine, inner, label)));
    }
    calls
}

fn warning(routine: &Routine, call: &Statement, lost: &[&str]) -> Diagnostic {
    let (procedure, lost) = (&routine.name.text, lost.join("`, `"));
    let message = format!(
        "the translation in the file does not restore `{lost}` at this tail call, so an outer call \
         of `{procedure}` goes on with the inner call's arguments"
    );
    Diagnostic::warning(WarningCode::StaleTranslation, message).at(call.site()).help(
        "`tlars translate` corrects it; if you use `pcal.trans`, put a label before the `return` \
         and translate again",
    )
}

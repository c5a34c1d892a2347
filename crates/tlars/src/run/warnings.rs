//! Signs that "no error" may mean less than the user hopes.

use std::path::Path;

use tlars_eval::{Program, Settings};
use tlars_model::{Behavior, Model};
use tlars_syntax::Diagnostic;

pub(super) fn nothing_to_check(
    model: &Model,
    program: &Program,
    settings: &Settings,
) -> Option<Diagnostic> {
    let add = "add `INVARIANT Name` or `PROPERTY Name` to the .cfg, or pass --inv";
    let (message, help) = match model.behavior {
        Behavior::None if !model.assumptions.is_empty() || program.has_properties() => return None,
        Behavior::None => (
            "there is nothing to check: the model has no behavior and no assumption",
            "name a SPECIFICATION, or INIT and NEXT, in the .cfg",
        ),
        _ if program.has_properties() => return None,
        _ if settings.check_deadlock => {
            ("there is nothing to check but deadlock: the model has no invariant or property", add)
        }
        _ => ("there is nothing to check: the model has no invariant or property", add),
    };
    Some(Diagnostic::warning(message).help(help))
}

pub(super) fn no_initial_state(program: &Program, generated: u64) -> Diagnostic {
    let warning = Diagnostic::warning("there is no initial state, so every property holds");
    let text = match generated {
        0 => "no state satisfies this",
        _ => "every state that satisfies this is outside the CONSTRAINT",
    };
    match program.initial_predicate() {
        Some(initial) => warning.label(initial.span, text),
        None => warning,
    }
}

pub(super) fn unreachable_budget(budget: Option<usize>) -> Option<Diagnostic> {
    let reachable = tlars_check::reachable_memory()?;
    let message = format!(
        "the memory budget is more than the {} MiB that `ulimit -v` or `ulimit -d` leaves for it",
        reachable >> 20
    );
    let help = "without --memory, the search goes on with the disk before it runs out";
    (budget? > reachable).then(|| Diagnostic::warning(message).help(help))
}

pub(super) fn unlocked_folder(error: &std::io::Error) -> Diagnostic {
    Diagnostic::warning(format!("the checkpoint folder cannot be locked: {error}"))
        .help("checkpoints are still written, but a second search in that folder would spoil them")
}

pub(super) fn faulty_checkpoint(folder: &Path) -> Diagnostic {
    let folder = folder.display();
    Diagnostic::warning(format!("the states in {folder} are wrong, so the search starts again"))
        .help(
            "they come from a translation that lost a procedure's parameters at `call P(); return`",
        )
}

pub(super) fn no_fair_behavior(model: &Model) -> Diagnostic {
    let warning = Diagnostic::warning(
        "the liveness properties hold only because no behavior is fair",
    )
    .help("the fairness conditions contradict each other, the next-state relation or a constraint");
    match &model.behavior {
        Behavior::Specification(formula) => warning.at(formula.expr.span),
        _ => warning,
    }
}

pub(super) fn doubtful_lasso() -> Diagnostic {
    Diagnostic::warning("the behavior that is shown may not be a real or a fair one").help(
        "the model draws random values or reads TLCGet, so it may do otherwise when it comes back to a state",
    )
}

pub(super) fn possibilities_in_simulation(model: &Model) -> Option<Diagnostic> {
    let names: Vec<&str> = model.possibilities.iter().map(|formula| &*formula.name).collect();
    let message = format!("a simulation does not check that {} is possible", names.join(", "));
    (!names.is_empty()).then(|| Diagnostic::warning(message).help("only `tlars check` does"))
}

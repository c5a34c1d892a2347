//! Signs that "no error" may mean less than the user hopes.

use std::path::Path;

use itertools::Itertools;
use tlars_check::{Code, Vacuity};
use tlars_eval::{Program, Settings};
use tlars_model::{Behavior, Model};
use tlars_syntax::{Diagnostic, Doubt, Span};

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
    let message = "there is no initial state, so every property holds";
    let (warning, text) = match generated {
        0 => (Diagnostic::warning(message), "no state satisfies this"),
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

/// A postcondition alone is about what has been explored, however much that is.
pub(super) fn ended_by_specification(model: &Model, settings: &Settings) -> Option<Diagnostic> {
    let first = model.invariants.iter().chain(&model.properties).next();
    let message = "the specification ends the search, so some states have not been checked";
    let doubt = Diagnostic::doubt(Doubt::Exit, message);
    match first {
        Some(formula) => Some(doubt.label(formula.expr.span, "this may be false of one of those")),
        None => settings.check_deadlock.then_some(doubt),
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

/// What constraints and fairness leave of a check of liveness that has found no violation.
pub(super) fn liveness_unchecked(
    model: &Model,
    program: &Program,
    vacuity: Option<&Vacuity>,
) -> Option<Diagnostic> {
    let temporal = program.temporal()?;
    match vacuity {
        Some(Vacuity::NoFairBehavior) => Some(no_fair_behavior(model)),
        Some(Vacuity::CutOff { property, state }) => {
            let (name, constraints) = (&temporal.properties[*property].name, constraints(model)?);
            let message = format!(
                "no fair behavior through some states stays within {}, so {name} is not checked there",
                constraints.name
            );
            let doubt = Diagnostic::doubt(Doubt::Constraint, message).at(constraints.span);
            Some(doubt.help(format!("one such state is {}", in_one_line(program, state))).help(
                "put the bound into the actions' guards instead, so that fairness asks for no \
                 step past it",
            ))
        }
        None => {
            let Constraints { name, span } = constraints(model)?;
            let message = format!("{name} can hide violations of liveness properties");
            let help = "a behavior that leaves the constraint is not looked at";
            Some(Diagnostic::warning(message).at(span).help(help))
        }
    }
}

fn no_fair_behavior(model: &Model) -> Diagnostic {
    let warning =
        Diagnostic::warning("the liveness properties hold only because no behavior is fair")
            .help("the fairness conditions contradict each other or the next-state relation");
    match &model.behavior {
        Behavior::Specification(formula) => warning.at(formula.expr.span),
        _ => warning,
    }
}

/// All of a model's constraints, on states or on steps.
pub(super) struct Constraints {
    /// Such as `the constraint Small`.
    pub(super) name: String,
    span: Span,
}

pub(super) fn constraints(model: &Model) -> Option<Constraints> {
    let all: Vec<_> = model.constraints.iter().chain(&model.action_constraints).collect();
    let noun = if all.len() == 1 { "constraint" } else { "constraints" };
    let name = format!("the {noun} {}", all.iter().map(|it| &it.name).join(", "));
    Some(Constraints { name, span: all.first()?.expr.span })
}

pub(super) fn in_one_line(program: &Program, state: &[Code]) -> String {
    let pairs = program.variables().iter().zip(program.values(state));
    pairs.map(|(name, value)| format!("{name} = {value}")).join(" /\\ ")
}

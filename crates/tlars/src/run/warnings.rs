//! Signs that "no error" may mean less than the user hopes.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use tlars_check::Coverage;
use tlars_eval::{Action, MissingPrime, Program, Settings};
use tlars_model::{Behavior, ExprKind, Model, Operator, Replacement};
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

pub(super) fn liveness_in_simulation(program: &Program) -> Option<Diagnostic> {
    let properties = &program.temporal()?.properties;
    let mut names: Vec<&str> = properties.iter().map(|label| &*label.name).collect();
    names.dedup();
    let message = format!("a simulation does not check the liveness part of {}", names.join(", "));
    Some(Diagnostic::warning(message).help("only `tlars check` looks for cycles"))
}

/// An action is judged over all its arguments and disjuncts, since many are idle for some: under
/// symmetry, one process may do what all of them could.
///
/// A missing prime is in the text, so it is reported however the run ended, and may well explain a
/// deadlock. The rest needs a complete search.
pub(super) fn idle_actions(
    model: &Model,
    program: &Program,
    coverage: &[Coverage],
    is_complete: bool,
) -> Vec<Diagnostic> {
    let mut totals: HashMap<&str, Coverage> = HashMap::new();
    let is_idle_on_purpose = |action: &Action| {
        action.is_stuttering && action.missing_prime.is_none() || is_switched_off(model, action)
    };
    let actions = || program.actions().iter().zip(coverage).filter(|it| !is_idle_on_purpose(it.0));
    for (action, coverage) in actions() {
        let total = totals.entry(&action.definition).or_default();
        total.fired += coverage.fired;
        total.changed += coverage.changed;
    }
    let (mut warnings, mut places) = (Vec::new(), HashSet::new());
    for (action, _) in actions() {
        let Some(missing) = action.missing_prime.filter(|it| places.insert(it.span)) else {
            continue;
        };
        let is_dead = totals.remove(&*action.definition).is_some_and(|total| total.fired == 0);
        // Beside `UNCHANGED`, the same text may be a guard that waits for a fixed point.
        if !action.is_stuttering || is_dead && is_complete {
            warnings.push(missing_prime(program, action, missing, is_dead && is_complete));
        }
    }
    let judge = |(action, _): (&Action, _)| idle(action, totals.remove(&*action.definition)?);
    warnings.extend(actions().filter(|_| is_complete).filter_map(judge));
    warnings
}

/// By `Action <- FALSE` in the .cfg, or by a replacement that is defined as `FALSE`.
fn is_switched_off(model: &Model, action: &Action) -> bool {
    let last_name = |name| str::rsplit(name, '!').next();
    model.replacements.iter().any(|(&replaced, replacement)| {
        let (operator, body) = match *replacement {
            Replacement::Value(ref value) => (replaced, Some(value)),
            Replacement::Operator(other @ Operator::Definition(id)) => {
                (other, model.spec[id].body.expr())
            }
            _ => return false,
        };
        body.is_some_and(|body| matches!(body.kind, ExprKind::Bool(false)))
            && last_name(model.spec.name(operator)) == last_name(&action.definition)
    })
}

fn missing_prime(
    program: &Program,
    action: &Action,
    missing: MissingPrime,
    is_dead: bool,
) -> Diagnostic {
    let (action, variable) = (&action.definition, &program.variables()[missing.variable]);
    let subject = if is_dead { "the action" } else { "a branch of the action" };
    Diagnostic::warning(format!(
        "{subject} {action} is never enabled, and gives {variable} no new value"
    ))
    .label(missing.span, format!("this only tests the old value of {variable}"))
    .help(format!("to give it a new value, write `{variable}'` with a prime"))
}

fn idle(action: &Action, total: Coverage) -> Option<Diagnostic> {
    let (fault, help) = match total {
        Coverage { fired: 0, .. } => (
            "is never enabled",
            "no reachable state meets its conditions; look for a slip in them, or in the constants",
        ),
        Coverage { changed: 0, .. } => (
            "never changes the state",
            "whenever it is enabled, every variable already has the value that it assigns; \
             look for a slip in its conditions",
        ),
        _ => return None,
    };
    let message = format!("the action {} {fault}", action.definition);
    Some(Diagnostic::warning(message).at(action.span).help(help))
}

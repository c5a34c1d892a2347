//! Signs that a model does not say what its author meant.
//!
//! Each [`WarningCode`](tlars_syntax::WarningCode) has one file here, named after it. That is Rust
//! if the warning is found here, and its header is the explanation. It is Markdown if only another
//! crate can see the fact. The explanation's example is the test: see `tests/catalog.rs`.

pub mod changed_translation;
pub mod constrained_liveness;
mod dead_action;
pub mod failed_alias;
mod idle_action;
pub mod likely_slip;
pub mod memory_budget;
pub mod missing_prime;
mod no_fair_behavior;
pub mod no_initial_state;
mod nothing_to_check;
mod state_property;
pub mod unbounded_variable;
pub mod unreliable_checkpoint;
pub mod unshown_violation;

use tlars_check::{Coverage, Vacuity};
use tlars_eval::Program;
use tlars_model::Model;
use tlars_syntax::{Diagnostic, Sources};

use crate::actions::{CompleteSearch, Tally};

/// What can be told before any state has been found.
pub fn of_model(model: &Model, program: &Program) -> Vec<Diagnostic> {
    let checks = [state_property::check, nothing_to_check::check];
    checks.iter().flat_map(|check| check(model, program)).collect()
}

/// A missing prime is in the text, so it is reported however the run ended, and may well explain a
/// deadlock. The rest needs a `complete` search.
pub fn of_actions(
    model: &Model,
    program: &Program,
    sources: &Sources,
    coverage: &[Coverage],
    complete: Option<CompleteSearch>,
) -> Vec<Diagnostic> {
    let mut tallies = Tally::all(model, program, coverage);
    let mut warnings = missing_prime::check(program, &mut tallies, complete.is_some());
    if let Some(search) = complete {
        tallies.retain(|it| it.changed == 0 && !it.reads_log(model));
        warnings.extend(dead_action::check(model, program, sources, &tallies, search));
        warnings.extend(idle_action::check(&tallies));
    }
    warnings
}

/// What constraints and fairness leave of a check of liveness that has found no violation.
pub fn of_liveness(
    model: &Model,
    program: &Program,
    vacuity: Option<&Vacuity>,
) -> Option<Diagnostic> {
    let temporal = program.temporal()?;
    match vacuity {
        None => constrained_liveness::warning(model),
        Some(Vacuity::NoFairBehavior) => Some(no_fair_behavior::warning(model)),
        Some(Vacuity::CutOff { property, state }) => {
            constrained_liveness::doubt(model, program, &temporal.properties[*property], state)
        }
    }
}

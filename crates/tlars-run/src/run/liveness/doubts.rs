//! Counterexamples that may be no behavior of the specification.

use tlars_advice::warnings::constrained_liveness::in_one_line;
use tlars_audit::Auditor;
use tlars_check::LassoEnd;
use tlars_eval::Program;
use tlars_model::Model;
use tlars_syntax::{Diagnostic, Doubt};

use crate::run::Conclusion;

/// Of a longer behavior, only the last are shown in a doubt.
const MOST_STATES_SHOWN: usize = 20;

/// Why a violation of a temporal property may not be real, unless it is or the user says so.
pub(in crate::run) fn doubt(
    model: &Model,
    program: &Program,
    conclusion: &Conclusion,
) -> Option<Diagnostic> {
    let (Conclusion::Liveness(found), temporal) = (conclusion, program.temporal()?) else {
        return None;
    };
    // Under a view that is proved, the real states go on for ever as their views do.
    let is_view_in_doubt = program.doubts().any(|it| it.doubt_kind() == Some(Doubt::View));
    let kind =
        if found.is_only_among_keys && is_view_in_doubt { Doubt::View } else { Doubt::Lasso };
    let is_real = kind == Doubt::Lasso
        && (temporal.is_repeatable || Auditor::new(model, program).confirms(found));
    if is_real || program.settings().trusted.contains(&kind) {
        return None;
    }
    let property = &temporal.properties[found.property];
    let (flaw, cause) = match kind {
        Doubt::View => (
            "was found only among views",
            "one of its steps leads to another state with the same view",
        ),
        _ => (
            "cannot be replayed",
            "the model draws random values or reads TLCGet, so it may do otherwise when it comes \
             back to a state: keep what it depends on in variables, and draw with `\\E`",
        ),
    };
    let message = format!("{} seems to be violated, by a behavior that {flaw}", property.name);
    let skipped = found.trace.len().saturating_sub(MOST_STATES_SHOWN);
    let states = (1..).zip(&found.trace).skip(skipped);
    let states =
        states.map(|(number, it)| format!("state {number}: {}", in_one_line(program, &it.state)));
    let ending = match found.ending {
        LassoEnd::Open => None,
        LassoEnd::Stuttering => Some("then stuttering".to_owned()),
        LassoEnd::BackTo { index, .. } => Some(format!("then back to state {}", index + 1)),
    };
    let lines = states.chain(ending).chain([cause.to_owned()]);
    Some(lines.fold(Diagnostic::doubt(kind, message).at(property.span), Diagnostic::help))
}

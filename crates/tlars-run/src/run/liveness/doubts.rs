//! Counterexamples that may be no behavior of the specification.

use tlars_advice::warnings::constrained_liveness::in_one_line;
use tlars_audit::Auditor;
use tlars_check::{Counterexample, LassoEnd};
use tlars_eval::Program;
use tlars_model::Model;
use tlars_syntax::{Diagnostic, Doubt};

use crate::run::{Conclusion, Runner};

/// Of a longer behavior, only the last are shown in a doubt.
const MOST_STATES_SHOWN: usize = 20;

impl Runner<'_> {
    /// The conclusions that stand. Each of the others is reported as a doubt.
    pub(in crate::run) fn without_unconfirmed(
        &mut self,
        model: &Model,
        program: &Program,
        conclusions: impl IntoIterator<Item = Conclusion>,
    ) -> Vec<Conclusion> {
        let (mut auditor, mut standing) = (Auditor::new(model, program), Vec::new());
        for conclusion in conclusions {
            if let Conclusion::Liveness(found) = &conclusion
                && let Some(kind) =
                    kind_of_doubt(program, &mut auditor, found, &self.job.settings.trusted)
            {
                self.warn([doubt(kind, program, found)]);
            } else {
                standing.push(conclusion);
            }
        }
        standing
    }
}

/// Why a violation of a temporal property may not be real, unless it is or the user says so.
fn kind_of_doubt(
    program: &Program,
    auditor: &mut Auditor,
    found: &Counterexample,
    trusted: &[Doubt],
) -> Option<Doubt> {
    let is_view_in_doubt = program.doubts().any(|it| it.doubt_kind() == Some(Doubt::View));
    let kind = match program.temporal()? {
        // Under a view that is proved, the real states go on for ever as their views do.
        _ if found.is_only_among_keys && is_view_in_doubt => Doubt::View,
        temporal if temporal.is_repeatable || auditor.confirms(found) => return None,
        _ => Doubt::Lasso,
    };
    (!trusted.contains(&kind)).then_some(kind)
}

fn doubt(kind: Doubt, program: &Program, found: &Counterexample) -> Diagnostic {
    let temporal = program.temporal().expect("only a temporal property has a lasso");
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
    lines.fold(Diagnostic::doubt(kind, message).at(property.span), Diagnostic::help)
}

//! A violated temporal property.

mod doubts;

use tlars_advice::fairness_hint;
use tlars_check::Counterexample;
use tlars_eval::Label;
use tlars_syntax::Diagnostic;

use super::findings::FindingBuilder;
use crate::exit;
use crate::report::{Finding, InLoop, Kind};
pub(super) use doubts::doubt;

impl FindingBuilder<'_> {
    pub(super) fn liveness(&mut self, counterexample: Counterexample) -> Finding {
        let temporal = self.program.temporal().expect("only a temporal property has a lasso");
        let Label { name, span } = &temporal.properties[counterexample.property];
        let states = self.values(&counterexample.trace);
        let mut trace = self.lasso(counterexample);
        let mut error =
            Diagnostic::error(format!("{name} is false of this behavior, however it goes on"));
        if let Some(lasso) = trace.as_mut().and_then(|trace| trace.lasso.as_mut()) {
            lasso.decided_by = self.explainer().deciding_states(name, &states);
            let allowed = self.explainer().fair_actions_allow_steps(&states[lasso.start..]);
            let allowed = allowed.filter(|allowed| allowed.len() == lasso.fairness.len());
            for (action, allows_steps) in lasso.fairness.iter_mut().zip(allowed.unwrap_or_default())
            {
                if action.in_loop == InLoop::AlwaysDisabled && allows_steps {
                    action.in_loop = InLoop::Idle;
                }
            }
            if lasso.decided_by.is_none() {
                error = Diagnostic {
                    help: fairness_hint(self.model, temporal.problem.fairness.is_empty()),
                    ..Diagnostic::error(format!("{name} is false of an infinite behavior"))
                };
            }
        }
        let headline = format!("Temporal property {name} is violated.");
        let finding = Finding::new(Kind::Liveness, exit::PROPERTY, headline).named(name);
        Finding { trace, ..finding.with(error.label(*span, "this is FALSE")) }
    }
}

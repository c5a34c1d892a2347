//! Asking the explainer about a finding, and putting its answer in place.

use std::sync::Arc;

use tlars_advice::Processes;
use tlars_advice::explain::{Answer, Explainer, Explanation};
use tlars_advice::warnings::{likely_slip, missing_prime};
use tlars_check::Step;
use tlars_eval::{Cause, CompileError, Error, Host, Stage};
use tlars_model::Model;
use tlars_reference::{Check, Moment};
use tlars_syntax::{Diagnostic, Sources};
use tlars_value::Store;

use super::findings::{FindingBuilder, of_compile_error};
use crate::exit;
use crate::report::{Finding, Kind};

/// Of the way to a deadlock, in which the explainer looks for guards that have held.
const EARLIER_STATES: usize = 1_000;

/// `store` is the one in which the model failed to compile.
pub(super) fn of_failure_to_compile(
    error: CompileError,
    model: &Model,
    store: Arc<Store>,
    host: &Host,
    sources: &Sources,
) -> Finding {
    let formula = match error {
        CompileError::FalseAssumption(_, index) => &model.assumptions[index],
        CompileError::FalseInvariant(_, index) => &model.invariants[index],
        _ => return of_compile_error(error, sources),
    };
    let mut explainer = Explainer::new(model, store, host, sources);
    let explanation = explainer.formula(&formula.expr, Moment::default(), Answer::False);
    // The formula stays the main place, which is the one that TLC names.
    explained(of_compile_error(error, sources), Explanation { focus: None, ..explanation })
}

impl FindingBuilder<'_> {
    pub(super) fn with_reasons(
        &mut self,
        finding: Finding,
        cause: &Cause,
        trace: &[Step],
    ) -> Finding {
        let states = self.values(&trace[trace.len().saturating_sub(2)..]);
        let level = trace.len() as u64;
        let last = states.last().map(|state| Moment { state, level, next: None });
        let (check, label, at) = match (cause, &states[..], last) {
            (Cause::Invariant(it), _, Some(at)) => (Check::Invariant, &it.property, at),
            (Cause::InitialProperty(it), _, Some(at)) => {
                (Check::InitialProperty, &it.property, Moment { level: 0, ..at })
            }
            (Cause::ActionProperty(it), [state, next], _) => (
                Check::ActionProperty,
                &it.property,
                Moment { state, level: level - 1, next: Some(next) },
            ),
            (Cause::Evaluation { stage: Stage::Invariant(label), error }, _, Some(at)) => {
                let why = self.explainer().named(Check::Invariant, &label.name, at, Answer::Error);
                return self.with_hint(finding, error, why);
            }
            (Cause::Evaluation { stage: Stage::Action(_) | Stage::Initial, error }, ..) => {
                let why = self.explainer().error(last, None);
                return self.with_hint(finding, error, why);
            }
            (Cause::Unassigned { .. }, ..) => {
                let actions = self.program.actions().iter();
                let missing: Vec<_> = actions.filter_map(|it| it.missing_prime).collect();
                return explained(finding, self.explainer().error(last, Some(&missing)));
            }
            _ => return finding,
        };
        explained(finding, self.explainer().named(check, &label.name, at, Answer::False))
    }

    pub(super) fn deadlock(&mut self, trace: Vec<Step>) -> Finding {
        let [first, last] =
            [0, trace.len() - 1].map(|index| self.program.values(&trace[index].state));
        let mut processes = Processes::new(self.model, self.program);
        processes.start_at(&first);
        let at = Moment { state: &last, level: trace.len() as u64, next: None };
        // An action that lacks a prime has never had its turn, so the behavior has not finished.
        let has_slip =
            self.program.actions().iter().any(|it| missing_prime::suspected(it).is_some());
        let earlier = if has_slip { 0 } else { EARLIER_STATES.min(trace.len() - 1) };
        let earlier = self.values(&trace[..earlier]);
        let why = self.explainer().deadlock(&earlier, at, &processes);
        let error = Diagnostic::error("no action is enabled in the last state");
        let finding = Finding::new(Kind::Deadlock, exit::DEADLOCK, "Deadlock reached.").with(error);
        Finding { trace: self.trace(trace), ..explained(finding, why) }
    }

    /// The slip's advice takes the place of the error's general one.
    fn with_hint(&self, finding: Finding, error: &Error, why: Explanation) -> Finding {
        let diagnostics = why.slip.map_or(finding.diagnostics, |slip| {
            let error = slip.help.into_iter().fold(error.clone(), Error::help);
            let mut error = error.diagnostic(self.sources);
            error.labels.extend(slip.labels);
            vec![error]
        });
        Finding { diagnostics, explanation: why.reasons, ..finding }
    }
}

fn explained(mut finding: Finding, Explanation { reasons, focus, slip }: Explanation) -> Finding {
    if let Some(error) = finding.diagnostics.first_mut() {
        if let (Some(label), Some(span)) = (error.labels.first_mut(), focus) {
            label.span = span;
        }
        slip.into_iter().for_each(|slip| likely_slip::advise(error, slip));
    }
    Finding { explanation: reasons, ..finding }
}

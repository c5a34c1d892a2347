//! A log that no behavior matches, however the model says so: by a deadlock, by a postcondition,
//! or by a temporal property that reads the queue.

use std::cmp::Reverse;

use tlars_advice::explain::{Reason, Rejection};
use tlars_check::{Code, States};
use tlars_reference::Moment;

use super::findings::FindingBuilder;
use crate::report::{Finding, Kind};

const OTHER_BEHAVIORS: &str = "another behavior may match more of the log: pass --no-deadlock, \
                               and say by a POSTCONDITION when the log is accepted";

impl FindingBuilder<'_> {
    /// Leaves the finding as it is, unless it comes of a behavior that is stuck within a log.
    pub(super) fn explain_rejection(&mut self, finding: &mut Finding, states: &States) {
        let Some((Rejection { entry, entries, reasons }, further)) =
            self.rejection(finding, states)
        else {
            return;
        };
        let is_postcondition = finding.kind == Kind::Postcondition;
        if let Some(number) = further.filter(|_| is_postcondition) {
            let trace = self.program.trace_to(states, number);
            finding.trace = trace.ok().and_then(|trace| self.traces.trace(trace));
        }
        let place = match further {
            Some(_) if is_postcondition => "after the behavior that gets furthest",
            Some(_) => "another behavior gets further than the one shown, and after it",
            None => "in the last state",
        };
        let summary = format!("{place}, no action matches entry {entry} of the log's {entries}");
        finding.explanation = [Reason::new(summary)].into_iter().chain(reasons).collect();
        finding.rejects_log = true;
        // The usual advice is of fairness, or of a behavior that has finished.
        let has_others =
            finding.kind == Kind::Deadlock && states.level_sizes().iter().any(|&it| it > 1);
        for error in &mut finding.diagnostics {
            error.help = has_others.then(|| OTHER_BEHAVIORS.to_owned());
        }
    }

    /// With the number of the state that it is about, unless that ends the finding's trace.
    fn rejection(
        &mut self,
        finding: &Finding,
        states: &States,
    ) -> Option<(Rejection, Option<usize>)> {
        let entries = self.model.log_entries();
        let cursor = entries.first()?.cursor;
        let column = self.model.variables.iter().position(|&it| it == cursor)?;
        let place = |state: &[Code]| self.program.value_at(column, state[column] as _).as_int();
        let progress = |number| Some((place(&states.get(number).ok()?)?, states.level(number)));
        let furthest = || (0..states.len()).max_by_key(|&it| (progress(it), Reverse(it)));

        let shown = finding.trace.as_ref().map_or(&[][..], |trace| &trace.states);
        let further = match finding.kind {
            Kind::Deadlock => None,
            // After a violation, the state that got furthest may not have had its turn.
            Kind::Postcondition => Some(furthest().filter(|&it| states.was_expanded(it))?),
            // The last state to be explored need not be the one that got furthest.
            Kind::Liveness
                if finding.trace.as_ref()?.lasso.as_ref().is_none_or(|it| it.is_stuttering) =>
            {
                let last = place(&shown.last()?.codes);
                furthest().filter(|&it| progress(it).map(|it| it.0) > last)
            }
            _ => return None,
        };
        let (state, level): (Box<[Code]>, _) = match further {
            Some(number) => (states.get(number).ok()?.into(), states.level(number)),
            None => (shown.last()?.codes.clone(), shown.len() as u64),
        };
        let initial = self.program.values(&states.get(0).ok()?);
        let at = Moment { state: &self.program.values(&state), level, next: None };
        Some((self.explainer().rejection(&entries, &initial, at)?, further))
    }
}

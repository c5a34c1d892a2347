//! A log that no behavior matches, however the model says so: by a deadlock, by a postcondition,
//! or by a temporal property that reads the queue.

use tlars_check::{Code, States};
use tlars_reference::Moment;
use tlars_reference::explain::{Reason, Rejection};

use super::findings::FindingBuilder;
use crate::report::{Finding, Kind};

impl FindingBuilder<'_> {
    /// Leaves the finding as it is, unless it comes of a behavior that is stuck within a log.
    pub(super) fn explain_rejection(
        &mut self,
        finding: &mut Finding,
        states: &States,
    ) -> Option<()> {
        let entries = Some(self.model.log_entries()).filter(|entries| !entries.is_empty())?;
        let shown = finding.trace.as_ref().map_or(&[][..], |trace| &trace.states);
        let lasso = finding.trace.as_ref().and_then(|trace| trace.lasso.as_ref());
        let deepest = match finding.kind {
            Kind::Deadlock => None,
            Kind::Postcondition => Some(states.deepest()?),
            Kind::Liveness if lasso?.is_stuttering => {
                // The last state to be explored need not be the one that got furthest.
                states.deepest().filter(|&it| states.level(it) > shown.len() as u64)
            }
            _ => return None,
        };
        let (state, level): (Box<[Code]>, _) = match deepest {
            Some(number) => (states.get(number).ok()?.into(), states.level(number)),
            None => (shown.last()?.codes.clone(), shown.len() as u64),
        };
        let at = Moment { state: &self.program.values(&state), level, next: None };
        let Rejection { entry, entries, reasons } = self.explainer().rejection(&entries, at)?;

        let whose = match (deepest, finding.kind) {
            (Some(_), Kind::Liveness) => {
                format!("the longest behavior, of {level} states, is not shown; after it")
            }
            (Some(_), _) => "after the longest behavior, which is shown,".to_owned(),
            (None, _) => "in the last state".to_owned(),
        };
        let summary = format!("{whose} no action matches entry {entry} of the log's {entries}");
        finding.explanation = [Reason::new(summary)].into_iter().chain(reasons).collect();
        // Neither fairness nor `--no-deadlock` would mend the log.
        finding.diagnostics.iter_mut().for_each(|error| error.help = None);
        if let (Some(number), Kind::Postcondition) = (deepest, finding.kind) {
            finding.trace = self.traces.trace(self.program.trace_to(states, number).ok()?);
        }
        Some(())
    }
}

//! A log that no behavior matches, however the model says so: by a deadlock, by a postcondition,
//! or by a temporal property that reads the queue.

use tlars_advice::explain::{Reason, Rejection};
use tlars_check::{Code, Earlier, History, Interest, Observation, Observer, SpareWorker, Trace};
use tlars_eval::{Fault, Program};
use tlars_model::Model;
use tlars_reference::Moment;

use super::findings::FindingBuilder;
use crate::report::{Finding, Kind};

const OTHER_BEHAVIORS: &str = "another behavior may match more of the log: pass --no-deadlock, \
                               and say by a POSTCONDITION when the log is accepted";

/// Observes how far into its log a search gets.
#[derive(Default)]
pub(super) struct LogWatch {
    /// That of the variable which holds the place in the log.
    column: usize,
    /// The place, the level and the number of the first state that got furthest.
    furthest: Option<(i64, u64, u64)>,
    was_furthest_expanded: bool,
    /// Whether some level has more than one state.
    has_branched: bool,
    has_missed_states: bool,
}

pub(super) type LogProgress<'a> = (&'a LogWatch, &'a History);

impl LogWatch {
    /// There is none unless the model reads a log.
    pub(super) fn new(model: &Model) -> Option<Self> {
        let cursor = model.log_entries().first()?.cursor;
        let column = model.variables.iter().position(|&it| it == cursor)?;
        Some(Self { column, ..Self::default() })
    }

    fn place(&self, program: &Program, state: &[Code]) -> Option<i64> {
        program.value_at(self.column, state[self.column] as _).as_int()
    }
}

impl Observer<Program> for LogWatch {
    fn observe(&mut self, seen: Observation<'_, Box<Fault>>, spare: &mut SpareWorker<'_, Program>) {
        match seen {
            Observation::Found { state, .. } => {
                self.has_branched |= state.number >= state.level;
                if let Some(place) = self.place(spare.system(), state.codes)
                    && self.furthest.is_none_or(|it| (place, state.level) > (it.0, it.1))
                {
                    self.furthest = Some((place, state.level, state.number));
                    self.was_furthest_expanded = false;
                }
            }
            Observation::Expanded { state, .. } => {
                self.was_furthest_expanded |= self.furthest.is_some_and(|it| it.2 == state.number);
            }
            Observation::Missed => self.has_missed_states = true,
            _ => {}
        }
    }

    fn interest(&self) -> Interest {
        Interest { earlier: Earlier::Wanted, ..Interest::ALL }
    }
}

impl FindingBuilder<'_> {
    /// Leaves the finding as it is, unless it comes of a behavior that is stuck within a log.
    pub(super) fn explain_rejection(&mut self, finding: &mut Finding, log: LogProgress) {
        let Some((Rejection { entry, entries, reasons }, further)) = self.rejection(finding, log)
        else {
            return;
        };
        let is_postcondition = finding.kind == Kind::Postcondition;
        let place = match further {
            Some(_) if is_postcondition => "after the behavior that gets furthest",
            Some(_) => "another behavior gets further than the one shown, and after it",
            None => "in the last state",
        };
        if let Some(trace) = further.filter(|_| is_postcondition) {
            finding.trace = self.trace(trace);
        }
        let summary = format!("{place}, no action matches entry {entry} of the log's {entries}");
        finding.explanation = [Reason::new(summary)].into_iter().chain(reasons).collect();
        finding.rejects_log = true;
        // The usual advice is of fairness, or of a behavior that has finished.
        let has_others = finding.kind == Kind::Deadlock && log.0.has_branched;
        for error in &mut finding.diagnostics {
            error.help = has_others.then(|| OTHER_BEHAVIORS.to_owned());
        }
    }

    /// With the behavior that it is about, unless that is the finding's own.
    fn rejection(
        &mut self,
        finding: &Finding,
        (watch, history): LogProgress,
    ) -> Option<(Rejection, Option<Trace>)> {
        let furthest = watch.furthest.filter(|_| !watch.has_missed_states);
        let shown = finding.trace.as_ref().map_or(&[][..], |trace| &trace.states);
        let further = match finding.kind {
            Kind::Deadlock => None,
            // After a violation, the state that got furthest may not have had its turn.
            Kind::Postcondition => Some(furthest.filter(|_| watch.was_furthest_expanded)?),
            // The last state to be explored need not be the one that got furthest.
            Kind::Liveness
                if finding.trace.as_ref()?.lasso.as_ref().is_none_or(|it| it.is_stuttering) =>
            {
                let last = watch.place(self.program, &shown.last()?.codes);
                furthest.filter(|it| Some(it.0) > last)
            }
            _ => return None,
        };
        let further = further.map(|it| history.trace_to(self.program, it.2)).transpose().ok()?;
        let states: Vec<&[Code]> = match &further {
            Some(trace) => trace.iter().map(|step| &*step.state).collect(),
            None => shown.iter().map(|state| &*state.codes).collect(),
        };
        let [initial, last] = [states.first()?, states.last()?].map(|it| self.program.values(it));
        let at = Moment { state: &last, level: states.len() as u64, next: None };
        let entries = self.model.log_entries();
        Some((self.explainer().rejection(&entries, &initial, at)?, further))
    }
}

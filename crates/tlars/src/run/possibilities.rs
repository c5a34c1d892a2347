//! Whether what is said to be possible has happened.

use std::time::{Duration, Instant};

use tlars_check::{Incomplete, States};
use tlars_eval::{Label, Program, Sighting};
use tlars_model::Model;
use tlars_syntax::Diagnostic;

use super::Runner;
use super::findings::{FindingBuilder, quoted};
use crate::exit;
use crate::report::{Cut, Finding, Kind, Witness};

/// For a search that has been told to stop, and should not be long about it.
const LAST_LOOK: Duration = Duration::from_millis(400);

impl Runner<'_> {
    /// Only a complete search can show that something is impossible.
    pub(super) fn seek_possibilities(&mut self, model: &Model, program: &Program, states: &States) {
        if model.possibilities.is_empty() || !self.report.findings.is_empty() {
            return;
        }
        let (job, started, began) = (self.job, self.started, Instant::now());
        let is_late = || job.max_time.is_some_and(|limit| started.elapsed() >= limit);
        let must_stop = || (job.is_interrupted() || is_late()) && began.elapsed() >= LAST_LOOK;
        let sightings = match program.seek_possibilities(states, must_stop) {
            Ok(sightings) => sightings,
            Err(error) => return self.report.cut = Some(Cut::Incomplete(error.into())),
        };
        let report = &mut self.report;
        if !sightings.is_complete {
            let reason =
                if job.is_interrupted() { Incomplete::Interrupted } else { Incomplete::MaxTime };
            report.cut.get_or_insert(Cut::Incomplete(reason));
        }
        let (mut builder, mut warnings) =
            (FindingBuilder::new(model, program, &report.sources), Vec::new());
        for (label, sighting) in sightings.each {
            match sighting {
                Sighting::Seen(steps) => {
                    let headline = match steps.len() - 1 {
                        0 => format!("{} is possible, in an initial state.", quoted(&label.name)),
                        1 => format!("{} is possible, in 1 step.", quoted(&label.name)),
                        count => format!("{} is possible, in {count} steps.", quoted(&label.name)),
                    };
                    let is_typed = job
                        .request
                        .overrides
                        .possibilities
                        .iter()
                        .any(|it| it.trim() == &*label.name);
                    let witness =
                        |trace| Witness { name: label.name.clone(), headline, is_typed, trace };
                    report.witnesses.extend(builder.traces.trace(steps).map(witness));
                }
                Sighting::Failed(fault, steps) => {
                    report.findings.extend(builder.fault(*fault, steps).ok())
                }
                Sighting::Unseen if report.cut.is_some() => warnings.push(not_yet_seen(label)),
                Sighting::Unseen => report.findings.push(impossible(model, label)),
            }
        }
        drop(builder);
        self.warn(warnings);
    }
}

fn not_yet_seen(label: &Label) -> Diagnostic {
    let message =
        format!("{} has not been seen so far, but may yet be possible", quoted(&label.name));
    Diagnostic::warning(message).at(label.span)
}

fn impossible(model: &Model, Label { name, span }: &Label) -> Finding {
    let mut error =
        Diagnostic::error(format!("no reachable state or step makes {} true", quoted(name)))
            .label(*span, "this is always FALSE");
    if let Some(bound) = model.constraints.iter().chain(&model.action_constraints).next() {
        error =
            error.help(format!("what is outside the constraint {} was not looked at", bound.name));
    }
    Finding::new(Kind::Impossible, exit::ASSUMPTION, format!("{} is not possible.", quoted(name)))
        .named(name)
        .with(error)
}

//! What a run has said so far. A run that has to be abandoned is reported from this alone.

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tlars_advice::warnings::unshown_violation;
use tlars_check::{Counts, Incomplete, Progress, SimulationCounts};
use tlars_syntax::{Diagnostic, Sources};
use tlars_world::Phase;

use super::{Job, Mode};
use crate::export::Output;
use crate::report::{Cut, Report, Tally};

/// Shows a run to someone. It is called from any thread.
pub trait Reporter: Send + Sync {
    /// A line that the specification prints.
    fn print(&self, _line: &str) {}

    fn event(&self, _event: Event) {}

    /// Called once. The exit code is that of the report as this leaves it.
    fn end(&self, _report: &mut Report) {}
}

/// What is worth telling before the run ends.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// The modules and the configuration have been read, and have no error.
    Loaded(&'a Sources),
    /// Each of the report's warnings and doubts is announced once, and so is a suspicion.
    Warning(&'a Diagnostic, &'a Sources),
    /// The model can read no further file, and has not read this one.
    MayWrite(&'a Output),
    Search(Progress),
    Simulation(SimulationCounts),
    /// Exploring is over. What remains is to explain the result.
    Explored,
    Auditing,
    /// It was to hold a trace.
    NoTrace(&'a Output),
}

pub struct Journal {
    pub(super) job: Job,
    reporter: Arc<dyn Reporter>,
    entries: Mutex<Entries>,
}

#[derive(Default)]
struct Entries {
    /// With the doubts.
    warnings: Vec<Diagnostic>,
    /// Empty until there is a warning.
    sources: Sources,
    counts: Counts,
    walks: SimulationCounts,
    checkpointed: Option<Counts>,
    has_found_fault: bool,
    /// Exports evaluate again what has printed already.
    is_muted: bool,
    has_ended: bool,
}

impl Journal {
    pub fn new(job: Job, reporter: Arc<dyn Reporter>) -> Arc<Self> {
        Arc::new(Self { job, reporter, entries: Mutex::default() })
    }

    pub(super) fn tell(&self, event: Event) {
        let (mut entries, stop) = (self.entries(), &self.job.stop);
        match event {
            Event::Search(Progress::Checkpointed(counts)) => {
                (entries.counts, entries.checkpointed) = (counts, Some(counts));
                stop.enter(Phase::Working);
            }
            Event::Search(Progress::Replaying) => {
                entries.has_found_fault = true;
                // The first process replays, and keeps the time.
                if !self.job.is_first() {
                    stop.enter(Phase::Untimed);
                }
                stop.enter(Phase::Replaying);
            }
            Event::Search(Progress::CheckingLiveness(counts)) => {
                entries.counts = counts;
                // A check that starts past the limit was asked for, or else ends at once.
                if stop.is_overdue() {
                    stop.enter(Phase::Untimed);
                }
            }
            Event::Search(
                Progress::Searching(counts)
                | Progress::Resumed(counts)
                | Progress::Spilling(counts),
            ) => entries.counts = counts,
            Event::Simulation(counts) => entries.walks = counts,
            Event::Explored => stop.enter(Phase::Working),
            Event::Auditing => stop.enter(Phase::Untimed),
            _ => {}
        }
        drop(entries);
        self.reporter.event(event);
    }

    /// Gives a warning that is none of the report's, since the run may yet prove it wrong.
    pub(super) fn suspect(&self, warning: &Diagnostic, sources: &Sources) {
        if !warning.is_silenced_by(&self.job.allowed) {
            self.tell(Event::Warning(warning, sources));
        }
    }

    /// Drops a warning that has been given, and a doubt that the user has answered.
    pub(super) fn warn(&self, warning: Diagnostic, sources: &Sources) {
        let Some(warning) = self.job.unless_trusted(warning) else { return };
        let mut entries = self.entries();
        if entries.warnings.contains(&warning) {
            return;
        } else if entries.warnings.is_empty() {
            entries.sources = sources.clone();
        }
        entries.warnings.push(warning.clone());
        drop(entries);
        self.reporter.event(Event::Warning(&warning, sources));
    }

    pub(super) fn print(&self, line: &str) {
        if !self.entries().is_muted {
            self.reporter.print(line);
        }
    }

    pub(super) fn mute(&self) {
        self.entries().is_muted = true;
    }

    /// Gives the report its warnings, doubts and time.
    pub(super) fn copy_to(&self, report: &mut Report) {
        self.copy(&self.entries(), report);
    }

    pub(super) fn end(&self, report: &mut Report) {
        self.entries().has_ended = true;
        self.job.stop.enter(Phase::Untimed);
        self.reporter.end(report);
    }

    /// The report to show in place of the run's own, unless it is too late for that. From here on
    /// the run blocks at whatever it tries to say, so the process must end.
    pub fn abandon(&self, reason: Incomplete) -> Option<Report> {
        let (mut entries, job) = (self.entries(), &self.job);
        if entries.has_ended {
            return None;
        }
        let (tally, checkpoint) = match &job.mode {
            Mode::Search(search) => (Tally::Search(entries.counts), search.checkpoint.as_ref()),
            Mode::Simulation(_) => {
                (Tally::Simulation { seed: job.settings.seed, counts: entries.walks }, None)
            }
        };
        let mut report = Report {
            sources: mem::take(&mut entries.sources),
            cut: Some(Cut::Incomplete(reason)),
            tally: Some(tally),
            resumable_from: entries.checkpointed.and(checkpoint).map(|it| it.folder.clone()),
            is_abandoned: true,
            ..Report::new(&job.request.spec)
        };
        self.copy(&entries, &mut report);
        report.warnings.extend(entries.has_found_fault.then(unshown_violation::warning));
        mem::forget(entries);
        Some(report)
    }

    /// This may block, on a pipe that nobody reads or a lock that a stuck thread holds.
    pub fn show_abandoned(&self, mut report: Report) {
        if let Some(warning) =
            report.warnings.last().filter(|it| **it == unshown_violation::warning())
        {
            self.reporter.event(Event::Warning(warning, &report.sources));
        }
        self.reporter.end(&mut report);
    }

    fn copy(&self, entries: &Entries, report: &mut Report) {
        let warnings = entries.warnings.iter().cloned();
        (report.doubts, report.warnings) = warnings.partition(|it| it.doubt_kind().is_some());
        report.checkpointed = entries.checkpointed;
        report.elapsed = self.job.stop.elapsed();
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

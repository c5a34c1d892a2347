//! The course of a run in TLC's words, from the version line to `Finished in`.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tlars_check::{Counts, Incomplete, Order, Progress, SimulationCounts};
use tlars_eval::Label;
use tlars_run::exit;
use tlars_run::export::Format;
use tlars_run::print::text::{notes, summary};
use tlars_run::report::{Cut, Kind, Report, RequirementKind, Status, Tally};
use tlars_run::run::{Event, Job, Mode, Reporter, SearchSettings};
use tlars_syntax::{Diagnostic, Sources};

use super::messages::{Message, Messages};
use super::results::{self, Results};
use super::user_file::UserFile;
use crate::cli::listing::{self, place};
use crate::cli::progress::grouped;

const FIRST_PROGRESS: Duration = Duration::from_secs(3);
const PROGRESS_INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Transcript {
    messages: Messages,
    user_file: Option<UserFile>,
    job: Job,
    has_counted_initial_states: AtomicBool,
    next_progress: Mutex<Duration>,
    /// Present until parsing has ended: editors take all before that for the parser's output.
    held_warnings: Mutex<Option<Vec<String>>>,
}

impl Reporter for Transcript {
    fn print(&self, line: &str) {
        match &self.user_file {
            Some(file) => file.print(line),
            None => self.messages.bare(line),
        }
    }

    fn event(&self, event: Event) {
        self.user_file.iter().for_each(|file| file.hear(event));
        match event {
            Event::Loaded(sources) => self.loaded(sources),
            Event::Warning(warning, sources) => self.warning(warning, sources),
            Event::Search(Progress::Searching(counts)) if self.is_progress_due() => {
                self.progress(counts);
            }
            Event::Simulation(counts) if self.is_progress_due() => self.simulation_progress(counts),
            Event::Search(Progress::Checkpointed(_)) => self.checkpointed(),
            Event::Search(Progress::Resumed(counts)) => self.resumed(counts),
            _ => {}
        }
    }

    fn end(&self, report: &mut Report) {
        let failure = self.user_file.as_ref().and_then(|file| file.close(report, &self.messages));
        report.findings.extend(failure);
        let is_time_up = is_time_up(report);
        report.cut.take_if(|_| is_time_up);
        self.finish(report, is_time_up);
    }
}

impl Transcript {
    pub(super) fn begin(
        messages: Messages,
        user_file: Option<UserFile>,
        job: &Job,
        caveats: &[Diagnostic],
    ) -> Self {
        messages.info(Message::Version, concat!("TLC2 Version tlars-", env!("CARGO_PKG_VERSION")));
        let cores = job.world.cores();
        let (code, mode) = match job.mode {
            Mode::Search(SearchSettings { order: Order::DepthFirst, .. }) => {
                (Message::SearchMode, "depth-first search Model-Checking with fp 0 and")
            }
            Mode::Search(_) => {
                (Message::SearchMode, "breadth-first search Model-Checking with fp 0 and")
            }
            Mode::Simulation(_) => (Message::SimulationMode, "Random Simulation with"),
        };
        let (seed, workers) =
            (job.settings.seed.cast_signed(), plural(job.settings.workers as u64, "worker"));
        messages
            .info(code, &format!("Running {mode} seed {seed} with {workers} on {cores} cores."));
        messages.for_tools(Message::ParsingStart, "Starting SANY...");
        let transcript = Self {
            user_file,
            messages,
            job: job.clone(),
            has_counted_initial_states: AtomicBool::new(false),
            next_progress: Mutex::new(FIRST_PROGRESS),
            held_warnings: Mutex::new(Some(Vec::new())),
        };
        caveats.iter().for_each(|caveat| transcript.warning(caveat, &Sources::default()));
        transcript
    }

    fn warning(&self, warning: &Diagnostic, sources: &Sources) {
        if self.messages.suppressed.contains(&(Message::General as u16))
            && warning.doubt_kind().is_none()
        {
            return;
        }
        let text = results::describe(warning, sources);
        match self.held_warnings.lock().as_deref_mut() {
            Ok(Some(held)) => held.push(text),
            _ => self.messages.warning(&text),
        }
    }

    fn finish(&self, report: &Report, is_time_up: bool) {
        let results = Results { messages: &self.messages, report };
        if report.exit_code() == exit::MODULE {
            let errors: Vec<_> =
                report.findings.iter().flat_map(|it| it.diagnostics.clone()).collect();
            self.parsed(&report.sources, &errors);
        } else {
            self.parsed(&report.sources, &[]);
            // TLC prints no counts for an error among the initial states.
            let counts = report.counts().filter(|counts| !results.ends_initially(counts));
            let checked = counts
                .filter(|_| report.findings.first().is_some_and(|it| it.kind == Kind::Liveness));
            counts.inspect(|counts| self.count_initial_states(counts));
            checked.inspect(|counts| self.checking_liveness(counts));
            results.findings();
            if checked.is_some() {
                let (elapsed, now) = (self.elapsed(), now());
                let text = format!("Finished checking temporal properties in {elapsed} at {now}");
                self.messages.info(Message::TemporalPropertiesChecked, &text);
            }
            for output in report.written.iter().filter(|it| it.format == Format::TlcTrace) {
                self.messages
                    .bare(&format!("\"CounterExample written: {}\"", output.path.display()));
            }
            self.conclude(report, counts, is_time_up);
        }
        let elapsed = self.elapsed();
        self.messages.info(Message::Finished, &format!("Finished in {elapsed} at ({})", now()));
    }

    fn loaded(&self, sources: &Sources) {
        self.parsed(sources, &[]);
        if let Mode::Search(SearchSettings { resume: Some(folder), .. }) = &self.job.mode {
            let text = format!("Starting recovery from checkpoint {}", folder.display());
            self.messages.info(Message::RecoveryStart, &text);
            self.has_counted_initial_states.store(true, Ordering::Relaxed);
        } else {
            self.messages.info(Message::ComputingInitialStates, "Computing initial states...");
        }
    }

    /// Only the first call prints.
    fn parsed(&self, sources: &Sources, errors: &[Diagnostic]) {
        let Some(held) = self.held_warnings.lock().ok().and_then(|mut it| it.take()) else {
            return;
        };
        self.messages.bare(&listing::of(&self.job.request.spec, sources, errors, &[]));
        self.messages.for_tools(Message::ParsingEnd, "SANY finished.");
        match errors {
            [] => self.messages.info(Message::Starting, &format!("Starting... ({})", now())),
            _ => {
                self.messages.error(Message::ParsingFailed, "Parsing or semantic analysis failed.")
            }
        }
        held.iter().for_each(|text| self.messages.warning(text));
    }

    fn count_initial_states(&self, counts: &Counts) {
        if !self.has_counted_initial_states.swap(true, Ordering::Relaxed) {
            let states = plural(counts.initial, "distinct state");
            let text =
                format!("Finished computing initial states: {states} generated at {}.", now());
            self.messages.info(Message::InitialStatesComputed, &text);
        }
    }

    fn is_progress_due(&self) -> bool {
        let (Ok(mut next), elapsed) = (self.next_progress.lock(), self.job.stop.elapsed()) else {
            return false;
        };
        let is_due = elapsed >= *next;
        if is_due {
            *next = elapsed + PROGRESS_INTERVAL;
        }
        is_due
    }

    fn progress(&self, counts: Counts) {
        self.count_initial_states(&counts);
        let minutes = self.job.stop.elapsed().as_secs_f64() / 60.0;
        let rate = |count| grouped((count as f64 / minutes) as u64);
        let text = format!(
            "Progress({}) at {}: {} states generated ({} s/min), {} distinct states found \
             ({} ds/min), {} states left on queue.",
            counts.depth,
            now(),
            grouped(counts.generated),
            rate(counts.generated),
            grouped(counts.distinct),
            rate(counts.distinct),
            grouped(counts.queued),
        );
        self.messages.info(Message::Progress, &text);
    }

    fn simulation_progress(&self, counts: SimulationCounts) {
        let SimulationCounts { generated, states, traces, .. } = counts;
        // Editors read only the form of a search's progress, and some no negative number in it.
        let text = match self.messages.has_codes {
            true => format!(
                "Progress({traces}) at {}: {generated} states generated, {states} distinct states found, \
                 0 states left on queue.",
                now()
            ),
            false => format!("Progress: {generated} states checked, {traces} traces generated."),
        };
        self.messages.info(Message::SimulationProgress, &text);
    }

    fn checkpointed(&self) {
        if let Mode::Search(SearchSettings { checkpoint: Some(checkpoint), .. }) = &self.job.mode {
            let text = format!("Checkpointing of run {}", checkpoint.folder.display());
            self.messages.info(Message::CheckpointStart, &text);
            self.messages
                .info(Message::CheckpointEnd, &format!("Checkpointing completed at ({})", now()));
        }
    }

    fn resumed(&self, Counts { distinct, queued, .. }: Counts) {
        let text =
            format!("Recovery completed. {distinct} states examined. {queued} states on queue.");
        self.messages.info(Message::RecoveryEnd, &text);
    }

    fn checking_liveness(&self, counts: &Counts) {
        let space = if counts.queued == 0 { "complete" } else { "current" };
        let text = format!(
            "Checking temporal properties for the {space} state space with {} total distinct \
             states at ({})",
            counts.distinct,
            now()
        );
        self.messages.info(Message::CheckingTemporalProperties, &text);
    }

    fn conclude(&self, report: &Report, counts: Option<Counts>, is_time_up: bool) {
        let messages = &self.messages;
        match (report.verdict(), &report.cut) {
            (Status::Success, _) if is_time_up => messages.info(
                Message::Success,
                "Simulation stopped at its time limit. No error has been found on the walks taken.",
            ),
            (Status::Success, _) => messages.info(Message::Success, &report.headline()),
            (Status::Unproved, _) => {
                let reasons = results::outline(&report.reasons_for_doubt(), 1);
                messages.error(Message::General, &format!("{}{reasons}", report.headline()));
            }
            (Status::Warned, _) => messages.error(Message::General, &report.headline()),
            (Status::StoppedBySpecification, Some(cut)) => messages.warning(&cut.to_string()),
            (_, Some(cut)) => messages.error(Message::General, &cut.to_string()),
            _ => {}
        }
        notes(report).for_each(|note| messages.bare(&note));
        if let Some(folder) = &report.resumable_from {
            messages.bare(&format!("To go on, add `-recover {}`.", folder.display()));
        }
        if let Some(tally) = report.tally.filter(|_| messages.has_coverage) {
            self.coverage(report, tally);
        }
        if let Some(counts) = counts {
            if messages.has_codes {
                self.progress(counts);
            }
            let [states, depth] = summary(counts);
            messages.info(Message::Counts, &states);
            messages.info(Message::Depth, &depth);
        }
        if let Some(Tally::Simulation { seed, counts }) = report.tally {
            self.simulation_progress(counts);
            let text = format!(
                "The number of states generated: {}\nSimulation using seed {} and aril 0",
                counts.generated,
                seed.cast_signed()
            );
            messages.info(Message::SimulationCounts, &text);
        }
    }

    fn coverage(&self, report: &Report, tally: Tally) {
        let messages = &self.messages;
        messages.info(Message::CoverageStart, &format!("The coverage statistics at {}", now()));
        if let Some(Label { name, span }) = &report.overview.initial_predicate {
            let count = match tally {
                Tally::Search(counts) => counts.initial,
                Tally::Simulation { counts, .. } => counts.traces,
            };
            // Editors read only a plain name, and a formula that has none is described in words.
            let is_name = name.chars().all(|it| it.is_alphanumeric() || it == '_');
            let (name, place) =
                (if is_name { name } else { "Init" }, place(*span, &report.sources));
            messages.info(Message::InitCoverage, &format!("<{name} {place}>: {count}:{count}"));
        }
        for row in &report.coverage {
            let text = format!("<{} {}>: {}:{}", row.name, row.place, row.found, row.fired);
            messages.info(Message::ActionCoverage, &text);
        }
        messages.info(Message::CoverageEnd, "End of statistics.");
    }

    fn elapsed(&self) -> String {
        let elapsed = self.job.stop.elapsed();
        let seconds = elapsed.as_secs();
        match seconds {
            _ if self.messages.has_codes => format!("{}ms", elapsed.as_millis()),
            0..60 => format!("{seconds:02}s"),
            60..3600 => format!("{:02}min {:02}s", seconds / 60, seconds % 60),
            _ => format!("{:02}h {:02}min", seconds / 3600, seconds / 60 % 60),
        }
    }
}

/// A simulation has no end but the one that it is given, and scripts give it `stopAfter`. But a
/// question that only the end of a run can answer must not seem to have been answered.
fn is_time_up(report: &Report) -> bool {
    let mut kinds = report.overview.requirements.iter().map(|it| it.0);
    matches!(report.tally, Some(Tally::Simulation { .. }))
        && matches!(report.cut, Some(Cut::Incomplete(Incomplete::MaxTime)))
        && !report.is_abandoned
        && report.findings.is_empty()
        && !kinds
            .any(|it| matches!(it, RequirementKind::Postcondition | RequirementKind::Possibility))
}

fn now() -> String {
    chrono::Local::now().format("%Y-%m-%d %H:%M:%S").to_string()
}

fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

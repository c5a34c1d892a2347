//! Runs a job in front of a user: progress and warnings as they come, then the report.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tlars_check::{Counts, Progress};
use tlars_operators::write_atomically;
use tlars_run::export::{Exporter, Format};
use tlars_run::print::{itf, json};
use tlars_run::report::{Finding, Report};
use tlars_run::run::{Content, Event, Job, Membership, Output};

use super::progress::{Activity, Meter};
use super::watchdog::Watchdog;
use super::{cluster, console};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Reporting {
    /// Show how often each action fired, and what came of it
    #[arg(long)]
    coverage: bool,
    /// On a terminal too, show in full the long values that a step leaves unchanged
    #[arg(long)]
    full_trace: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the trace, if there is one, to this file in the ITF format
    #[arg(long, value_name = "FILE", value_parser = super::export::output_file)]
    trace_out: Option<PathBuf>,
}

impl Reporting {
    /// Gives the exit code. The `exports` are written before the report is shown.
    pub(super) fn run(
        self,
        mut job: Job,
        member: Option<Arc<cluster::Member>>,
        exports: Vec<(Format, PathBuf)>,
    ) -> u8 {
        let Self { coverage, full_trace, json, trace_out } = self;
        if full_trace {
            console::stop_folding();
        }
        let show = move |report: &Report| match json {
            true => console::out(|text| write_json(text.out, &json::report(report))),
            false => console::report(report, coverage),
        };
        job.printer = Arc::new(if json { console::print_aside } else { console::print });
        if let Some(member) = member.clone().filter(|member| !member.is_first()) {
            return cluster::assist(job, &member);
        }
        let exporter = Exporter::new(exports, &mut job);
        let trace_out = trace_out.map(|path| job.add_output(TRACE, path));
        let (started, meter) = (Instant::now(), Mutex::new(Meter::new(console::can_show_status())));
        let watchdog = Watchdog::start(&job, member.clone(), move |report, caveat| {
            caveat.inspect(|caveat| console::diagnose(caveat, &report.sources));
            show(report);
        });
        let run = watchdog.run(&job, &|event| announce(event, &meter, started.elapsed()));
        if let Some(caveat) = exporter.write(run) {
            console::diagnose(&caveat, &run.report.sources);
        }
        if let Some(path) = trace_out.as_ref().and_then(Output::path_if_free) {
            write_trace(path, &mut run.report);
        }
        watchdog.dismiss(run);
        show(&run.report);
        let code = run.report.exit_code();
        member.map_or(code, |member| member.finish(code))
    }
}

const TRACE: Content = Content { name: "the trace", openings: &["{\n  \"#meta\":"] };

fn write_trace(path: &Path, report: &mut Report) {
    let Some(trace) = itf::trace(report) else {
        return console::note(&format!("There is no trace, so {} is not written.", path.display()));
    };
    if let Err(error) = write_atomically(path, |out| write_json(out, &trace)) {
        report.findings.push(Finding::unwritable(path, &error));
    }
}

fn write_json(out: &mut dyn Write, json: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, json)?;
    writeln!(out)
}

fn announce(event: Event, meter: &Mutex<Meter>, now: Duration) {
    let mut meter = meter.lock().unwrap_or_else(PoisonError::into_inner);
    let activity = match event {
        Event::Loaded(..)
        | Event::Search(Progress::Level(_) | Progress::Forgetting | Progress::Replaying) => return,
        Event::Warning(warning, sources) | Event::Suspicion(warning, sources) => {
            return console::diagnose(warning, sources);
        }
        Event::Search(Progress::Resumed(Counts { depth, distinct, .. })) => {
            meter.resume(now, distinct);
            return console::note(&format!(
                "Resuming from depth {depth}, with {distinct} distinct states found."
            ));
        }
        Event::Search(Progress::Spilling(Counts { distinct, .. })) => {
            return console::note(&format!(
                "The memory budget is used up at {distinct} distinct states. Going on with the disk."
            ));
        }
        Event::Explored => return console::status(""),
        Event::Search(Progress::Searching(counts) | Progress::Checkpointed(counts)) => {
            Activity::Searching(counts)
        }
        Event::Search(Progress::CheckingLiveness(counts)) => Activity::CheckingLiveness(counts),
        Event::Simulation(counts) => Activity::Simulating(counts),
        Event::Auditing => Activity::Auditing,
    };
    match meter.line(now, activity, tlars_check::memory_in_use) {
        Some(line) if console::can_show_status() => console::status(&line),
        Some(line) => console::note(&line),
        None => {}
    }
}

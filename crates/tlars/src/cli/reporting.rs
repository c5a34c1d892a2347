//! Runs a job in front of a user: progress and warnings as they come, then the report.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use tlars_check::{Counts, Progress};
use tlars_run::export::{Format, Output};
use tlars_run::print::json;
use tlars_run::report::Report;
use tlars_run::run::{Event, Job, Reporter};
use tlars_world::StopToken;

use super::cluster::{self, Member};
use super::progress::Meter;
use super::{console, watchdog};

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

struct Terminal {
    stop: StopToken,
    meter: Mutex<Meter>,
    shows_coverage: bool,
    /// If so, standard output has the report alone.
    is_json: bool,
}

impl Reporting {
    /// Gives the exit code.
    pub(super) fn run(self, mut job: Job, member: Option<Arc<Member>>) -> u8 {
        let Self { coverage, full_trace, json, trace_out } = self;
        if full_trace {
            console::stop_folding();
        }
        job.outputs.extend(trace_out.map(|path| Output { format: Format::Itf, path }));
        let meter = Mutex::new(Meter::new(console::can_show_status()));
        let terminal =
            Terminal { stop: job.stop.clone(), meter, shows_coverage: coverage, is_json: json };
        match member {
            Some(member) if !job.is_first() => cluster::assist(job, member, terminal.printer()),
            _ => watchdog::run(job, member, terminal).1,
        }
    }
}

impl Terminal {
    fn printer(&self) -> fn(&str) {
        if self.is_json { console::print_aside } else { console::print }
    }
}

impl Reporter for Terminal {
    fn print(&self, line: &str) {
        self.printer()(line);
    }

    fn event(&self, event: Event) {
        let meter = || self.meter.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Warning(warning, sources) => console::diagnose(warning, sources),
            Event::Search(Progress::Resumed(Counts { depth, distinct, .. })) => {
                meter().resume(self.stop.elapsed(), distinct);
                console::note(&format!(
                    "Resuming from depth {depth}, with {distinct} distinct states found."
                ));
            }
            Event::Search(Progress::Spilling(Counts { distinct, .. })) => console::note(&format!(
                "The memory budget is used up at {distinct} distinct states. Going on with the disk."
            )),
            Event::Explored => console::status(""),
            Event::NoTrace(Output { path, .. }) => {
                console::note(&format!("There is no trace, so {} is not written.", path.display()));
            }
            _ => match meter().line(self.stop.elapsed(), event, tlars_check::memory_in_use) {
                Some(line) if console::can_show_status() => console::status(&line),
                Some(line) => console::note(&line),
                None => {}
            },
        }
    }

    fn end(&self, report: &mut Report) {
        match self.is_json {
            true => console::out(|text| json::write(text.out, &json::report(report))),
            false => console::report(report, self.shows_coverage),
        }
    }
}

//! `tlars tlc`: TLC's command line and TLC's output, for the scripts and editors that know them.

mod flags;
mod messages;
mod results;
mod trace_json;
mod transcript;

use std::path::Path;
use std::sync::Arc;

use tlars_operators::write_atomically;

use super::console;
use super::watchdog::Watchdog;
use crate::exit;
use crate::export::Exporter;
use crate::report::{Finding, Report};
use flags::Flags;
use messages::{Message, Messages};
use transcript::Transcript;

/// Take TLC's own command line, and print what TLC prints
#[derive(clap::Args)]
#[command(after_help = flags::HELP)]
pub(super) struct Arguments {
    /// TLC's flags, and the root module
    #[arg(value_name = "ARGUMENTS", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<String>,
}

pub(super) fn run(Arguments { words }: Arguments) -> u8 {
    let has = |flag: &str| words.iter().any(|word| word == flag);
    if has("-help") || has("-h") {
        console::say(&format!("Usage: tlars tlc [FLAGS] SPEC\n\n{}", flags::HELP));
        return exit::SUCCESS;
    }
    let messages = Messages { has_codes: has("-tool") };
    let (flags, mut job) = match Flags::parse(&words).and_then(|it| Ok((it.job()?, it))) {
        Ok((job, flags)) => (flags, job),
        Err(error) => {
            let hint = "`tlars tlc -help` lists the flags.";
            messages.error(Message::WrongCommandLine, &format!("{error}\n{hint}"));
            return exit::FAILURE;
        }
    };
    job.printer = Arc::new(move |line| messages.bare(line));
    let exporter = Exporter::new(flags.dumps.clone(), &mut job);
    let transcript = Arc::new(Transcript::begin(messages, flags.display, &job));
    let abandoned = transcript.clone();
    let watchdog = Watchdog::start(&mut job, move |report| abandoned.end(report, None));

    let run = watchdog.run(&job, &|event| transcript.event(event));
    if let Some(caveat) = exporter.write(run) {
        transcript.warning(&caveat, &run.report.sources);
    }
    let trace_file = write_trace(&flags, &mut run.report);
    watchdog.dismiss(run);
    transcript.end(&run.report, trace_file);
    run.report.exit_code()
}

/// Returns the name of the file, if one was asked for and written.
fn write_trace<'a>(flags: &'a Flags, report: &mut Report) -> Option<&'a Path> {
    let (path, trace) = (flags.trace_file.as_deref()?, report.trace()?);
    match write_atomically(path, |out| write!(out, "{}", trace_json::of(trace))) {
        Ok(()) => Some(path),
        Err(error) => {
            report.findings.push(Finding::unwritable(path, &error));
            None
        }
    }
}

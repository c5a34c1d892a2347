//! `tlars tlc`: TLC's command line and TLC's output, for the scripts and editors that know them.

mod flags;
mod messages;
mod own_flags;
mod results;
mod trace_json;
mod transcript;
mod user_file;
mod values;

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use tlars_check::Incomplete;
use tlars_operators::{folder_of, write_atomically};
use tlars_run::exit;
use tlars_run::export::Exporter;
use tlars_run::report::{Cut, Finding, Report, RequirementKind};
use tlars_run::run::{Content, Job, Mode, Output};
use tlars_syntax::Sources;

use super::console;
use super::jvm::Jvm;
use super::watchdog::Watchdog;
use flags::Flags;
pub(super) use flags::waits_for_debugger;
use messages::{Message, Messages};
pub(super) use own_flags::OwnFlags;
use transcript::{Epilogue, Transcript};
use user_file::UserFile;

/// Take TLC's own command line, and print what TLC prints
#[derive(clap::Args)]
#[command(after_help = flags::HELP)]
pub(super) struct Arguments {
    /// TLC's flags, and the root module
    #[arg(value_name = "ARGUMENTS", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<String>,
}

pub(super) fn run(Arguments { words }: Arguments) -> u8 {
    run_in(Jvm::default(), &words)
}

pub(super) fn run_in(jvm: Jvm, words: &[String]) -> u8 {
    let has = |flag: &str| words.iter().any(|word| word == flag);
    if has("-help") || has("-h") {
        console::say(&format!("Usage: tlars tlc [FLAGS] SPEC\n\n{}", flags::HELP));
        return exit::SUCCESS;
    }
    let messages = Messages { has_codes: has("-tool"), suppressed: &[] };
    Flags::parse(jvm, words).and_then(|flags| check(&flags, messages)).unwrap_or_else(|error| {
        let hint = "`tlars tlc -help` lists the flags.";
        messages.error(Message::WrongCommandLine, &format!("{error}\n{hint}"));
        exit::FAILURE
    })
}

const PRINTED: Content = Content { name: "what is printed", openings: &[] };
/// TLC's versions put the fields in different orders.
const TRACE: Content = Content {
    name: "the trace",
    openings: &[r#"{"counterexample":"#, r#"{"vars":"#, r#"{"action":["#, r#"{"state":[["#],
};

/// Fails only for a fault of the command line, before anything is printed.
fn check(flags: &Flags, messages: Messages) -> Result<u8, String> {
    let messages = Messages { suppressed: flags.suppressed.clone().leak(), ..messages };
    let (mut job, caveats) = flags.job()?;
    let user_file = flags.user_file.clone().map(|path| job.add_output(PRINTED, path));
    let user_file = user_file.map(UserFile::new).transpose()?.map(Arc::new);
    let trace_files = flags.trace_files.iter().map(|it| job.add_output(TRACE, it.clone()));
    let trace_files: Vec<_> = trace_files.collect();
    job.printer = match user_file.clone() {
        Some(file) => Arc::new(move |line| file.print(line)),
        None => Arc::new(move |line| messages.bare(line)),
    };
    let exporter = Exporter::new(flags.dumps.clone(), &mut job);
    let transcript = Arc::new(Transcript::begin(messages, flags.display, &job));
    caveats.iter().for_each(|caveat| transcript.warning(caveat, &Sources::default()));
    let (abandoned, abandoned_file) = (transcript.clone(), user_file.clone());
    let watchdog = Watchdog::start(&job, None, move |report, caveat| {
        caveat.inspect(|caveat| abandoned.warning(caveat, &report.sources));
        abandoned_file.and_then(|file| file.close(report, messages));
        abandoned.end(report, &Epilogue::default());
    });

    let run = watchdog.run(&job, &|event| {
        user_file.iter().for_each(|file| file.hear(&event));
        transcript.event(event);
    });
    if let Some(caveat) = exporter.write(run) {
        transcript.warning(&caveat, &run.report.sources);
    }
    let trace_files = write_traces(&trace_files, &mut run.report);
    let failure = user_file.and_then(|file| file.close(&run.report, messages));
    run.report.findings.extend(failure);
    watchdog.dismiss(run);
    let is_time_up = is_time_up(&job, &run.report);
    run.report.cut.take_if(|_| is_time_up);
    let epilogue = Epilogue {
        initial_predicate: run.program.as_ref().and_then(|it| it.initial_predicate()),
        trace_files: &trace_files,
        is_time_up,
    };
    transcript.end(&run.report, &epilogue);
    Ok(run.report.exit_code())
}

/// A simulation has no end but the one that it is given, and scripts give it `stopAfter`. But a
/// question that only the end of a run can answer must not seem to have been answered.
fn is_time_up(job: &Job, report: &Report) -> bool {
    let mut kinds = report.overview.requirements.iter().map(|it| it.kind);
    matches!(job.mode, Mode::Simulation(_))
        && matches!(report.cut, Some(Cut::Incomplete(Incomplete::MaxTime)))
        && report.findings.is_empty()
        && !kinds
            .any(|it| matches!(it, RequirementKind::Postcondition | RequirementKind::Possibility))
}

/// Returns the files that were written.
fn write_traces(files: &[Output], report: &mut Report) -> Vec<PathBuf> {
    let Some(trace) = report.trace().filter(|_| !files.is_empty()) else { return Vec::new() };
    let (json, mut written) = (trace_json::of(trace), Vec::new());
    for path in files.iter().filter_map(Output::path_if_free) {
        let folder = fs::create_dir_all(folder_of(path));
        match folder.and_then(|()| write_atomically(path, |out| write!(out, "{json}"))) {
            Ok(()) => written.push(path.to_owned()),
            Err(error) => report.findings.push(Finding::unwritable(path, &error)),
        }
    }
    written
}

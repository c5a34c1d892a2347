//! `tlars compare`
//!
//! Both checkers run as processes and are read by the same code, so the times are comparable and
//! what is compared is what a user would see.

mod agreement;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs, io};

use tlars_run::exit;
use tlars_run::report::escaped;
use tlars_syntax::{Diagnostic, Sources, printable};
use tlars_tlc::{Dump, Job, Measurement, Tlc, TlcError, measure};

use super::arguments::{Libraries, with_extension};
use super::console::{self, say};
use super::watchdog;
use agreement::{Comparison, ExitClass};

/// The exit code when nothing could be compared.
const TROUBLE: u8 = 2;
const STATES_LISTED: usize = 20;

const EXAMPLES: &str = "\
Exits with 0 if the two agree, 1 if they disagree, and 2 if they could not be compared.

Examples:
  tlars compare TwoPhase.tla --tlc-jar tla2tools.jar
  TLC_JAR=tla2tools.jar tlars compare TwoPhase.tla TwoPhaseFair.cfg --states";

/// Check a model with both tlars and TLC, and compare their answers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The root module
    spec: PathBuf,
    /// The configuration [default: SPEC with .cfg for .tla]
    #[arg(value_name = "CFG")]
    config: Option<PathBuf>,
    /// TLC's tla2tools.jar [default: $TLC_JAR]
    #[arg(long, value_name = "JAR")]
    tlc_jar: Option<PathBuf>,
    /// Compare the states too, and list those that only one checker reached
    #[arg(long, conflicts_with = "workers")]
    states: bool,
    /// The threads of each checker. With several, TLC's depth and traces vary from run to run
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    workers: u16,
    /// Allow states in which no action is enabled
    #[arg(long)]
    no_deadlock: bool,
    #[command(flatten)]
    libraries: Libraries,
}

pub(super) fn run(arguments: Arguments) -> u8 {
    // Left to their default, signals would leave TLC running and its states on the disk.
    let interrupt = Arc::new(AtomicBool::new(false));
    watchdog::raise_on_stop(&interrupt);
    compare(arguments, &interrupt).unwrap_or_else(|error| {
        if interrupt.load(Ordering::Relaxed) {
            console::note("The comparison was interrupted.");
            return exit::INTERRUPTED;
        }
        console::diagnose(&error, &Sources::default());
        TROUBLE
    })
}

fn compare(arguments: Arguments, interrupt: &AtomicBool) -> Result<u8, Diagnostic> {
    let tlc = Tlc::locate(arguments.tlc_jar.as_deref()).map_err(tlc_failed)?;
    let spec = with_extension(arguments.spec, "tla");
    let config = match arguments.config {
        Some(config) => with_extension(config, "cfg"),
        None => spec.with_extension("cfg"),
    };
    let scratch = tempfile::tempdir().map_err(failed("cannot make a scratch folder"))?;
    let [our_dump, their_dump] = ["tlars.dump", "tlc.dump"].map(|name| scratch.path().join(name));
    let job = Job {
        libraries: &arguments.libraries.folders,
        check_deadlock: !arguments.no_deadlock,
        dump: arguments.states.then_some(&their_dump),
        interrupt: Some(interrupt),
        ..Job::new(&spec, &config, arguments.workers.into())
    };
    let theirs = tlc.run(&job).map_err(tlc_failed)?;
    let ours = run_tlars(&Job { dump: arguments.states.then_some(&our_dump), ..job })?;

    let comparison = Comparison::new(&ours, &theirs, job.workers);
    say(&comparison.table);
    let mut differences = comparison.differences.clone();
    if arguments.states && !comparison.is_complete {
        say("The states are not compared, since a search ended early.\n");
    } else if arguments.states && !have_same_states(&our_dump, &their_dump)? {
        differences.push("states");
    }
    for (name, run) in [("tlars", &ours), ("TLC", &theirs)] {
        if !differences.is_empty() || !ExitClass::of(run).is_verdict() {
            let end = printable(&run.last_lines());
            console::note(&format!("The end of {name}'s output:\n{end}\n"));
        }
    }
    if let Some(reason) = comparison.obstacle() {
        Err(Diagnostic::error(format!("nothing was compared: {reason}")))
    } else if differences.is_empty() {
        say("tlars and TLC agree.");
        Ok(exit::SUCCESS)
    } else {
        say(&format!("tlars and TLC disagree on: {}.", differences.join(", ")));
        Ok(exit::FAILURE)
    }
}

fn run_tlars(job: &Job) -> Result<Measurement, Diagnostic> {
    let mut command = Command::new(env::current_exe().map_err(failed("cannot find tlars"))?);
    command.args(["check", "--workers", &job.workers.to_string()]);
    for folder in job.libraries {
        command.arg("--lib").arg(folder);
    }
    if !job.check_deadlock {
        command.arg("--no-deadlock");
    }
    if let Some(dump) = job.dump {
        command.arg("--dump").arg(dump);
    }
    command.arg("--").args([job.spec, job.config]);
    measure(&mut command, job.interrupt).map_err(failed("cannot run tlars"))
}

/// Lists the states that are in only one of the dumps.
fn have_same_states(ours: &Path, theirs: &Path) -> Result<bool, Diagnostic> {
    let read = |path: &Path| {
        let bytes = fs::read(path).map_err(failed("cannot read a dump of the states"))?;
        // TLC's dump has control characters raw.
        Ok::<_, Diagnostic>(escaped(String::from_utf8_lossy(&bytes)))
    };
    let (our_text, their_text) = (read(ours)?, read(theirs)?);
    let parse = |text| {
        Dump::parse(text)
            .map_err(|it| Diagnostic::error(it.to_string()).help("compare without --states"))
    };
    let (ours, theirs) = (parse(&our_text)?, parse(&their_text)?);
    let lists = [("tlars", ours.missing_from(&theirs)), ("TLC", theirs.missing_from(&ours))];
    let are_same = lists.iter().all(|(_, states)| states.is_empty());
    if are_same {
        say(&format!("Both reached the same {} states.\n", ours.count()));
    }
    for (name, states) in lists.iter().filter(|(_, states)| !states.is_empty()) {
        say(&format!("States that only {name} reached: {}\n", states.len()));
        for state in states.iter().take(STATES_LISTED) {
            say(&format!("{}\n", printable(state)));
        }
        if states.len() > STATES_LISTED {
            say(&format!("... and {} more.\n", states.len() - STATES_LISTED));
        }
    }
    Ok(are_same)
}

fn failed(what: &str) -> impl FnOnce(io::Error) -> Diagnostic {
    move |error| Diagnostic::error(format!("{what}: {error}"))
}

fn tlc_failed(error: TlcError) -> Diagnostic {
    error.help.into_iter().fold(Diagnostic::error(error.message), Diagnostic::help)
}

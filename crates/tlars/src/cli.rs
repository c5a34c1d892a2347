//! The command line. Each subcommand has a module with its arguments and a `run` that gives the
//! exit code.

mod arguments;
mod check;
mod cluster;
mod compare;
mod completions;
mod console;
mod eval;
mod explain;
mod export;
mod java;
mod java_home;
mod jvm;
mod listing;
mod out_of_memory;
mod parse;
mod progress;
mod repl;
mod reporting;
mod session;
mod simulate;
mod tlc;
mod translate;
mod watchdog;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  tlars check TwoPhase.tla                     # Check with TwoPhase.cfg
  tlars check TwoPhase.tla --const 'RM={a,b}'  # Check with another constant
  tlars simulate TwoPhase.tla --depth 50       # Take random walks
  tlars repl TwoPhase.tla                      # Step through by hand
  tlars eval 'SUBSET {1, 2}'                   # Print a value
  tlars help check                             # See the options of a command";

/// A fast TLA+ model checker that gives TLC's answers
#[derive(Parser)]
#[command(name = "tlars", version, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(Box<check::Arguments>),
    Simulate(Box<simulate::Arguments>),
    Parse(parse::Arguments),
    Compare(compare::Arguments),
    Tlc(tlc::Arguments),
    JavaHome(java_home::Arguments),
    Translate(translate::Arguments),
    Eval(eval::Arguments),
    Repl(repl::Arguments),
    Explain(explain::Arguments),
    Completions(completions::Arguments),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    out_of_memory::prepare();
    // Handled, a limit on the size of files fails a write as a full disk does, and is reported.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    let code = tlars_eval::with_large_stack(|| match java::is_own_name() {
        true => java::run(),
        false => run(CommandLine::parse()),
    });
    ExitCode::from(console::exit_code(code))
}

fn run(CommandLine { command }: CommandLine) -> u8 {
    match command {
        Command::Check(arguments) => check::run(*arguments),
        Command::Simulate(arguments) => simulate::run(*arguments),
        Command::Parse(arguments) => parse::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Tlc(arguments) => tlc::run(arguments),
        Command::JavaHome(arguments) => java_home::run(arguments),
        Command::Translate(arguments) => translate::run(arguments),
        Command::Eval(arguments) => eval::run(arguments),
        Command::Repl(arguments) => repl::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
    }
}

//! The command line. Each subcommand has a module with its arguments and a `run` that gives the
//! exit code.

mod arguments;
mod check;
mod console;
mod parse;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A fast TLA+ model checker that gives TLC's answers
#[derive(Parser)]
#[command(name = "tlars", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(Box<check::Arguments>),
    Parse(parse::Arguments),
}

pub fn main() -> ExitCode {
    let CommandLine { command } = CommandLine::parse();
    ExitCode::from(tlars_eval::with_large_stack(|| match command {
        Command::Check(arguments) => check::run(*arguments),
        Command::Parse(arguments) => parse::run(arguments),
    }))
}

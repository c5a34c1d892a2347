//! Internal to tlars: chores that need more than Rust, or a quiet machine. Run `cargo xtask`.

mod bench;
mod binary;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Chores of the tlars repository")]
enum Task {
    /// Time tlars beside TLC, and measure its other performance targets
    Bench(bench::Arguments),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

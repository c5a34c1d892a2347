//! Checks a specification from Rust: `cargo run --example check -- specs/TwoPhase.tla`

use std::process::ExitCode;

use tlars::{Check, Verdict};

fn main() -> ExitCode {
    let Some(spec) = std::env::args_os().nth(1) else {
        eprintln!("usage: check SPEC");
        return ExitCode::FAILURE;
    };
    let outcome = Check::new(spec).on_print(|line| println!("{line}")).run();
    match outcome.verdict() {
        Verdict::Success => println!("All {} states are fine.", outcome.counts().distinct),
        _ => println!("{outcome}"),
    }
    ExitCode::from(outcome.exit_code())
}

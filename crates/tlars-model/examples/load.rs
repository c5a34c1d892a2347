//! Loads a specification and prints its diagnostics.
//!
//! `cargo run -p tlars-model --example load -- SPEC [CFG]` checks only the modules if no
//! configuration is given, and exits with TLC's code.

use std::{path::PathBuf, process::ExitCode, time::Instant};

use tlars_model::{Disk, Loader, Request};

fn main() -> ExitCode {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let Some(spec) = paths.next() else {
        eprintln!("usage: load SPEC [CFG]");
        return ExitCode::FAILURE;
    };
    let mut loader = Loader::new(Disk, Vec::new());
    let start = Instant::now();
    let result = match paths.next() {
        None => loader.check_modules(&spec, Default::default()),
        config => loader.load_model(&Request { spec, config, ..Request::default() }).map(drop),
    };
    println!("{:.1} ms", start.elapsed().as_secs_f64() * 1e3);

    let failure = result.err();
    let errors = failure.iter().flat_map(|failure| &failure.errors);
    for diagnostic in loader.take_warnings().iter().chain(errors) {
        eprintln!("{:?}", miette::Report::new(diagnostic.render(loader.sources())));
    }
    failure.map_or(ExitCode::SUCCESS, |failure| failure.kind.exit_code().into())
}

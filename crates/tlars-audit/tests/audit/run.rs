//! Checking and auditing a model that exists only in memory.

use std::io;
use std::path::Path;

use tlars_audit::{Recorder, Sample};
use tlars_check::{Options, Outcome};
use tlars_eval::{Fault, Program};
use tlars_model::{Failure, Loader, Model, Request};

/// `body` is a module without its first two lines and its last.
pub(crate) fn load(body: &str, config: &str) -> Result<(Loader, Model), Failure> {
    let module = format!(
        "---- MODULE M ----\nEXTENDS Integers, Sequences, FiniteSetsExt, TLC\n{body}\n====\n"
    );
    let config = config.to_owned();
    let files = move |path: &Path| match path.file_name().and_then(|name| name.to_str()) {
        Some("M.tla") => Ok(module.clone().into_bytes()),
        Some("M.cfg") => Ok(config.clone().into_bytes()),
        _ => Err(io::ErrorKind::NotFound.into()),
    };
    let mut loader = Loader::new(files, Vec::new());
    let model = loader.load_model(&Request { spec: "M.tla".into(), ..Request::default() })?;
    Ok((loader, model))
}

/// A search, and the engine's answers for up to `size` states.
pub(crate) fn search(program: &Program, size: usize) -> (Outcome<Box<Fault>>, Sample) {
    let options = Options {
        workers: program.settings().workers,
        check_deadlock: program.settings().check_deadlock,
        temporal: program.temporal().map(|temporal| &temporal.problem),
        ..Options::default()
    };
    let sample = Sample::new(size);
    (tlars_check::search(&Recorder { program, sample: Some(&sample) }, options), sample)
}

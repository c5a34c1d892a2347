//! Checking and auditing a model that exists only in memory.

use std::io;
use std::path::Path;

use tlars_audit::{Audit, AuditSample};
use tlars_check::{Options, SearchResult};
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

/// A search, and its audit on up to `size` states by an interpreter that reads `model`.
pub(crate) fn search(
    model: &Model,
    program: &Program,
    size: usize,
) -> (SearchResult<Box<Fault>>, Audit) {
    search_within(None, model, program, size)
}

pub(crate) fn search_within(
    memory: Option<usize>,
    model: &Model,
    program: &Program,
    size: usize,
) -> (SearchResult<Box<Fault>>, Audit) {
    let options = Options {
        workers: program.settings().workers,
        check_deadlock: program.settings().check_deadlock,
        temporal: program.temporal().map(|temporal| &temporal.problem),
        memory,
        ..Options::default()
    };
    let stop = options.stop.clone();
    let mut sample = AuditSample::new(model, program, &stop, size);
    (tlars_check::search_observed(program, options, vec![&mut sample]), sample.finish())
}

//! What a model reads besides its modules: files and the environment, also across a checkpoint.

mod checkpoints;
mod environment;
mod files;
mod fractions;

use crate::sandbox::{Run, Sandbox};

fn model(body: &str, config: &str) -> Sandbox {
    let sandbox = Sandbox::with_model(body, config);
    sandbox.edit("M.tla", "Integers", "Integers, Sequences, FiniteSets, Json, CSV, IOUtils");
    sandbox
}

fn run_with(sandbox: &Sandbox, variables: &[(&str, &str)], line: &str) -> Run {
    sandbox.command(line).envs(variables.iter().copied()).output().unwrap().into()
}

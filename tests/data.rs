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

#[test]
fn text_is_read_in_the_charset_that_is_asked_for_whatever_its_mark() {
    let body = r#"INSTANCE IOUtils
INSTANCE Sequences
Read(name) == Deserialize(name, [format |-> "TXT", charset |-> "UTF-8"])
ASSUME Len(Read("marked").stdout) = 3 /\ Read("wide").exitValue = 1"#;
    let sandbox = Sandbox::with_model(body, "");
    sandbox.write("marked", "\u{feff}ab");
    sandbox.write("wide", b"\xff\xfea\0b\0");
    sandbox.run("check M.tla").exits(0);
}

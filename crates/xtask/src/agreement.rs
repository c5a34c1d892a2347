//! `cargo xtask check-tlc`: `tlars compare --states` with a real TLC.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::binary::{Binary, repository};

/// Between them: plain and symmetric searches, refinement, a trace and a lasso.
const MODELS: [[&str; 2]; 6] = [
    ["specs/TwoPhase.tla", "specs/TwoPhase.cfg"],
    ["specs/TwoPhase.tla", "specs/TwoPhaseRefinement.cfg"],
    ["specs/TwoPhase.tla", "specs/TwoPhaseHasty.cfg"],
    ["specs/TwoPhase.tla", "specs/TwoPhaseFair.cfg"],
    ["specs/TwoPhase.tla", "specs/TwoPhaseUnfair.cfg"],
    ["crates/xtask/src/agreement/Shapes.tla", "crates/xtask/src/agreement/Shapes.cfg"],
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// TLC's tla2tools.jar [default: $TLC_JAR]
    #[arg(long, value_name = "JAR")]
    tlc_jar: Option<PathBuf>,
    #[command(flatten)]
    binary: Binary,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let tlars = arguments.binary.obtain("dev")?;
    for files @ [_, config] in MODELS {
        println!("== {config}");
        let mut command = Command::new(&tlars);
        command.args(["compare", "--states"]).args(files.map(|file| repository().join(file)));
        if let Some(jar) = &arguments.tlc_jar {
            command.arg("--tlc-jar").arg(jar);
        }
        let status = command.status().context("could not run tlars")?;
        ensure!(status.success(), "the comparison failed on {config}");
    }
    Ok(())
}

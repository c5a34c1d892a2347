//! `cargo xtask bench`: whole processes are timed, and a time counts only if the answer is right.
//!
//! Tables go to standard output as Markdown, a row at a time, so that an interrupted run still
//! leaves its figures. A wrong answer fails the command; a missed target is only marked.

mod beside_release;
mod beside_tlc;
mod generated;
mod large;
mod models;
mod runner;
mod table;
mod targets;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use tlars_tlc::Tlc;

use crate::binary::Binary;
use models::{Checkout, Model, Models};
use runner::Runner;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// What to measure
    #[arg(value_enum, default_value = "tlc")]
    sections: Vec<Section>,
    /// Measure every section
    #[arg(long, conflicts_with = "sections")]
    all: bool,
    /// In `tlc`, `release` and `workers`, only the compared models whose name contains this; may be repeated
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Where a public repository, or a folder of one, is checked out; may be repeated
    #[arg(long, value_name = "REPOSITORY[/FOLDER]=DIR", value_parser = models::checkout)]
    checkout: Vec<Checkout>,
    /// TLC's tla2tools.jar [default: $TLC_JAR]
    #[arg(long, value_name = "JAR")]
    tlc_jar: Option<PathBuf>,
    /// For `release`, the binary of an earlier release
    #[arg(long, value_name = "BINARY")]
    baseline: Option<PathBuf>,
    /// For `release` and `values`, a list of large protocols, one JSON object a line
    #[arg(long, value_name = "FILE")]
    protocols: Option<PathBuf>,
    /// Take the median of this many runs of tlars (fewer, once they have taken a minute)
    #[arg(long, default_value = "3")]
    runs: NonZeroUsize,
    #[command(flatten)]
    binary: Binary,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Ten models, beside TLC
    Tlc,
    /// The same models and any --protocols, beside the --baseline
    Release,
    /// TwoPhase with three resource managers
    Startup,
    /// Two workers against one
    Workers,
    /// Peak memory on TwoPhase9
    Memory,
    /// Time per successor on TwoPhase10 against TwoPhase8
    Scale,
    /// Symmetry over 8, 12 and 20 values
    Symmetry,
    /// TwoPhase9 under `--memory 128M`
    Spill,
    /// flexible-raft, of the --protocols, under `--memory 256M`
    Values,
    /// Several processes against one
    Processes,
    /// `tlars parse` on long and on deeply nested modules
    Parse,
    /// A liveness violation whose cycle has up to a million states
    Liveness,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    // Always in this order. Reading the long trace of `liveness` makes this process large, and
    // Linux would count that into the peak memory of every later child.
    let mut sections = Section::value_variants().to_vec();
    sections.retain(|section| arguments.all || arguments.sections.contains(section));
    if arguments.all && arguments.baseline.is_none() {
        sections.retain(|&section| section != Section::Release);
    }
    if arguments.all && arguments.protocols.is_none() {
        sections.retain(|&section| section != Section::Values);
    }
    let models = Models::new(&arguments.checkout)?;
    if sections.contains(&Section::Tlc) {
        // A missing jar or checkout should not wait for the build to be noticed.
        arguments.tlc()?;
        models.compared(&arguments.only)?;
    }
    if sections.contains(&Section::Release) {
        arguments.baseline()?;
        arguments.protocols()?;
    }
    let runner = Runner::new(arguments.binary.obtain("release")?, arguments.runs);

    let mut failures = 0;
    for &section in &sections {
        if let Err(error) = measure(section, arguments, &runner, &models) {
            eprintln!("error: {error:#}");
            failures += 1;
        }
        println!();
    }
    ensure!(failures == 0, "{failures} of {} sections failed", sections.len());
    Ok(())
}

fn measure(
    section: Section,
    arguments: &Arguments,
    runner: &Runner,
    models: &Models,
) -> Result<()> {
    let compared = || models.compared(&arguments.only);
    match section {
        Section::Tlc => beside_tlc::measure(runner, &arguments.tlc()?, &compared()?),
        Section::Release => {
            let baseline = Runner::new(arguments.baseline()?, arguments.runs);
            let (protocols, mut others) = (arguments.protocols()?, compared()?);
            others.push(models.named("TwoPhase")?);
            others.retain(|other| protocols.iter().all(|it| it.name != other.name));
            beside_release::measure(runner, &baseline, &protocols, &others)
        }
        Section::Startup => targets::startup(runner, models),
        Section::Workers => targets::workers(runner, &compared()?),
        Section::Memory => targets::memory(runner, models),
        Section::Scale => targets::scale(runner, models),
        Section::Symmetry => targets::symmetry(runner, models),
        Section::Spill => targets::spill(runner, models),
        Section::Values => large::values(runner, &arguments.protocols()?),
        Section::Processes => large::processes(runner, models),
        Section::Parse => generated::parse(runner),
        Section::Liveness => generated::liveness(runner),
    }
}

impl Arguments {
    fn baseline(&self) -> Result<PathBuf> {
        let path = self.baseline.as_ref().context("the `release` section needs --baseline")?;
        path.canonicalize().with_context(|| format!("there is no binary {}", path.display()))
    }

    fn protocols(&self) -> Result<Vec<Model>> {
        self.protocols.as_deref().map_or(Ok(Vec::new()), models::listed_in)
    }

    fn tlc(&self) -> Result<Tlc> {
        let hint = "the `tlc` section needs --tlc-jar or TLC_JAR";
        Tlc::locate(self.tlc_jar.as_deref()).map_err(|error| anyhow::anyhow!("{error}: {hint}"))
    }
}

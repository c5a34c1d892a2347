//! `cargo xtask bench`: tlars beside TLC, and beside itself with other options. Whole processes are timed, and a time counts only if the
//! answer is right.
//!
//! The tables go to standard output as Markdown, a row at a time, so that an interrupted run still
//! leaves its figures. A wrong answer fails the command; a missed threshold is only marked.

mod models;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tlars_tlc::{Counts, Job, Measurement, Summary, Tlc, measure};

use crate::binary::Binary;
use models::{Checkout, Model};

/// For both checkers.
const WORKERS: usize = 2;
/// A model is not run again once it has taken this many seconds in all.
const PATIENCE: f64 = 60.0;
/// How many times as fast as TLC tlars should be, in the geometric mean and on every model.
const LEAST_MEAN_RATIO: f64 = 20.0;
const LEAST_RATIO: f64 = 6.0;
/// A model, some options, and how many times as fast as with `--workers 1` they should make it.
const GAINS: [(&str, &str, f64); 6] = [
    ("PaxosCommit", "--workers 2", 1.5),
    ("TwoPhase9", "--workers 2", 1.5),
    ("PaxosCommit", "--workers 1 --processes 2", 1.5),
    ("TwoPhase9", "--workers 1 --processes 2", 1.5),
    ("PaxosCommit", "--workers 1 --memory 128M", 0.4),
    ("TwoPhase9", "--workers 1 --memory 128M", 0.4),
];
/// The exit code for a view or a symmetry that does not hold, which a public model may have.
const UNPROVED: i32 = 154;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Only the models whose name contains this; may be repeated
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Where a public repository, or a folder of one, is checked out; may be repeated
    #[arg(long, value_name = "REPOSITORY[/FOLDER]=DIR", value_parser = models::checkout)]
    checkout: Vec<Checkout>,
    /// TLC's tla2tools.jar [default: $TLC_JAR]
    #[arg(long, value_name = "JAR")]
    tlc_jar: Option<PathBuf>,
    /// Take the median of this many runs of tlars (fewer, once they have taken a minute)
    #[arg(long, default_value = "3")]
    runs: NonZeroUsize,
    #[command(flatten)]
    binary: Binary,
}

struct Cost {
    seconds: f64,
    megabytes: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    // A missing jar or checkout should not wait for the build to be noticed.
    let tlc =
        Tlc::locate(arguments.tlc_jar.as_deref()).context("pass --tlc-jar, or set TLC_JAR")?;
    let configs = tempfile::tempdir()?;
    let models = models::select(&arguments.only, &arguments.checkout, configs.path())?;
    let tlars = arguments.binary.obtain("release")?;

    println!("| Model | States | TLC s | tlars s | TLC MB | tlars MB | Ratio |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let mut ratios = Vec::new();
    for model @ Model { name, distinct, .. } in models.iter().filter(|it| !it.is_too_slow_in_tlc) {
        let ours = time_tlars(&tlars, model, &format!("--workers {WORKERS}"), arguments.runs)
            .with_context(|| format!("tlars on {name}"))?;
        let theirs = cost(&tlc.run(&Job::new(&model.spec, &model.config, WORKERS))?, model)
            .with_context(|| format!("TLC on {name}"))?;
        let ratio = theirs.seconds / ours.seconds;
        let figures = [theirs.seconds, ours.seconds, theirs.megabytes, ours.megabytes].map(figure);
        println!(
            "| {name} | {distinct} | {} | {} |",
            figures.join(" | "),
            held(ratio, LEAST_RATIO)
        );
        ratios.push(ratio);
    }
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    println!("| Geometric mean | | | | | | {} |", held(mean, LEAST_MEAN_RATIO));

    println!("\n| Model | Options | One worker, s | With them, s | Gain |");
    println!("|---|---|--:|--:|--:|");
    for (name, options, least) in GAINS {
        let Some(model) = models.iter().find(|model| model.name == name) else { continue };
        let time = |options| time_tlars(&tlars, model, options, arguments.runs).context(name);
        let (before, after) = (time("--workers 1")?.seconds, time(options)?.seconds);
        let gain = held(before / after, least);
        println!("| {name} | `{options}` | {} | {} | {gain} |", figure(before), figure(after));
    }
    Ok(())
}

/// The median time and the highest peak of memory.
fn time_tlars(tlars: &Path, model: &Model, options: &str, runs: NonZeroUsize) -> Result<Cost> {
    let mut command = Command::new(tlars);
    command.current_dir(model.spec.with_file_name(""));
    command.arg("check").args([&model.spec, &model.config]);
    command.args(options.split(' '));
    let (mut times, mut megabytes) = (Vec::new(), 0.0_f64);
    while times.len() < runs.get() && times.iter().sum::<f64>() < PATIENCE {
        let cost = cost(&measure(&mut command, None)?, model)?;
        times.push(cost.seconds);
        megabytes = megabytes.max(cost.megabytes);
    }
    Ok(Cost { seconds: median(times), megabytes })
}

/// Fails unless a run of either checker found no error, with the model's counts.
fn cost(run: &Measurement, model: &Model) -> Result<Cost> {
    ensure!(matches!(run.exit_code, Some(0 | UNPROVED)), "it failed:\n{}", run.last_lines());
    let counts = Summary::parse(&run.stdout).counts.context("no counts were printed")?;
    let expected = Counts { generated: model.generated, distinct: model.distinct };
    ensure!(counts == expected, "expected {expected:?}, found {counts:?}");
    Ok(Cost { seconds: run.time.as_secs_f64(), megabytes: run.peak_memory as f64 / 1e6 })
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// A ratio, marked if it misses its threshold.
fn held(ratio: f64, least: f64) -> String {
    if ratio < least { format!("**{}, below {least}**", figure(ratio)) } else { figure(ratio) }
}

/// About three significant digits, which is more than a timing can be trusted for.
fn figure(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&bound| value < bound).count();
    format!("{value:.decimals$}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_of_an_even_number_of_runs_lies_between_the_middle_two() {
        assert_eq!(super::median(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(super::median(vec![9.0, 1.0, 2.0, 4.0]), 3.0);
    }
}

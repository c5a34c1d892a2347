//! Repeated, verified runs of tlars.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tlars_tlc::{Counts, Measurement, Summary, measure};

use super::models::Model;

/// Both checkers get this many workers, unless a section says otherwise.
pub(super) const WORKERS: usize = 2;

/// A measurement is not repeated once it has taken this many seconds in all.
const PATIENCE: f64 = 60.0;
const INCOMPLETE: i32 = 152;
const UNPROVED: i32 = 154;

pub(super) struct Runner {
    binary: PathBuf,
    runs: NonZeroUsize,
}

/// The median time and the highest peak of memory over some runs.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) seconds: f64,
    pub(super) bytes: f64,
}

impl Runner {
    pub(super) fn new(binary: PathBuf, runs: NonZeroUsize) -> Self {
        Self { binary, runs }
    }

    pub(super) fn runs(&self) -> usize {
        self.runs.get()
    }

    /// The same, for a caller that repeats runs itself.
    pub(super) fn once(&self) -> Self {
        Self::new(self.binary.clone(), NonZeroUsize::MIN)
    }

    pub(super) fn check(&self, model: &Model) -> Result<Cost> {
        self.check_with(model, WORKERS, &[])
    }

    pub(super) fn check_with(&self, model: &Model, workers: usize, flags: &[&str]) -> Result<Cost> {
        self.repeat(self.check_command(model, workers, flags), |run| verify(run, model))
            .with_context(|| format!("tlars on {}", model.name))
    }

    /// By all of this many processes with one worker each.
    pub(super) fn bytes_sent(&self, model: &Model, processes: usize) -> Result<f64> {
        let mut command = self.check_command(model, 1, &["--processes", &processes.to_string()]);
        let run = measure(&mut command, None).context("could not run tlars")?;
        verify(&run, model).with_context(|| format!("{processes} processes on {}", model.name))?;
        number_before(&run, " bytes")
    }

    fn check_command(&self, model: &Model, workers: usize, flags: &[&str]) -> Command {
        let mut command = self.command("check", &model.spec);
        command.arg(&model.config).args(["--workers", &workers.to_string()]).args(flags);
        command.args(&model.flags);
        command
    }

    /// The states visited in a second, over one simulation of four seconds.
    pub(super) fn simulation_rate(&self, model: &Model) -> Result<f64> {
        let mut command = self.command("simulate", &model.spec);
        command.arg(&model.config).args(["--workers", &WORKERS.to_string()]);
        // Only a search has a limit on states.
        command.args(model.flags.chunks(2).filter(|pair| pair[0] != "--max-states").flatten());
        command.args(["--seed", "1", "--no-deadlock", "--max-time", "4s"]);
        let run = measure(&mut command, None).context("could not run tlars")?;
        expect_exit(&run, INCOMPLETE).with_context(|| format!("simulating {}", model.name))?;
        Ok(number_before(&run, " states visited")? / run.time.as_secs_f64())
    }

    /// `tlars SUBCOMMAND SPEC`, in the spec's folder.
    pub(super) fn command(&self, subcommand: &str, spec: &Path) -> Command {
        let mut command = Command::new(&self.binary);
        command.current_dir(spec.parent().unwrap_or(spec)).arg(subcommand).arg(spec);
        command
    }

    pub(super) fn repeat(
        &self,
        mut command: Command,
        verify: impl Fn(&Measurement) -> Result<()>,
    ) -> Result<Cost> {
        let mut times = Vec::new();
        let mut bytes = 0.0_f64;
        while times.len() < self.runs.get() && times.iter().sum::<f64>() < PATIENCE {
            let run = measure(&mut command, None).context("could not run tlars")?;
            verify(&run)?;
            let cost = Cost::of(&run);
            times.push(cost.seconds);
            bytes = bytes.max(cost.bytes);
        }
        Ok(Cost { seconds: median(times), bytes })
    }
}

impl Cost {
    pub(super) fn of(run: &Measurement) -> Self {
        Self { seconds: run.time.as_secs_f64(), bytes: run.peak_memory as f64 }
    }

    pub(super) fn megabytes(self) -> f64 {
        self.bytes / 1e6
    }
}

/// Fails unless a run of either checker found no error, with the model's counts.
pub(super) fn verify(run: &Measurement, model: &Model) -> Result<()> {
    let is_cut = !model.flags.is_empty() && run.exit_code == Some(INCOMPLETE);
    // A public model may have a view or a symmetry that does not hold.
    if !is_cut && run.exit_code != Some(UNPROVED) {
        expect_exit(run, 0)?;
    }
    let counts = Summary::parse(&run.stdout).counts.context("no counts were printed")?;
    let expected = Counts { generated: model.generated, distinct: model.distinct };
    ensure!(counts == expected, "expected {expected:?}, found {counts:?}");
    Ok(())
}

pub(super) fn expect_exit(run: &Measurement, expected: i32) -> Result<()> {
    let found = run.exit_code.map_or("a signal".to_owned(), |code| code.to_string());
    ensure!(
        run.exit_code == Some(expected),
        "expected exit code {expected}, found {found}:\n{}",
        run.last_lines()
    );
    Ok(())
}

fn number_before(run: &Measurement, words: &str) -> Result<f64> {
    let (before, _) =
        run.stdout.split_once(words).with_context(|| format!("no count of{words}"))?;
    Ok(before.rsplit(' ').next().unwrap_or_default().parse()?)
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_of_an_even_number_of_runs_lies_between_the_middle_two() {
        assert_eq!(super::median(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(super::median(vec![9.0, 1.0, 2.0, 4.0]), 3.0);
    }
}

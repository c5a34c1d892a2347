//! This build beside an earlier one.

use anyhow::Result;

use super::models::Model;
use super::runner::Runner;
use super::table::{Target, figure, figures, header, number, row, title};

/// `protocols` have the targets for a gain. The `others` only must not lose.
pub(super) fn measure(
    runner: &Runner,
    baseline: &Runner,
    protocols: &[Model],
    others: &[Model],
) -> Result<()> {
    title("Beside the baseline");
    header(&["Model", "Baseline s", "This s", "Speed", "Baseline MB", "This MB", "Memory"]);
    let compare = |model: &Model| -> Result<(f64, f64)> {
        let (old, new) = (baseline.check(model)?, runner.check(model)?);
        let (speed, memory) = (old.seconds / new.seconds, old.bytes / new.bytes);
        let [a, b, c, d, e, f] =
            [old.seconds, new.seconds, speed, old.megabytes(), new.megabytes(), memory].map(number);
        row(&[&model.name, &a, &b, &c, &d, &e, &f]);
        Ok((speed, memory))
    };
    let (speeds, memories): (Vec<_>, Vec<_>) =
        protocols.iter().map(compare).collect::<Result<_>>()?;
    let (other_speeds, _): (Vec<_>, Vec<_>) = others.iter().map(compare).collect::<Result<_>>()?;

    println!();
    figures("Against the targets");
    let least = |ratios: &[f64]| ratios.iter().copied().fold(f64::INFINITY, f64::min);
    let mean = |ratios: &[f64]| ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    if !protocols.is_empty() {
        figure("Speed on protocols, geometric mean", mean(&speeds), "times", Target::AtLeast(2.5));
        figure("Speed on protocols, least", least(&speeds), "times", Target::AtLeast(1.3));
        figure("Less memory, geometric mean", mean(&memories), "times", Target::AtLeast(1.5));
    }
    if !others.is_empty() {
        figure("Speed on the others, least", least(&other_speeds), "times", Target::AtLeast(0.9));
    }
    for model in protocols {
        let gain = runner.simulation_rate(model)? / baseline.simulation_rate(model)?;
        figure(&format!("Simulating {}", model.name), gain, "times", Target::AtLeast(4.0));
    }
    Ok(())
}

//! Figures of tlars alone, each beside its target.

use anyhow::Result;

use super::models::{Model, Models};
use super::runner::{Runner, WORKERS};
use super::table::{Target, figure, figures, number};

pub(super) fn startup(runner: &Runner, models: &Models) -> Result<()> {
    figures("A small model");
    let cost = runner.check(&models.named("TwoPhase")?)?;
    figure("TwoPhase, three RMs, whole process", cost.seconds * 1e3, "ms", Target::AtMost(20.0));
    Ok(())
}

pub(super) fn workers(runner: &Runner, models: &[Model]) -> Result<()> {
    figures("Two workers against one");
    for model in models {
        let one = runner.check_with(model, 1, &[])?.seconds;
        let two = runner.check_with(model, 2, &[])?.seconds;
        // Shorter runs are dominated by work that does not divide.
        let target = if one > 2.0 { Target::AtLeast(1.6) } else { Target::None };
        let name = format!("{}, {} s to {} s", model.name, number(one), number(two));
        figure(&name, one / two, "times", target);
    }
    Ok(())
}

pub(super) fn memory(runner: &Runner, models: &Models) -> Result<()> {
    figures("Memory");
    let cost = runner.check(&models.named("TwoPhase9")?)?;
    figure("TwoPhase9, time", cost.seconds, "s", Target::None);
    figure("TwoPhase9, peak", cost.megabytes(), "MB", Target::AtMost(400.0));
    Ok(())
}

pub(super) fn scale(runner: &Runner, models: &Models) -> Result<()> {
    figures("Time per successor");
    let per_successor = |name| -> Result<f64> {
        let model = models.named(name)?;
        let cost = runner.check(&model)?;
        let nanoseconds = cost.seconds * 1e9 / model.generated as f64;
        let name = format!("{name}, {} s and {:.0} MB", number(cost.seconds), cost.megabytes());
        figure(&name, nanoseconds, "ns", Target::None);
        Ok(nanoseconds)
    };
    let small = per_successor("TwoPhase8")?;
    let large = per_successor("TwoPhase10")?;
    figure("TwoPhase10 against TwoPhase8", large / small, "times", Target::AtMost(1.5));
    Ok(())
}

pub(super) fn symmetry(runner: &Runner, models: &Models) -> Result<()> {
    figures("Symmetry");
    for (size, seconds) in [(8, 0.2), (12, 1.0), (20, 20.0)] {
        let model = models.named(&format!("TwoPhaseSym{size}"))?;
        figure(&model.name, runner.check(&model)?.seconds, "s", Target::AtMost(seconds));
    }
    Ok(())
}

pub(super) fn spill(runner: &Runner, models: &Models) -> Result<()> {
    figures("TwoPhase9 under `--memory 128M`");
    let model = models.named("TwoPhase9")?;
    let free = runner.check(&model)?;
    let bounded = runner.check_with(&model, WORKERS, &["--memory", "128M"])?;
    figure("Peak", bounded.bytes / f64::from(1 << 20), "MiB", Target::AtMost(160.0));
    let name =
        format!("{} s against {} s in memory", number(bounded.seconds), number(free.seconds));
    figure(&name, bounded.seconds / free.seconds, "times", Target::AtMost(4.0));
    Ok(())
}

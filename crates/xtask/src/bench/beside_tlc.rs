//! The headline table: each model checked by tlars and by TLC.

use anyhow::{Context, Result, ensure};
use tlars_tlc::{Job, Tlc};

use super::models::Model;
use super::runner::{Cost, Runner, WORKERS, median, verify};
use super::table::{self, Target, figure, number};

pub(super) fn measure(runner: &Runner, tlc: &Tlc, models: &[Model]) -> Result<()> {
    table::title(&format!("Beside TLC, {WORKERS} workers each"));
    table::header(&["Model", "States", "TLC s", "tlars s", "TLC MB", "tlars MB", "Ratio"]);
    let mut ratios = Vec::new();
    for model in models {
        match measure_model(runner, tlc, model) {
            Ok(ratio) => ratios.push((model.name.as_str(), ratio)),
            Err(error) => eprintln!("error: {error:#}"),
        }
    }
    // A mean over only the models that worked would flatter.
    let failures = models.len() - ratios.len();
    ensure!(failures == 0, "{failures} of {} models failed", models.len());
    println!();
    summarise(&ratios);
    Ok(())
}

/// Prints the model's row and returns how many times as fast tlars is.
fn measure_model(runner: &Runner, tlc: &Tlc, model: &Model) -> Result<f64> {
    let ours = runner.check(model)?;
    let run = tlc.run(&Job::new(&model.spec, &model.config, WORKERS))?;
    verify(&run, model).with_context(|| format!("TLC on {}", model.name))?;
    let theirs = Cost::of(&run);
    let ratio = theirs.seconds / ours.seconds;
    table::row(&[
        &model.name,
        &model.distinct.to_string(),
        &number(theirs.seconds),
        &number(ours.seconds),
        &number(theirs.megabytes()),
        &number(ours.megabytes()),
        &number(ratio),
    ]);
    Ok(ratio)
}

fn summarise(ratios: &[(&str, f64)]) {
    table::figures("Speed against TLC");
    figure("Median", median(ratios.iter().map(|entry| entry.1).collect()), "times", Target::None);
    let logarithms = ratios.iter().map(|(_, ratio)| ratio.ln());
    let mean = (logarithms.sum::<f64>() / ratios.len() as f64).exp();
    let name = format!("Geometric mean over {}", ratios.len());
    figure(&name, mean, "times", Target::AtLeast(20.0));
    if let Some(&(name, ratio)) = ratios.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
        figure(&format!("The worst, {name}"), ratio, "times", Target::AtLeast(6.0));
    }
    if let Some(&(name, ratio)) = ratios.iter().find(|(name, _)| *name == "TwoPhase8") {
        figure(name, ratio, "times", Target::AtLeast(40.0));
    }
}

//! Searches that outgrow one memory, or one process.

use anyhow::{Context, Result};

use super::models::{Model, Models};
use super::runner::{Runner, WORKERS, median};
use super::table::{Target, figure, figures, number};

const MIB: f64 = (1 << 20) as f64;
const MACHINES: usize = 16;
const BYTES_A_SECOND: f64 = 10e9 / 8.0;

pub(super) fn values(runner: &Runner, protocols: &[Model]) -> Result<()> {
    let raft = protocols.iter().find(|model| model.name == "flexible-raft");
    let mut model =
        raft.context("the `values` section needs --protocols with flexible-raft")?.clone();
    model.flags = vec!["--max-states".into(), "4000000".into()];
    (model.generated, model.distinct) = (17_455_645, 3_999_996);
    figures("Four million states of flexible-raft under `--memory 256M`");
    let free = runner.check(&model)?;
    let bounded = runner.check_with(&model, WORKERS, &["--memory", "256M"])?;
    let name = format!("Peak, against {} MiB in memory", number(free.bytes / MIB));
    figure(&name, bounded.bytes / MIB, "MiB", Target::AtMost(282.0));
    let name =
        format!("{} s against {} s in memory", number(bounded.seconds), number(free.seconds));
    figure(&name, bounded.seconds / free.seconds, "times", Target::AtMost(3.0));
    Ok(())
}

pub(super) fn processes(runner: &Runner, models: &Models) -> Result<()> {
    for name in ["PaxosCommit", "TwoPhase9"] {
        figures(&format!("{name}, with one worker in each process"));
        let (model, single) = (models.named(name)?, runner.once());
        // Runs are paired, since the machine's speed drifts by more than the margin.
        let pair = |_| {
            Ok([
                single.check_with(&model, 1, &[])?,
                single.check_with(&model, 1, &["--processes", "2"])?,
            ])
        };
        let pairs = (0..runner.runs()).map(pair).collect::<Result<Vec<_>>>()?;
        let [one, two] = [0, 1].map(|at| median(pairs.iter().map(|it| it[at].seconds).collect()));
        let gain = median(pairs.iter().map(|[one, two]| one.seconds / two.seconds).collect());
        figure(
            &format!("Two against one, {} s to {} s", number(one), number(two)),
            gain,
            "times",
            Target::AtLeast(1.4),
        );

        let (whole, part) =
            (pairs[0][0].bytes, runner.check_with(&model, 1, &["--processes", "4"])?.bytes);
        let name =
            format!("The largest of four, {} MiB of {}", number(part / MIB), number(whole / MIB));
        figure(&name, part / whole, "of one", Target::AtMost(0.5));

        let mut bytes = 0.0;
        for processes in [2, 4, MACHINES] {
            bytes = runner.bytes_sent(&model, processes)? / model.distinct as f64;
            figure(
                &format!("Sent by {processes}, for each distinct state"),
                bytes,
                "bytes",
                Target::None,
            );
        }
        let rate = MACHINES as f64 * BYTES_A_SECOND / bytes / 1e6;
        let name = format!("Projected: what {MACHINES} links of 10 Gbit/s could carry");
        figure(&name, rate, "million states a second", Target::None);
        println!();
    }
    Ok(())
}

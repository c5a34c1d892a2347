//! `tlars simulate`

use clap::value_parser;
use tlars_eval::Walks;
use tlars_run::run::{Job, Mode};

use super::arguments::Model;
use super::reporting::Reporting;

const EXAMPLES: &str = "\
Examples:
  tlars simulate TwoPhase.tla
  tlars simulate TwoPhase.tla --traces 500 --depth 20 --seed 7";

/// Take random walks through a model that is too large to finish
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    model: Model,
    /// The number of walks [default: 10000, or no limit with --max-time]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    traces: Option<u64>,
    /// The most states in a walk
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u64).range(1..))]
    depth: u64,
    /// Repeat the simulation that printed this seed [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    reporting: Reporting,
}

const DEFAULT_TRACES: u64 = 10_000;

pub(super) fn run(Arguments { model, traces, depth, seed, reporting }: Arguments) -> u8 {
    let mut job = model.job();
    let traces = traces.or(job.stop.time_left().is_none().then_some(DEFAULT_TRACES));
    // Small enough to retype, and for any reader of JSON to keep exact.
    job.settings.seed = seed.unwrap_or_else(|| fastrand::u32(..).into());
    let walks = Walks { count: traces, depth: Some(depth), is_called_generate: false };
    reporting.run(Job { mode: Mode::Simulation(walks), ..job }, None)
}

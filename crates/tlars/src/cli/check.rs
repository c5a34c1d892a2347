//! `tlars check`

use std::path::PathBuf;
use std::time::Duration;

use tlars_check::{Checkpointing, Order};
use tlars_run::run::{Job, Mode, SearchSettings};

use super::arguments::{self, Model};
use super::cluster::Processes;
use super::export::Exports;
use super::reporting::Reporting;

const EXAMPLES: &str = "\
Examples:
  tlars check TwoPhase.tla
  tlars check TwoPhase.tla TwoPhaseSymmetry.cfg --coverage
  tlars check TwoPhase.tla --const 'RM={r1,r2}' --inv 'tmPrepared # {} => msgs # {}'
  tlars check TwoPhase.tla --processes 2
  tlars check TwoPhase.tla --memory 4G --checkpoint saved
  tlars check TwoPhase.tla --memory 4G --checkpoint saved --resume saved";

/// Explore every reachable state of a model and check its properties
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    model: Model,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    processes: Processes,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    exports: Exports,
}

/// What only a search takes.
#[derive(clap::Args)]
pub(super) struct Search {
    /// Show a way to a state or step of which this is true, and fail if there is none
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    possible: Vec<String>,
    /// Ignore the configuration's SYMMETRY
    #[arg(long)]
    no_symmetry: bool,
    /// Ignore the configuration's VIEW
    #[arg(long)]
    no_view: bool,
    /// Go on after a violation, and report the others too
    #[arg(long = "continue")]
    keep_going: bool,
    /// Expand the newest state first, on one thread. A trace may not be a shortest one
    #[arg(long, conflicts_with_all = ["checkpoint", "resume"])]
    depth_first: bool,
    #[command(flatten, next_help_heading = "Long runs")]
    long_run: LongRun,
}

#[derive(clap::Args)]
struct LongRun {
    /// Stop, incomplete, rather than find more distinct states than this
    #[arg(long, value_name = "N")]
    max_states: Option<u64>,
    /// Move states to disk past this much memory: 512M, 8G [default: most of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = arguments::size)]
    memory: Option<usize>,
    /// The folder for those states [default: the temporary folder]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
    /// Save the search in this folder from time to time, and if it stops early
    #[arg(long, value_name = "DIR")]
    checkpoint: Option<PathBuf>,
    /// The time between checkpoints
    #[arg(long, value_name = "DURATION", default_value = "10m", requires = "checkpoint")]
    #[arg(value_parser = arguments::duration)]
    checkpoint_every: Duration,
    /// Go on from the checkpoint in this folder
    #[arg(long, value_name = "DIR")]
    resume: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> u8 {
    let Arguments { model, search, processes, reporting, exports } = arguments;
    let mut job = Job { outputs: exports.outputs(), ..search.job(model.job()) };
    let member = processes.enrol(&mut job).unwrap_or_else(|it| it.exit());
    reporting.run(job, member)
}

impl Search {
    pub(super) fn job(self, mut job: Job) -> Job {
        let LongRun { max_states, memory, scratch, checkpoint, checkpoint_every, resume } =
            self.long_run;
        let mode = Mode::Search(SearchSettings {
            order: if self.depth_first { Order::DepthFirst } else { Order::BreadthFirst },
            keep_going: self.keep_going,
            max_states,
            scratch,
            checkpoint: checkpoint.map(|folder| Checkpointing { folder, every: checkpoint_every }),
            resume,
            checks_liveness_in_overtime: false,
        });
        job.request.overrides.possibilities = self.possible;
        job.settings.use_symmetry = !self.no_symmetry;
        job.settings.use_view = !self.no_view;
        Job { mode, memory, ..job }
    }
}

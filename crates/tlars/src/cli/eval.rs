//! `tlars eval`

use std::path::PathBuf;

use tlars_run::exit;

use super::arguments::Environment;
use super::session::{Purpose, Session};

const EXAMPLES: &str = "\
Examples:
  tlars eval '{x * x : x \\in 1..5}'
  tlars eval --spec TwoPhase.tla 'Cardinality(Messages)'";

/// Print the value of an expression
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// It may use Integers, Sequences, FiniteSets, Bags and TLC
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// Let it use this module's definitions too
    #[arg(long)]
    spec: Option<PathBuf>,
    /// Take the module's constants from here [default: SPEC with .cfg for .tla]
    #[arg(long, value_name = "CFG", requires = "spec")]
    config: Option<PathBuf>,
    #[command(flatten)]
    environment: Environment,
}

pub(super) fn run(Arguments { expression, spec, config, environment }: Arguments) -> u8 {
    let printed = Session::open(spec, config, environment, Purpose::Evaluating)
        .and_then(|mut session| session.print(&expression, None));
    printed.err().unwrap_or(exit::SUCCESS)
}

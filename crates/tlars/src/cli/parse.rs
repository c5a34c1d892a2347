//! `tlars parse`

use std::path::PathBuf;

use tlars_model::{Disk, Loader};

use super::arguments::Libraries;
use super::console;
use crate::exit;

/// Check the syntax, names and levels of a module and of those it imports
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tlars parse TwoPhase.tla")]
pub(super) struct Arguments {
    /// The module
    spec: PathBuf,
    #[command(flatten)]
    libraries: Libraries,
}

pub(super) fn run(Arguments { spec, libraries }: Arguments) -> u8 {
    let spec = super::arguments::with_extension(spec, "tla");
    let mut loader = Loader::new(Disk, libraries.folders);
    let failure = loader.check_modules(&spec).err();
    let warnings = loader.take_warnings();
    for diagnostic in warnings.iter().chain(failure.iter().flat_map(|failure| &failure.errors)) {
        console::diagnose(diagnostic, loader.sources());
    }
    if let Some(failure) = failure {
        return failure.kind.exit_code();
    }
    console::say(&format!("{} has no error of syntax, names or levels.", spec.display()));
    exit::SUCCESS
}

//! `tlars parse`

use std::path::{Path, PathBuf};

use tlars_model::Loader;
use tlars_run::exit;
use tlars_syntax::Namesakes;
use tlars_world::{Native, World};

use super::arguments::{Allowed, Libraries};
use super::console;
use super::session::shown;

/// Check the syntax, names and levels of a module and of those it imports
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tlars parse TwoPhase.tla")]
pub(super) struct Arguments {
    /// The module
    spec: PathBuf,
    #[command(flatten)]
    libraries: Libraries,
    #[command(flatten)]
    allowed: Allowed,
}

pub(super) fn run(Arguments { spec, libraries, allowed }: Arguments) -> u8 {
    let spec = super::arguments::with_extension(spec, "tla");
    let mut loader = Loader::new(|path: &Path| Native.read(path), libraries.folders);
    let checked = loader.check_modules(&spec, Namesakes::MustAgree);
    if let Err(code) = shown(&mut loader, checked, &allowed.codes) {
        return code;
    }
    console::say(&format!("{} has no error of syntax, names or levels.", spec.display()));
    exit::SUCCESS
}

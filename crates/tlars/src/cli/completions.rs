//! `tlars completions`

use clap::CommandFactory;
use clap_complete::Shell;
use tlars_run::exit;

use super::{CommandLine, console};

const EXAMPLES: &str = "\
Examples:
  source <(tlars completions bash)
  tlars completions fish > ~/.config/fish/completions/tlars.fish";

/// Print a script with which a shell completes tlars commands
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    shell: Shell,
}

pub(super) fn run(Arguments { shell }: Arguments) -> u8 {
    // Straight to a closed pipe, the generator would panic.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "tlars", &mut script);
    console::out(|text| text.out.write_all(&script));
    exit::SUCCESS
}

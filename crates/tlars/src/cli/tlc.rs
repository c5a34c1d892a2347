//! `tlars tlc`: TLC's command line and TLC's output, for the scripts and editors that know them.

mod flags;
mod messages;
mod own_flags;
mod results;
mod transcript;
mod user_file;
mod values;

use tlars_run::exit;

use super::jvm::Jvm;
use super::{console, watchdog};
use flags::Flags;
pub(super) use flags::waits_for_debugger;
use messages::{Message, Messages};
pub(super) use own_flags::OwnFlags;
use transcript::Transcript;
use user_file::UserFile;

/// Take TLC's own command line, and print what TLC prints
#[derive(clap::Args)]
#[command(after_help = flags::HELP)]
pub(super) struct Arguments {
    /// TLC's flags, and the root module
    #[arg(value_name = "ARGUMENTS", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<String>,
}

pub(super) fn run(Arguments { words }: Arguments) -> u8 {
    run_in(Jvm::default(), &words)
}

pub(super) fn run_in(jvm: Jvm, words: &[String]) -> u8 {
    let has = |flag: &str| words.iter().any(|word| word == flag);
    if has("-help") || has("-h") {
        console::say(&format!("Usage: tlars tlc [FLAGS] SPEC\n\n{}", flags::HELP));
        return exit::SUCCESS;
    }
    check(jvm, words).unwrap_or_else(|error| {
        let messages = Messages { has_codes: has("-tool"), ..Messages::default() };
        let hint = "`tlars tlc -help` lists the flags.";
        messages.error(Message::WrongCommandLine, &format!("{error}\n{hint}"));
        exit::FAILURE
    })
}

/// Fails only for a fault of the command line, before anything is printed.
fn check(jvm: Jvm, words: &[String]) -> Result<u8, String> {
    let flags = Flags::parse(jvm, words)?;
    let (job, caveats) = flags.job()?;
    let user_file = flags.user_file.map(UserFile::new).transpose()?;
    let transcript = Transcript::begin(flags.messages, user_file, &job, &caveats);
    Ok(watchdog::run(job, None, transcript).1)
}

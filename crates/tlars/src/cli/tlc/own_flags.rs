//! The flags of `tlars check` under `tlars tlc`. They come from the command line, or from the
//! environment where a script that calls `java` cannot be changed.

use std::env;
use std::path::PathBuf;

use clap::{CommandFactory, Parser};
use tlars_run::run::Job;

use super::values::Values;
use crate::cli::arguments::Options;
use crate::cli::check::Search;

const VARIABLE: &str = "TLARS_OPTIONS";

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, args_override_self = true)]
pub(in crate::cli) struct OwnFlags {
    #[command(flatten)]
    pub(in crate::cli) options: Options,
    #[command(flatten)]
    search: Search,
}

impl OwnFlags {
    /// `given` are those of the command line, which prevail.
    pub(in crate::cli) fn read(given: &[String]) -> Result<Self, String> {
        let unusable = |reason: &str| format!("{VARIABLE} cannot be used: {reason}");
        let preset = env::var_os(VARIABLE).unwrap_or_default();
        let preset = preset.to_str().ok_or_else(|| unusable("it is not UTF-8"))?;
        let preset = shlex::split(preset).ok_or_else(|| unusable("a quote is not closed"))?;
        Self::of(&preset).map_err(|reason| unusable(&reason))?;
        Self::of(&[&preset, given].concat()).map_err(|reason| format!("A flag is wrong: {reason}"))
    }

    /// The flag at hand with its value, if it is one of these.
    pub(super) fn take(values: &mut Values) -> Option<Vec<String>> {
        let (flag, command) = (values.flag, Self::command());
        let name = flag.strip_prefix("--")?.split('=').next();
        let known = command.get_arguments().find(|it| it.get_long() == name)?;
        let has_value = known.get_action().takes_values() && !flag.contains('=');
        let value = values.words.next_if(|_| has_value).cloned();
        Some([flag.to_owned()].into_iter().chain(value).collect())
    }

    pub(super) fn job(self, spec: PathBuf, config: Option<PathBuf>) -> Job {
        self.search.job(self.options.job(spec, config))
    }

    fn of(words: &[String]) -> Result<Self, String> {
        Self::try_parse_from(words).map_err(|error| {
            // The rest is the usage of a command that does not exist.
            let text = error.to_string();
            let reason = text.split("\n\n").next().unwrap_or_default();
            reason.trim_start_matches("error: ").trim_end().to_owned()
        })
    }
}

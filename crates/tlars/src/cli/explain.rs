//! `tlars explain`

use tlars_advice::catalog::{self, LEGEND, code_named};
use tlars_run::exit;
use tlars_syntax::WarningCode;

use super::console;

/// Say what a warning means, and what to do about it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tlars explain dead-action")]
pub(super) struct Arguments {
    /// The code that the warning shows [default: list them all]
    #[arg(value_parser = code_named)]
    code: Option<WarningCode>,
}

pub(super) fn run(Arguments { code }: Arguments) -> u8 {
    let Some(code) = code else {
        let line = |code: WarningCode| format!("{:24}{}", code.name(), catalog::summary(code));
        catalog::codes().for_each(|code| console::say(&line(code)));
        return exit::SUCCESS;
    };
    let text = catalog::explanation(code);
    let legend = if text.contains("```") { format!("{LEGEND}\n") } else { String::new() };
    let text = text.lines().filter(|line| !line.starts_with("```")).collect::<Vec<_>>().join("\n");
    console::say(&format!("{text}\n\n{legend}To silence it, pass `--allow {}`.", code.name()));
    exit::SUCCESS
}

//! `tlars repl`

mod completion;
mod entry;
mod input;
mod stepper;
mod why;

use std::path::PathBuf;

use strum::{EnumString, VariantNames};
use tlars_run::exit;
use tlars_syntax::{Diagnostic, Sources, nearest};

use super::arguments::Environment;
use super::console;
use super::session::{Purpose, Session};
use input::EntryReader;
use stepper::Stepper;

const EXAMPLES: &str = "\
Examples:
  tlars repl
  tlars repl TwoPhase.tla
  printf ':take TMAbort\\ntmState\\n' | tlars repl TwoPhase.tla";

const HELP: &str = "\
EXPR          Print a value. Variables have their values in the current state
Name == EXPR  Define a name, with or without parameters
:actions      List the steps that can be taken from the current state
:take N       Take the step with that number in the list
:take NAME    Take the step with that name, such as Prepare(r1)
:why ACTION   Say whether an action can be taken, or which guard stops it
:why EXPR     Say why a formula is TRUE or FALSE
:back [N]     Go back one step, or N
:state        Show the current state
:trace        Show the steps taken so far
:reset        Go back to the start
:help         Show this, as does `help`
:quit         Leave, as do `exit` and Ctrl-D
A command may be shortened to its first letters: :a, :t 2, :b.
Tab completes names. An unfinished entry goes on in the next line, up to an empty one.";

/// Evaluate expressions, and step through a specification by hand
#[derive(clap::Args)]
#[command(after_help = format!("At the prompt:\n  {}\n\n{EXAMPLES}", HELP.replace('\n', "\n  ")))]
pub(super) struct Arguments {
    /// The root module
    spec: Option<PathBuf>,
    /// The configuration [default: SPEC with .cfg for .tla]
    #[arg(value_name = "CFG")]
    config: Option<PathBuf>,
    #[command(flatten)]
    environment: Environment,
}

/// Where two start alike, the earlier has the short form.
#[derive(Clone, Copy, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum ReplCommand {
    Actions,
    Take,
    Back,
    State,
    Trace,
    Reset,
    Why,
    Help,
    Quit,
}

impl ReplCommand {
    fn starting_with(word: &str) -> Option<Self> {
        Self::VARIANTS.iter().find(|name| !word.is_empty() && name.starts_with(word))?.parse().ok()
    }
}

pub(super) fn run(Arguments { spec, config, environment }: Arguments) -> u8 {
    let session = match Session::open(spec, config, environment, Purpose::Stepping) {
        Ok(session) => session,
        Err(code) => return code,
    };
    let mut stepper = Stepper::new(session);
    let mut input = EntryReader::open();
    let mut first_failure = None;
    while let Some(line) = input.entry(|| stepper.session.names()) {
        let command = line
            .trim()
            .strip_prefix(':')
            .or_else(|| bare_command(&mut stepper.session, line.trim()));
        let result = match command.map(parse_command) {
            Some(Ok((ReplCommand::Quit, _))) => break,
            Some(Ok((ReplCommand::Why, _))) if line.contains('\n') => {
                obey(&mut stepper, ReplCommand::Why, &entry::formula_in(&line).unwrap_or_default())
            }
            Some(parsed) => {
                parsed.and_then(|(command, argument)| obey(&mut stepper, command, argument))
            }
            None if entry::is_blank(&line) => Ok(()),
            None if entry::is_definition(&line) => stepper.session.define(&line),
            None => {
                let state = stepper.state_for_expressions();
                stepper.session.print(&line, state.as_deref())
            }
        };
        first_failure = first_failure.or(result.err());
    }
    // A script must learn of a failure. A person has seen it, and moved on.
    first_failure.filter(|_| !input.is_interactive()).unwrap_or(exit::SUCCESS)
}

fn parse_command(text: &str) -> Result<(ReplCommand, &str), u8> {
    let (word, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let Some(command) = ReplCommand::starting_with(word) else {
        let meant = nearest(word, ReplCommand::VARIANTS.iter().copied());
        let help = meant.map_or("`:help` lists them".into(), |it| format!("did you mean `:{it}`?"));
        return Err(refuse(format!("there is no command `:{word}`"), &help));
    };
    Ok((command, argument.trim()))
}

/// Shows why a command cannot be obeyed, and gives the exit code for that.
fn refuse(message: impl Into<String>, help: &str) -> u8 {
    console::diagnose(&Diagnostic::error(message).help(help), &Sources::default());
    exit::FAILURE
}

fn obey(stepper: &mut Stepper, command: ReplCommand, argument: &str) -> Result<(), u8> {
    match command {
        ReplCommand::Take => stepper.take(argument),
        ReplCommand::Why => why::answer(stepper, argument),
        ReplCommand::Back if argument.is_empty() => stepper.back(1),
        ReplCommand::Back => match argument.parse() {
            Ok(count) => stepper.back(count),
            Err(_) => Err(refuse("`:back` takes a number of steps", "for example, `:back 2`")),
        },
        _ if !argument.is_empty() => Err(refuse("this command takes no argument", "see `:help`")),
        ReplCommand::Actions => stepper.list(),
        ReplCommand::State => stepper.show_state(),
        ReplCommand::Trace => stepper.show_trace(),
        ReplCommand::Reset => stepper.reset(),
        ReplCommand::Help | ReplCommand::Quit => {
            console::say(HELP);
            Ok(())
        }
    }
}

/// What people try first, unless the model has such a name.
fn bare_command(session: &mut Session, word: &str) -> Option<&'static str> {
    let command = match word.trim_end_matches("()") {
        "help" | "?" => "help",
        "exit" | "quit" => "quit",
        _ => return None,
    };
    session.names().iter().all(|name| name != word).then_some(command)
}

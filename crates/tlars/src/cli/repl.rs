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
use input::Input;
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
enum Command {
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

impl Command {
    fn starting_with(word: &str) -> Option<Self> {
        Self::VARIANTS.iter().find(|name| !word.is_empty() && name.starts_with(word))?.parse().ok()
    }
}

pub(super) fn run(Arguments { spec, config, environment }: Arguments) -> u8 {
    let session = match Session::open(spec, config, environment, Purpose::Stepping) {
        Ok(session) => session,
        Err(code) => return code,
    };
    let mut repl = Repl { session, stepper: Stepper::default() };
    let mut input = Input::open();
    let mut first_failure = None;
    while let Some(line) = input.entry(|| repl.session.names()) {
        let command = line.trim().strip_prefix(':').or_else(|| repl.bare_command(line.trim()));
        let result = match command.map(parse_command) {
            Some(Ok((Command::Quit, _))) => break,
            Some(Ok((Command::Why, _))) if line.contains('\n') => {
                repl.obey(Command::Why, &entry::formula_in(&line).unwrap_or_default())
            }
            Some(parsed) => parsed.and_then(|(command, argument)| repl.obey(command, argument)),
            None if entry::is_blank(&line) => Ok(()),
            None => repl.enter(&line),
        };
        first_failure = first_failure.or(result.err());
    }
    // A script must learn of a failure. A person has seen it, and moved on.
    first_failure.filter(|_| !input.is_interactive()).unwrap_or(exit::SUCCESS)
}

fn parse_command(text: &str) -> Result<(Command, &str), u8> {
    let (word, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let Some(command) = Command::starting_with(word) else {
        let meant = nearest(word, Command::VARIANTS.iter().copied());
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

struct Repl {
    session: Session,
    stepper: Stepper,
}

impl Repl {
    fn obey(&mut self, command: Command, argument: &str) -> Result<(), u8> {
        let Self { session, stepper, .. } = self;
        match command {
            Command::Take => stepper.take(session, argument),
            Command::Why => why::answer(session, stepper, argument),
            Command::Back if argument.is_empty() => stepper.back(session, 1),
            Command::Back => match argument.parse() {
                Ok(count) => stepper.back(session, count),
                Err(_) => Err(refuse("`:back` takes a number of steps", "for example, `:back 2`")),
            },
            _ if !argument.is_empty() => {
                Err(refuse("this command takes no argument", "see `:help`"))
            }
            Command::Actions => stepper.list(session),
            Command::State => stepper.show_state(session),
            Command::Trace => stepper.show_trace(session),
            Command::Reset => stepper.reset(session),
            Command::Help | Command::Quit => {
                console::say(HELP);
                Ok(())
            }
        }
    }

    /// What people try first, unless the model has such a name.
    fn bare_command(&mut self, word: &str) -> Option<&'static str> {
        let command = match word.trim_end_matches("()") {
            "help" | "?" => "help",
            "exit" | "quit" => "quit",
            _ => return None,
        };
        self.session.names().iter().all(|name| name != word).then_some(command)
    }

    fn enter(&mut self, text: &str) -> Result<(), u8> {
        if entry::is_definition(text) {
            return self.session.define(text);
        }
        let state = self.stepper.state_for_expressions(&self.session);
        self.session.print(text, state)
    }
}

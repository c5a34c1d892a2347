//! TLC's numbered messages, with or without the markers that `-tool` puts around them.

use tlars_syntax::printable;

use crate::cli::console;

/// The numbers by which editors recognise messages.
#[derive(Clone, Copy)]
pub(super) enum Message {
    General = 1000,
    WrongCommandLine = 1102,
    AssumptionFalse = 2104,
    IncompleteInitialState = 2106,
    InvariantViolatedInitially = 2107,
    PropertyViolatedInitially = 2108,
    IncompleteSuccessor = 2109,
    InvariantViolated = 2110,
    ActionPropertyViolated = 2112,
    Deadlock = 2114,
    TemporalPropertyViolated = 2116,
    BehaviorUpToThisPoint = 2121,
    BackToState = 2122,
    AssertionFailed = 2132,
    Starting = 2185,
    Finished = 2186,
    SearchMode = 2187,
    SimulationMode = 2188,
    ComputingInitialStates = 2189,
    InitialStatesComputed = 2190,
    CheckingTemporalProperties = 2192,
    Success = 2193,
    Depth = 2194,
    CheckpointStart = 2195,
    CheckpointEnd = 2196,
    RecoveryStart = 2197,
    RecoveryEnd = 2198,
    Counts = 2199,
    Progress = 2200,
    CoverageStart = 2201,
    CoverageEnd = 2202,
    SimulationProgress = 2209,
    SimulationCounts = 2210,
    State = 2217,
    Stuttering = 2218,
    ParsingEnd = 2219,
    ParsingStart = 2220,
    Version = 2262,
    Counterexample = 2264,
    TemporalPropertiesChecked = 2267,
    ActionCoverage = 2772,
    InitCoverage = 2773,
    ParsingFailed = 3002,
}

#[derive(Clone, Copy)]
enum Class {
    Information = 0,
    Error = 1,
    Warning = 3,
    State = 4,
}

/// What is printed, and how.
#[derive(Clone, Default)]
pub(super) struct Messages {
    pub(super) has_codes: bool,
    pub(super) has_coverage: bool,
    /// Of the states of a trace after the first.
    pub(super) has_only_changes: bool,
    /// The codes of the information and warnings to leave out. Errors, doubts and traces stay.
    pub(super) suppressed: Vec<u16>,
}

impl Messages {
    pub(super) fn info(&self, code: Message, text: &str) {
        if !self.suppressed.contains(&(code as u16)) {
            self.print(code, Class::Information, text);
        }
    }

    pub(super) fn error(&self, code: Message, text: &str) {
        self.print(code, Class::Error, text);
    }

    pub(super) fn warning(&self, text: &str) {
        self.print(Message::General, Class::Warning, text);
    }

    pub(super) fn state(&self, code: Message, text: &str) {
        self.print(code, Class::State, text);
    }

    /// A message that people are not shown.
    pub(super) fn for_tools(&self, code: Message, text: &str) {
        if self.has_codes {
            self.info(code, text);
        }
    }

    fn print(&self, code: Message, class: Class, text: &str) {
        if self.has_codes {
            let (code, class, text) = (code as u16, class as u8, inert(text));
            console::say(&format!(
                "@!@!@STARTMSG {code}:{class} @!@!@\n{text}\n@!@!@ENDMSG {code} @!@!@"
            ));
        } else {
            let prefix = match (class, code) {
                (Class::Information, _) | (_, Message::BackToState) => "",
                (Class::Error, _) => "Error: ",
                (Class::Warning, _) => "Warning: ",
                (Class::State, _) => "State ",
            };
            console::say(&format!("{prefix}{}", printable(text)));
        }
    }

    /// Text outside any message, such as what the specification prints.
    pub(super) fn bare(&self, text: &str) {
        console::say(&if self.has_codes { inert(text) } else { printable(text) });
    }
}

/// Keeps a string of the specification from passing for the start or the end of a message.
fn inert(text: &str) -> String {
    printable(text).replace("@!@!@", "@!@ !@")
}

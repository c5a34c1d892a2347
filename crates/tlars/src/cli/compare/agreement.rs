//! Which figures of two runs should be equal, and whether they are.

use tlars_run::exit;
use tlars_tlc::{Measurement, Summary};

pub(super) struct Comparison {
    /// Those of tlars, then those of TLC.
    classes: [ExitClass; 2],
    pub(super) is_complete: bool,
    pub(super) table: String,
    /// The names of the figures that should be equal and are not.
    pub(super) differences: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expectation {
    Equal,
    /// It depends on when, or in which order, a checker looks.
    MayDiffer,
    None,
}

/// An exit code, without the distinctions on which versions of TLC differ among themselves.
#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(super) enum ExitClass {
    #[strum(to_string = "no error")]
    NoError,
    #[strum(to_string = "false assumption")]
    FalseAssumption,
    Deadlock,
    Violation,
    /// A failed evaluation or assertion, or an unsupported formula.
    Error,
    #[strum(to_string = "model rejected")]
    Rejected,
    #[strum(to_string = "did not finish")]
    Unfinished,
}

impl Comparison {
    pub(super) fn new(ours: &Measurement, theirs: &Measurement, workers: usize) -> Self {
        let runs = [ours, theirs];
        let classes = runs.map(ExitClass::of);
        let summaries = runs.map(|run| Summary::parse(&run.stdout));
        let is_complete = classes == [ExitClass::NoError; 2];
        // One TLC worker searches strictly by level, so it finds a shortest finite trace.
        let is_ordered = workers == 1;
        let has_shortest_traces = is_ordered
            && classes.iter().all(|it| matches!(it, ExitClass::Deadlock | ExitClass::Violation))
            && summaries.iter().all(|summary| !summary.has_lasso);

        let (mut table, mut differences) = (String::new(), Vec::new());
        let mut row = |name, [ours, theirs]: [String; 2], expectation| {
            let remark = match Some(expectation).filter(|_| ours != theirs) {
                Some(Expectation::Equal) => {
                    differences.push(name);
                    "  DIFFERENT"
                }
                Some(Expectation::MayDiffer) => "  (need not be equal)",
                Some(Expectation::None) | None => "",
            };
            table += &format!("{name:<16} {ours:>16} {theirs:>16}{remark}\n");
        };
        let figure = |pick: fn(Summary) -> Option<u64>| {
            summaries.map(|it| pick(it).map_or("-".to_owned(), |count| count.to_string()))
        };
        let equal_if = |must| if must { Expectation::Equal } else { Expectation::MayDiffer };
        row("", ["tlars", "TLC"].map(str::to_owned), Expectation::None);
        row("verdict", classes.map(|class| class.to_string()), Expectation::Equal);
        if ours.exit_code == Some(exit::UNPROVED.into()) {
            row("doubts", ["unproved", "-"].map(str::to_owned), Expectation::MayDiffer);
        }
        row("states generated", figure(|it| Some(it.counts?.generated)), equal_if(is_complete));
        row("distinct states", figure(|it| Some(it.counts?.distinct)), equal_if(is_complete));
        row("depth", figure(|it| it.depth), equal_if(is_complete && is_ordered));
        row("trace length", figure(|it| it.trace_length), equal_if(has_shortest_traces));
        row("time", runs.map(|it| format!("{:.2} s", it.time.as_secs_f64())), Expectation::None);
        let memory = runs.map(|it| format!("{} MB", it.peak_memory / 1_000_000));
        row("peak memory", memory, Expectation::None);
        Self { classes, is_complete, table, differences }
    }

    /// Why the runs say nothing about whether the checkers agree.
    pub(super) fn obstacle(&self) -> Option<&'static str> {
        if self.classes.contains(&ExitClass::Unfinished) {
            Some("a checker did not finish")
        } else if self.classes.contains(&ExitClass::Rejected)
            && !self.classes.iter().any(|class| class.is_verdict())
        {
            Some("neither checker accepts the model")
        } else {
            None
        }
    }
}

impl ExitClass {
    pub(super) fn of(run: &Measurement) -> Self {
        match run.exit_code.and_then(|code| u8::try_from(code).ok()) {
            Some(exit::SUCCESS | exit::UNPROVED) => Self::NoError,
            Some(exit::ASSUMPTION) => Self::FalseAssumption,
            Some(exit::DEADLOCK) => Self::Deadlock,
            Some(exit::SAFETY | exit::PROPERTY) => Self::Violation,
            Some(exit::ASSERTION | exit::EVALUATION..=LAST_EVALUATION_CODE | exit::OTHER) => {
                Self::Error
            }
            Some(exit::MODULE | exit::CONFIGURATION) => Self::Rejected,
            _ => Self::Unfinished,
        }
    }

    /// Whether the model was checked.
    pub(super) fn is_verdict(self) -> bool {
        !matches!(self, Self::Error | Self::Rejected | Self::Unfinished)
    }
}

/// TLC's code for a temporal property that it cannot evaluate.
const LAST_EVALUATION_CODE: u8 = 77;

//! Which figures of two runs should be equal, and whether they are.

use tlars_run::exit;
use tlars_tlc::{Measurement, Summary};

pub(super) struct Comparison {
    /// Those of tlars, then those of TLC.
    classes: [ExitClass; 2],
    rows: Vec<Row>,
}

struct Row {
    name: &'static str,
    cells: [String; 2],
    expectation: Expectation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expectation {
    Equal,
    /// It depends on when, or in which order, a checker looks.
    MayDiffer,
    Cost,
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

        let figure = |name, must_be_equal, pick: fn(Summary) -> Option<u64>| Row {
            name,
            cells: summaries.map(|it| pick(it).map_or("-".to_owned(), |count| count.to_string())),
            expectation: if must_be_equal { Expectation::Equal } else { Expectation::MayDiffer },
        };
        let cost = |name, show: fn(&Measurement) -> String| Row {
            name,
            cells: runs.map(show),
            expectation: Expectation::Cost,
        };
        let verdicts = classes.map(|class| class.to_string());
        let mut rows = vec![
            Row { name: "verdict", cells: verdicts, expectation: Expectation::Equal },
            figure("states generated", is_complete, |it| Some(it.counts?.generated)),
            figure("distinct states", is_complete, |it| Some(it.counts?.distinct)),
            figure("depth", is_complete && is_ordered, |it| it.depth),
            figure("trace length", has_shortest_traces, |it| it.trace_length),
            cost("time", |run| format!("{:.2} s", run.time.as_secs_f64())),
            cost("peak memory", |run| format!("{} MB", run.peak_memory / 1_000_000)),
        ];
        if ours.exit_code == Some(exit::UNPROVED.into()) {
            let cells = ["unproved", "-"].map(str::to_owned);
            rows.insert(1, Row { name: "doubts", cells, expectation: Expectation::MayDiffer });
        }
        Self { classes, rows }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.classes == [ExitClass::NoError; 2]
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

    /// The names of the figures that should be equal and are not.
    pub(super) fn differences(&self) -> Vec<&'static str> {
        let binding = self.rows.iter().filter(|row| row.expectation == Expectation::Equal);
        binding.filter(|row| row.cells[0] != row.cells[1]).map(|row| row.name).collect()
    }

    pub(super) fn table(&self) -> String {
        let line = |name: &str, ours: &str, theirs: &str, remark: &str| {
            format!("{name:<16} {ours:>16} {theirs:>16}{remark}\n")
        };
        let rows = self.rows.iter().map(|Row { name, cells: [ours, theirs], expectation }| {
            let remark = match expectation {
                Expectation::Equal if ours != theirs => "  DIFFERENT",
                Expectation::MayDiffer if ours != theirs => "  (need not be equal)",
                _ => "",
            };
            line(name, ours, theirs, remark)
        });
        line("", "tlars", "TLC", "") + &rows.collect::<String>()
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

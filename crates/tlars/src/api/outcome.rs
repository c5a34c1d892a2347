//! What the library tells of a check.

use std::{fmt, io};

use tlars_run::print::Style;
use tlars_run::print::text::Text;
use tlars_run::report::{self, Kind, Report};
use tlars_syntax::{Diagnostic, Doubt};

/// What a check found. It displays as the report of `tlars check`, whose wording may change.
#[derive(Debug, Clone)]
#[must_use = "a violation is an outcome, not an error or a panic"]
pub struct Outcome {
    verdict: Verdict,
    exit_code: u8,
    counts: Counts,
    culprit: Option<String>,
    trace: Option<Trace>,
    warnings: Vec<String>,
    doubts: Vec<(Doubt, String)>,
    text: String,
}

/// The answer to a check. Only [`Success`](Self::Success) means that the model is right.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every reachable state was explored, and every property holds.
    Success,
    /// The model is wrong.
    Violation(Violation),
    /// The model could not be checked: a file is missing or faulty, or an expression has no value.
    Error,
    /// The search ended early with nothing found: by a limit, an interrupt, a full disk, or the
    /// specification's own `TLCSet("exit", TRUE)`.
    Incomplete,
    /// No error was found, but that rests on something which tlars cannot show to be sound. See
    /// [`Outcome::doubts`].
    Unproved,
}

/// The ways in which a model can be wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Violation {
    /// An `ASSUME` is false.
    Assumption,
    /// No action is enabled in a reachable state.
    Deadlock,
    /// An invariant, or a property of the form `[]P`, is false of a reachable state.
    Invariant,
    /// A property is false of an initial state or of a step, as when a refinement fails.
    Safety,
    /// A property is false of an infinite behavior.
    Liveness,
    /// A `POSTCONDITION` is false.
    Postcondition,
    /// An `Assert` failed.
    Assertion,
}

/// The figures of TLC's two summary lines.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Counts {
    /// The initial states and successors computed, duplicates included.
    pub generated: u64,
    /// The different states found.
    pub distinct: u64,
    /// The states found but not explored.
    pub queued: u64,
    /// The most states on a shortest path from an initial state.
    pub depth: u64,
}

/// The behavior that leads to a violation or an error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Trace {
    states: Vec<State>,
    ending: Ending,
}

/// What follows the last state of a trace.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// Nothing need follow: the fault is in the last state or step.
    Finite,
    /// The last state repeats for ever.
    Stuttering,
    /// The state at this index of [`Trace::states`] follows, and so on round for ever.
    BackTo(usize),
}

/// One state of a trace.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct State {
    action: Option<String>,
    values: Vec<(String, String)>,
}

impl Outcome {
    pub(super) fn new(report: &Report) -> Self {
        let counts = report.counts().unwrap_or_default();
        let tlars_check::Counts { generated, distinct, queued, depth, .. } = counts;
        let warning = |warning: &Diagnostic| warning.render(&report.sources, false);
        let mut text = Vec::new();
        write_report(&mut text, report).expect("writing to memory cannot fail");
        Self {
            verdict: verdict(report),
            exit_code: report.exit_code(),
            counts: Counts { generated, distinct, queued, depth },
            culprit: report.findings.first().and_then(|it| it.name.as_deref()).map(str::to_owned),
            trace: report.trace().map(Trace::new),
            warnings: report.warnings.iter().map(warning).collect(),
            doubts: (report.doubts.iter())
                .filter_map(|it| Some((it.doubt_kind()?, warning(it))))
                .collect(),
            text: String::from_utf8_lossy(&text).into_owned(),
        }
    }

    /// The answer.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether the verdict is [`Verdict::Success`].
    pub fn is_success(&self) -> bool {
        self.verdict == Verdict::Success
    }

    /// The code with which `tlars check` would exit.
    pub fn exit_code(&self) -> u8 {
        self.exit_code
    }

    /// How far the search came. All are zero if it did not start.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// The name of the invariant, property or action at fault.
    pub fn culprit(&self) -> Option<&str> {
        self.culprit.as_deref()
    }

    /// The behavior that shows the fault. Unless it is infinite, it is a shortest one.
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_ref()
    }

    /// Each warning, with its source lines, as text for people.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each thing that a success would rest on and that may not be sound, with text for people.
    pub fn doubts(&self) -> impl Iterator<Item = (Doubt, &str)> {
        self.doubts.iter().map(|(kind, text)| (*kind, text.as_str()))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.warnings.iter().try_for_each(|warning| writeln!(out, "{warning}"))?;
        self.doubts.iter().try_for_each(|(_, doubt)| writeln!(out, "{doubt}"))?;
        out.write_str(self.text.trim_end())
    }
}

impl Trace {
    fn new(trace: &report::Trace) -> Self {
        let state = |state: &report::State| State {
            action: state.action.as_ref().map(|action| action.name.to_string()),
            values: (state.bindings.iter())
                .map(|binding| (binding.name.to_string(), report::escaped(binding.value)))
                .collect(),
        };
        let ending = match &trace.lasso {
            None => Ending::Finite,
            Some(lasso) if lasso.is_stuttering => Ending::Stuttering,
            Some(lasso) => Ending::BackTo(lasso.start),
        };
        Self { states: trace.states.iter().map(state).collect(), ending }
    }

    /// The states in order. There is at least one.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// What follows the last of them.
    pub fn ending(&self) -> Ending {
        self.ending
    }
}

impl State {
    /// The action that led here, with its arguments: `Prepare(r1)`. The first state has none.
    pub fn action(&self) -> Option<&str> {
        self.action.as_deref()
    }

    /// Each variable in declaration order, or each field of the `ALIAS`, with its value as TLA+.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The value of one of them, as TLA+.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.values().find(|entry| entry.0 == name).map(|entry| entry.1)
    }
}

fn verdict(report: &Report) -> Verdict {
    let Some(finding) = report.findings.first() else {
        return match report.verdict() {
            report::Status::Unproved => Verdict::Unproved,
            _ if report.cut.is_some() => Verdict::Incomplete,
            _ => Verdict::Success,
        };
    };
    Verdict::Violation(match finding.kind {
        Kind::Assumption => Violation::Assumption,
        Kind::Deadlock => Violation::Deadlock,
        Kind::Invariant => Violation::Invariant,
        Kind::InitialProperty | Kind::ActionProperty => Violation::Safety,
        Kind::Liveness => Violation::Liveness,
        Kind::Postcondition | Kind::Impossible => Violation::Postcondition,
        Kind::Assertion => Violation::Assertion,
        Kind::Unassigned | Kind::Evaluation | Kind::Input | Kind::System => return Verdict::Error,
    })
}

fn write_report(out: &mut Vec<u8>, report: &Report) -> io::Result<()> {
    let mut text = Text { out, style: Style::default() };
    for finding in &report.findings {
        for error in finding.errors() {
            writeln!(text.out, "{}", error.render(&report.sources, false))?;
        }
        text.finding(finding, &report.sources)?;
        writeln!(text.out)?;
    }
    text.conclusion(report)
}

//! What a run found, as data that knows nothing of how it will be shown.
//!
//! Its values are permanent ones, and last as long as the store that the run was given.

mod overview;
mod trace;
mod value;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use tlars_audit::Audit;
use tlars_check::{Counts, Incomplete, SimulationCounts};
use tlars_syntax::{Diagnostic, Position, Sources, Span, ways_on};
use tlars_value::Store;

use crate::exit;
use crate::export::Output;
pub(crate) use overview::overview;
pub use overview::{Overview, RequirementKind};
pub use tlars_advice::explain::Reason;
pub use trace::{Action, Binding, FairAction, InLoop, Lasso, State, Trace};
pub(crate) use value::MAX_DEPTH;
pub use value::escaped;

#[derive(Default)]
pub struct Report {
    pub spec: PathBuf,
    /// What every span in the report points into.
    pub sources: Sources,
    /// Empty if the model could not be compiled.
    pub overview: Overview,
    /// The first decides the verdict.
    pub findings: Vec<Finding>,
    /// One for each possibility that was found to happen.
    pub witnesses: Vec<Witness>,
    /// The violations that `--continue` counted but did not keep.
    pub findings_left_out: u64,
    /// Why the run ended early, unless a finding is the reason.
    pub cut: Option<Cut>,
    /// Absent if nothing was explored because of an error.
    pub tally: Option<Tally>,
    /// Whether the search told states apart by hashes, rather than exactly.
    pub used_fingerprints: bool,
    /// Absent unless several processes have met.
    pub traffic: Option<Traffic>,
    pub coverage: Vec<Coverage>,
    /// Its difference, if any, is among the findings.
    pub audit: Option<Audit>,
    pub warnings: Vec<Diagnostic>,
    /// What keeps "no error" from being a proof.
    pub doubts: Vec<Diagnostic>,
    /// Absent unless a reduction is in doubt, and a short search without it came to an end.
    pub unreduced: Option<Unreduced>,
    /// Whether a warning fails the run.
    pub is_strict: bool,
    /// The checkpoint that the run can be resumed from.
    pub resumable_from: Option<PathBuf>,
    /// What it holds, if this run has written it.
    pub checkpointed: Option<Counts>,
    /// A .cfg to start from, if there is none and one is needed.
    pub starter_config: Option<String>,
    pub written: Vec<Output>,
    /// Whether the run did not stop by itself, so that the counts are merely the last heard.
    pub is_abandoned: bool,
    pub elapsed: Duration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tally {
    Search(Counts),
    Simulation { seed: u64, counts: SimulationCounts },
}

pub enum Unreduced {
    NoError {
        states: u64,
    },
    /// The codes and values in its trace are those of another store, which this keeps.
    Violation(Box<Finding>, Arc<Store>),
}

/// What the processes of a search have sent each other. `--json` gives these fields.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Traffic {
    pub processes: usize,
    /// Unknown if a process was lost.
    #[serde(rename = "bytes_sent")]
    pub bytes: Option<u64>,
    /// For each distinct state, unless some of those come from a checkpoint.
    pub bytes_per_state: Option<f64>,
}

/// A violation or an error.
#[derive(Debug, Default)]
pub struct Finding {
    pub kind: Kind,
    pub exit_code: u8,
    /// The invariant, property or action at fault.
    pub name: Option<Arc<str>>,
    /// That action without its arguments, if it leaves a variable without a value.
    pub definition: Option<Arc<str>>,
    /// One sentence: `Invariant TypeOK is violated.`
    pub headline: String,
    /// For a violation, the formula that is false. Otherwise, the errors.
    pub diagnostics: Vec<Diagnostic>,
    /// Why it is so. Empty if the explainer has nothing to add.
    pub explanation: Vec<Reason>,
    /// Whether that is of an entry in a log, which the verdict alone does not tell.
    pub rejects_log: bool,
    pub trace: Option<Trace>,
}

/// A way to a state or a step of which a possibility is true.
#[derive(Debug)]
pub struct Witness {
    pub name: Arc<str>,
    /// One sentence: `Done is possible, in 3 steps.`
    pub headline: String,
    /// Whether it was asked for on the command line, by someone who wants to see the way.
    pub is_typed: bool,
    pub trace: Trace,
}

/// `--json` gives the names of the variants, so they cannot change.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Assumption,
    Deadlock,
    Invariant,
    /// A property without temporal operators is false of an initial state.
    InitialProperty,
    ActionProperty,
    Liveness,
    Postcondition,
    /// No reachable state or step makes a `_POSSIBLE` true.
    Impossible,
    /// An `Assert` failed.
    Assertion,
    /// An action or the initial predicate leaves a variable without a value.
    Unassigned,
    Evaluation,
    /// The modules or the configuration are faulty, or ask for what tlars cannot check.
    Input,
    /// A checkpoint was refused, a file could not be written, or tlars itself is at fault.
    #[default]
    System,
}

#[derive(Debug)]
pub enum Cut {
    Incomplete(Incomplete),
    /// By `TLCSet("exit", TRUE)`.
    BySpecification,
}

/// `--json` gives the names of the variants, so they cannot change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Success,
    Violation,
    Error,
    Incomplete,
    #[serde(rename = "stopped_by_spec")]
    StoppedBySpecification,
    /// Nothing is wrong but warnings, under `--strict`.
    #[serde(rename = "warnings")]
    Warned,
    /// No error was found, but there are doubts.
    Unproved,
}

/// What one disjunct of the next-state relation did, over all values of its arguments.
#[derive(Debug, Clone)]
pub struct Coverage {
    /// The name of its definition, without arguments.
    pub name: Arc<str>,
    pub place: SourceRange,
    pub fired: u64,
    /// The steps that changed the state.
    pub changed: u64,
    /// The new states it found. In a simulation, the steps that walks took.
    pub found: u64,
}

/// A range of source. It displays as TLC's `line 1, col 2 to line 3, col 4 of module M`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceRange {
    /// In a file that the user wrote, even for translated PlusCal.
    pub span: Span,
    pub module: Arc<str>,
    pub start: Position,
    pub end: Position,
}

impl Report {
    pub fn new(spec: &Path) -> Self {
        Self { spec: spec.to_owned(), ..Self::default() }
    }

    pub fn verdict(&self) -> Status {
        match (self.findings.first(), &self.cut) {
            (Some(finding), _) if finding.kind.is_violation() => Status::Violation,
            (Some(_), _) => Status::Error,
            (None, Some(Cut::Incomplete(_))) => Status::Incomplete,
            _ if !self.doubts.is_empty() => Status::Unproved,
            _ if self.is_strict && !self.warnings.is_empty() => Status::Warned,
            (None, Some(Cut::BySpecification)) => Status::StoppedBySpecification,
            (None, None) => Status::Success,
        }
    }

    pub fn exit_code(&self) -> u8 {
        match (self.findings.first(), &self.cut) {
            (Some(finding), _) => finding.exit_code,
            (None, Some(Cut::Incomplete(Incomplete::Interrupted))) => exit::INTERRUPTED,
            (None, Some(Cut::Incomplete(Incomplete::Disk(_) | Incomplete::Process(_)))) => {
                exit::SYSTEM
            }
            (None, Some(Cut::Incomplete(_))) => exit::INCOMPLETE,
            _ if self.verdict() == Status::Unproved => exit::UNPROVED,
            _ if self.verdict() == Status::Warned => exit::FAILURE,
            _ => exit::SUCCESS,
        }
    }

    /// The verdict as one sentence.
    pub fn headline(&self) -> String {
        let sentence = match (self.findings.first(), self.verdict(), &self.cut, self.tally) {
            (Some(finding), ..) => &finding.headline,
            (_, Status::Unproved, ..) => {
                "Unproved: the result rests on something that tlars cannot show to be sound."
            }
            (_, Status::Warned, ..) => {
                "No error has been found, but there are warnings and the run is strict."
            }
            (_, _, Some(cut), _) => &cut.to_string(),
            (.., Some(Tally::Simulation { .. })) => {
                "Simulation completed. No error has been found on the walks taken."
            }
            _ => "Model checking completed. No error has been found.",
        };
        sentence.to_owned()
    }

    /// For each doubt that decides the verdict, what it is and where, and under it the ways on.
    pub fn reasons_for_doubt(&self) -> Vec<Reason> {
        let reason = |doubt: &Diagnostic| {
            let reason =
                Reason::new(&doubt.message).with([Reason::new(ways_on(doubt.doubt_kind()?))]);
            Some(Reason { span: doubt.span().map(|span| self.sources.origin(span)), ..reason })
        };
        let doubts = self.doubts.iter().filter(|_| self.verdict() == Status::Unproved);
        let unreduced = self.unreduced.iter().map(|it| Reason::new(it.to_string()));
        doubts.filter_map(reason).chain(unreduced).collect()
    }

    /// A bound on the chance that two states were taken for one. Absent if none can have been.
    pub fn collision_chance(&self) -> Option<f64> {
        let counts = self.counts().filter(|_| self.used_fingerprints)?;
        Some(tlars_check::collision_chance(counts.distinct))
    }

    /// What a reduction that is in doubt has hidden.
    pub fn hidden_violation(&self) -> Option<&Finding> {
        match self.unreduced.as_ref()? {
            Unreduced::Violation(finding, _) => Some(finding),
            Unreduced::NoError { .. } => None,
        }
    }

    /// The counts of a search.
    pub fn counts(&self) -> Option<Counts> {
        match self.tally? {
            Tally::Search(counts) => Some(counts),
            Tally::Simulation { .. } => None,
        }
    }

    /// The trace of the finding that decides the verdict.
    pub fn trace(&self) -> Option<&Trace> {
        self.findings.first()?.trace.as_ref()
    }
}

impl Finding {
    pub fn new(kind: Kind, exit_code: u8, headline: impl Into<String>) -> Self {
        Self { kind, exit_code, headline: headline.into(), ..Self::default() }
    }

    pub fn unwritable(path: &Path, error: &std::io::Error) -> Self {
        let error = Diagnostic::error(format!("cannot write {}: {error}", path.display()));
        Self::new(Kind::System, exit::SYSTEM, "A file could not be written.").with(error)
    }

    /// The diagnostics, unless they explain a violation.
    pub fn errors(&self) -> &[Diagnostic] {
        if self.kind.is_violation() { &[] } else { &self.diagnostics }
    }

    #[must_use]
    pub fn with(mut self, diagnostic: Diagnostic) -> Self {
        self.diagnostics.push(diagnostic);
        self
    }

    #[must_use]
    pub fn named(self, name: &Arc<str>) -> Self {
        Self { name: Some(name.clone()), ..self }
    }
}

impl Kind {
    /// Whether the model was checked and is wrong, as opposed to not checked.
    pub fn is_violation(self) -> bool {
        !matches!(self, Self::Unassigned | Self::Evaluation | Self::Input | Self::System)
    }
}

impl fmt::Display for Cut {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Incomplete(Incomplete::Disk(error)) if error.is_full() => {
                write!(out, "The check is incomplete: the disk is full ({error}).")
            }
            Self::Incomplete(reason) => write!(out, "The check is incomplete: {reason}."),
            Self::BySpecification => out.write_str(
                "The specification cut the search short with TLCSet(\"exit\", TRUE). \
                 States not yet reached have not been checked.",
            ),
        }
    }
}

impl fmt::Display for Unreduced {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("A short search with no symmetry and no view ")?;
        match self {
            Self::NoError { states } => write!(out, "finds no error in all {states} states."),
            Self::Violation(finding, _) => write!(out, "does find an error: {}", finding.headline),
        }
    }
}

impl fmt::Display for SourceRange {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { start, end, module, .. } = self;
        write!(
            out,
            "line {}, col {} to line {}, col {} of module {module}",
            start.line, start.column, end.line, end.column
        )
    }
}

//! The object that `--json` prints. Programs rely on it, so fields may be added but never changed.
//!
//! The types are the format, and their fields are written in order.

use std::borrow::Cow;
use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;
use tlars_check::{Incomplete, SimulationCounts};
use tlars_eval::Fairness;
use tlars_syntax::{Position, Sources, Span};

use super::itf;
use crate::report::{self, Cut, InLoop, Kind, Tally, Verdict};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Report<'a> {
    format: u32,
    verdict: Verdict,
    exit_code: u8,
    message: String,
    spec: Cow<'a, str>,
    counts: Option<Counts>,
    collision_chance: Option<f64>,
    simulation: Option<Simulation>,
    audit: Option<Audit<'a>>,
    cluster: Option<Cluster>,
    finding: Option<Finding<'a>>,
    trace: Option<Trace<'a>>,
    further_findings: Vec<FurtherFinding<'a>>,
    findings_left_out: u64,
    witnesses: Vec<Witness<'a>>,
    stopped: Option<Stopped>,
    checkpoint: Option<Cow<'a, str>>,
    coverage: Vec<Coverage<'a>>,
    warnings: Vec<Diagnostic<'a>>,
    doubts: Vec<Doubt<'a>>,
    hidden_violation: Option<FurtherFinding<'a>>,
    errors: Vec<Diagnostic<'a>>,
    starter_config: Option<&'a str>,
    seconds: f64,
}

#[derive(Serialize)]
struct Counts {
    generated: u64,
    distinct: u64,
    queued: u64,
    depth: u64,
    initial: u64,
}

#[derive(Serialize)]
struct Simulation {
    seed: u64,
    traces: u64,
    states: u64,
    generated: u64,
    depth: u64,
}

#[derive(Serialize)]
struct Audit<'a> {
    audited: u64,
    unevaluated: u64,
    omits_initial_states: bool,
    obstacle: Option<&'a str>,
}

#[derive(Serialize)]
struct Cluster {
    processes: usize,
    bytes_sent: Option<u64>,
    bytes_per_state: Option<f64>,
}

#[derive(Serialize)]
struct Finding<'a> {
    kind: Kind,
    name: Option<&'a str>,
    message: &'a str,
    diagnostics: Vec<Diagnostic<'a>>,
    explanation: Vec<Reason<'a>>,
}

#[derive(Serialize)]
struct Reason<'a> {
    text: &'a str,
    location: Option<Location<'a>>,
    details: Vec<Reason<'a>>,
}

#[derive(Serialize)]
struct Witness<'a> {
    name: &'a str,
    message: &'a str,
    trace: Trace<'a>,
}

#[derive(Serialize)]
struct FurtherFinding<'a> {
    #[serde(flatten)]
    finding: Finding<'a>,
    trace: Option<Trace<'a>>,
}

#[derive(Serialize)]
struct Trace<'a> {
    states: Vec<State<'a>>,
    r#loop: Option<Loop<'a>>,
}

#[derive(Serialize)]
struct State<'a> {
    number: usize,
    action: Option<Action<'a>>,
    values: IndexMap<&'a str, itf::Value<'a>>,
    text: IndexMap<&'a str, String>,
    changed: Vec<&'a str>,
    process: Option<&'a str>,
}

#[derive(Serialize)]
struct Loop<'a> {
    back_to: usize,
    stuttering: bool,
    action: Option<Action<'a>>,
    fairness: Vec<FairAction<'a>>,
    decided_by: Option<usize>,
}

#[derive(Serialize)]
struct FairAction<'a> {
    action: &'a str,
    fairness: &'static str,
    status: &'static str,
    state: Option<usize>,
    idle: bool,
}

#[derive(Serialize)]
struct Action<'a> {
    name: &'a str,
    module: &'a str,
    location: Location<'a>,
}

#[derive(Serialize)]
struct Stopped {
    reason: &'static str,
    message: String,
}

#[derive(Serialize)]
struct Coverage<'a> {
    action: &'a str,
    module: &'a str,
    location: Location<'a>,
    fired: u64,
    changed: u64,
    found: u64,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    /// Of a warning.
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<&'static str>,
    message: &'a str,
    help: Option<&'a str>,
    labels: Vec<Label<'a>>,
}

#[derive(Serialize)]
struct Doubt<'a> {
    kind: &'static str,
    #[serde(flatten)]
    diagnostic: Diagnostic<'a>,
}

#[derive(Serialize)]
struct Label<'a> {
    text: Option<&'a str>,
    location: Location<'a>,
}

#[derive(Serialize)]
struct Location<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

pub fn write(out: &mut dyn Write, json: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, json)?;
    writeln!(out)
}

pub fn report(report: &report::Report) -> impl Serialize {
    let builder = Builder { sources: &report.sources };
    let further = report.findings.iter().skip(1).map(|finding| builder.further(finding));
    Report {
        format: FORMAT_VERSION,
        verdict: report.verdict(),
        exit_code: report.exit_code(),
        message: report.headline(),
        spec: report.spec.to_string_lossy(),
        counts: report.counts().map(counts),
        collision_chance: report.collision_chance(),
        simulation: report.tally.and_then(simulation),
        audit: report.audit.as_ref().map(audit),
        cluster: report.traffic.map(cluster),
        finding: report.findings.first().map(|finding| builder.finding(finding)),
        trace: report.trace().map(|trace| builder.trace(trace)),
        further_findings: further.collect(),
        findings_left_out: report.findings_left_out,
        witnesses: report.witnesses.iter().map(|witness| builder.witness(witness)).collect(),
        stopped: report.cut.as_ref().map(stopped),
        checkpoint: report.resumable_from.as_ref().map(|folder| folder.to_string_lossy()),
        coverage: report.coverage.iter().map(|row| builder.coverage(row)).collect(),
        warnings: builder.diagnostics(&report.warnings),
        doubts: builder.doubts(&report.doubts),
        hidden_violation: report.hidden_violation().map(|finding| builder.further(finding)),
        errors: builder.diagnostics(report.findings.iter().flat_map(report::Finding::errors)),
        starter_config: report.starter_config.as_deref(),
        seconds: report.elapsed.as_secs_f64(),
    }
}

fn counts(counts: tlars_check::Counts) -> Counts {
    let tlars_check::Counts { generated, distinct, queued, depth, initial } = counts;
    Counts { generated, distinct, queued, depth, initial }
}

fn simulation(tally: Tally) -> Option<Simulation> {
    let Tally::Simulation { seed, counts } = tally else { return None };
    let SimulationCounts { traces, states, generated, depth } = counts;
    Some(Simulation { seed, traces, states, generated, depth })
}

fn audit(audit: &tlars_audit::Audit) -> Audit<'_> {
    let tlars_audit::Audit { audited, unevaluated, omits_initial_states, .. } = *audit;
    Audit { audited, unevaluated, omits_initial_states, obstacle: audit.obstacle.as_deref() }
}

fn cluster(report::Traffic { processes, bytes, bytes_per_state }: report::Traffic) -> Cluster {
    Cluster { processes, bytes_sent: bytes, bytes_per_state }
}

fn stopped(cut: &Cut) -> Stopped {
    let reason = match cut {
        Cut::BySpecification => "spec",
        Cut::Incomplete(Incomplete::MaxStates | Incomplete::TooManyStates { .. }) => "states",
        Cut::Incomplete(Incomplete::MaxTime) => "time",
        Cut::Incomplete(Incomplete::Interrupted) => "interrupt",
        Cut::Incomplete(
            Incomplete::OutOfMemory { .. }
            | Incomplete::TooManyInitialStates { .. }
            | Incomplete::MemoryRefused,
        ) => "memory",
        Cut::Incomplete(Incomplete::Disk(_)) => "disk",
        Cut::Incomplete(Incomplete::Process(_) | Incomplete::LeftToFirst) => "process",
    };
    Stopped { reason, message: cut.to_string() }
}

fn fair_action(action: &report::FairAction) -> FairAction<'_> {
    let (status, state) = match action.in_loop {
        InLoop::TakenFrom(index) => ("taken", Some(index + 1)),
        InLoop::AlwaysDisabled | InLoop::Idle => ("always_disabled", None),
        InLoop::DisabledIn(index) => ("sometimes_disabled", Some(index + 1)),
        InLoop::Neglected => ("not_required", None),
    };
    let fairness = if action.fairness == Fairness::Weak { "weak" } else { "strong" };
    FairAction {
        action: &action.name,
        fairness,
        status,
        state,
        idle: action.in_loop == InLoop::Idle,
    }
}

/// Makes the parts that hold a location.
struct Builder<'a> {
    sources: &'a Sources,
}

impl<'a> Builder<'a> {
    fn finding(&self, finding: &'a report::Finding) -> Finding<'a> {
        let (name, diagnostics) = (finding.name.as_deref(), self.diagnostics(&finding.diagnostics));
        let explanation = self.reasons(&finding.explanation);
        Finding { kind: finding.kind, name, message: &finding.headline, diagnostics, explanation }
    }

    fn further(&self, finding: &'a report::Finding) -> FurtherFinding<'a> {
        let trace = finding.trace.as_ref().map(|trace| self.trace(trace));
        FurtherFinding { finding: self.finding(finding), trace }
    }

    fn reasons(&self, reasons: &'a [report::Reason]) -> Vec<Reason<'a>> {
        let reason = |report::Reason { text, span, details }: &'a _| Reason {
            text,
            location: span.map(|span| self.location(span)),
            details: self.reasons(details),
        };
        reasons.iter().map(reason).collect()
    }

    fn witness(
        &self,
        report::Witness { name, headline, trace, .. }: &'a report::Witness,
    ) -> Witness<'a> {
        Witness { name, message: headline, trace: self.trace(trace) }
    }

    fn trace(&self, trace: &'a report::Trace) -> Trace<'a> {
        let states = (1..).zip(&trace.states).map(|(number, state)| State {
            number,
            action: state.action.as_deref().map(|action| self.action(action)),
            values: itf::json_values(state),
            text: state.bindings.iter().map(|it| (&*it.name, it.value.to_string())).collect(),
            changed: state.bindings.iter().filter(|it| it.is_changed).map(|it| &*it.name).collect(),
            process: state.process(),
        });
        let r#loop = trace.lasso.as_ref().map(|lasso| Loop {
            back_to: lasso.start + 1,
            stuttering: lasso.is_stuttering,
            action: lasso.action.as_deref().map(|action| self.action(action)),
            fairness: lasso.fairness.iter().map(fair_action).collect(),
            decided_by: lasso.decided_by,
        });
        Trace { states: states.collect(), r#loop }
    }

    fn action(&self, report::Action { name, place, .. }: &'a report::Action) -> Action<'a> {
        Action { name, module: &place.module, location: self.location(place.span) }
    }

    fn coverage(&self, row: &'a report::Coverage) -> Coverage<'a> {
        let report::Coverage { ref name, ref place, fired, changed, found } = *row;
        let location = self.location(place.span);
        Coverage { action: name, module: &place.module, location, fired, changed, found }
    }

    fn diagnostics(
        &self,
        all: impl IntoIterator<Item = &'a tlars_syntax::Diagnostic>,
    ) -> Vec<Diagnostic<'a>> {
        let label = |it: &'a tlars_syntax::Label| Label {
            text: it.text.as_deref(),
            location: self.location(it.span),
        };
        let diagnostics = all.into_iter().map(|it| Diagnostic {
            code: it.code().map(tlars_syntax::WarningCode::name),
            message: &it.message,
            help: it.help.as_deref(),
            labels: it.labels.iter().map(label).collect(),
        });
        diagnostics.collect()
    }

    fn doubts(&self, all: &'a [tlars_syntax::Diagnostic]) -> Vec<Doubt<'a>> {
        let doubt = |(doubt, diagnostic): (&tlars_syntax::Diagnostic, _)| {
            Some(Doubt { kind: doubt.doubt_kind()?.into(), diagnostic })
        };
        all.iter().zip(self.diagnostics(all)).filter_map(doubt).collect()
    }

    fn location(&self, span: Span) -> Location<'a> {
        let Position { line, column } = self.sources.start(span);
        let Position { line: end_line, column: end_column } = self.sources.end(span);
        Location { file: self.sources.path(span.file), line, column, end_line, end_column }
    }
}

//! The object that `--json` prints. Programs rely on it, so fields may be added but never changed.

use std::io::{self, Write};

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;
use tlars_check::Incomplete;
use tlars_eval::Fairness;
use tlars_syntax::{Diagnostic, Sources, Span, WarningCode};
use typed_json::json;

use super::itf;
use crate::report::{
    Action, Cut, FairAction, Finding, InLoop, Reason, Report, Tally, Trace, escaped,
};

const FORMAT_VERSION: u32 = 1;

/// One object with the fields of two. Either may be `None`.
#[derive(Serialize)]
pub(crate) struct Joined<A, B> {
    #[serde(flatten)]
    pub(crate) first: A,
    #[serde(flatten)]
    pub(crate) rest: B,
}

pub fn write(out: &mut dyn Write, json: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, json)?;
    writeln!(out)
}

pub fn report(report: &Report) -> impl Serialize {
    let Report { sources, findings, .. } = report;
    let with_trace = |it| finding_with_trace(it, sources);
    let errors = findings.iter().flat_map(Finding::errors);
    let witnesses = report.witnesses.iter().map(|it| {
        json!({ "name": &*it.name, "message": &it.headline, "trace": trace(&it.trace, sources) })
    });
    let coverage = report.coverage.iter().map(|it| {
        json!({
            "action": &*it.name,
            "module": &*it.place.module,
            "location": location(it.place.span, sources),
            "fired": it.fired,
            "changed": it.changed,
            "found": it.found,
        })
    });
    let doubts = report.doubts.iter().map(|it| Joined {
        first: json!({ "kind": it.doubt_kind().map(<&str>::from) }),
        rest: diagnostic(it, sources),
    });
    json!({
        "format": FORMAT_VERSION,
        "verdict": report.verdict(),
        "exit_code": report.exit_code(),
        "message": report.headline(),
        "spec": report.spec.to_string_lossy(),
        "counts": report.counts(),
        "collision_chance": report.collision_chance(),
        "simulation": report.tally.and_then(simulation),
        "audit": report.audit.as_ref().map(|it| json!({
            "audited": it.audited,
            "unevaluated": it.unevaluated,
            "omits_initial_states": it.omits_initial_states,
            "obstacle": &it.obstacle,
        })),
        "cluster": report.traffic,
        "finding": findings.first().map(|it| finding(it, sources)),
        "trace": report.trace().map(|it| trace(it, sources)),
        "further_findings": findings.iter().skip(1).map(with_trace).collect_vec(),
        "findings_left_out": report.findings_left_out,
        "witnesses": witnesses.collect_vec(),
        "stopped": report.cut.as_ref().map(stopped),
        "checkpoint": report.resumable_from.as_ref().map(|folder| folder.to_string_lossy()),
        "coverage": coverage.collect_vec(),
        "warnings": report.warnings.iter().map(|it| diagnostic(it, sources)).collect_vec(),
        "doubts": doubts.collect_vec(),
        "hidden_violation": report.hidden_violation().map(with_trace),
        "errors": errors.map(|it| diagnostic(it, sources)).collect_vec(),
        "starter_config": &report.starter_config,
        "seconds": report.elapsed.as_secs_f64(),
    })
}

fn simulation(tally: Tally) -> Option<impl Serialize> {
    let Tally::Simulation { seed, counts } = tally else { return None };
    Some(Joined { first: json!({ "seed": seed }), rest: counts })
}

fn stopped(cut: &Cut) -> impl Serialize {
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
    json!({ "reason": reason, "message": cut.to_string() })
}

fn finding(finding: &Finding, sources: &Sources) -> impl Serialize {
    json!({
        "kind": finding.kind,
        "name": finding.name.as_deref(),
        "message": &finding.headline,
        "diagnostics": finding.diagnostics.iter().map(|it| diagnostic(it, sources)).collect_vec(),
        "explanation": reasons(&finding.explanation, sources),
    })
}

fn finding_with_trace(it: &Finding, sources: &Sources) -> impl Serialize {
    let rest = json!({ "trace": it.trace.as_ref().map(|it| trace(it, sources)) });
    Joined { first: finding(it, sources), rest }
}

fn reasons(all: &[Reason], sources: &Sources) -> serde_json::Value {
    let reason = |Reason { text, span, details }: &Reason| {
        let (location, details) = (span.map(|it| location(it, sources)), reasons(details, sources));
        serde_json::json!({ "text": text, "location": location, "details": details })
    };
    all.iter().map(reason).collect()
}

fn trace(trace: &Trace, sources: &Sources) -> impl Serialize {
    let states = trace.states.iter().enumerate().map(|(index, state)| {
        let bindings = || state.bindings.iter();
        let text: IndexMap<_, _> = bindings().map(|it| (&*it.name, escaped(it.value))).collect();
        json!({
            "number": index + 1,
            "action": state.action.as_ref().map(|it| action(it, sources)),
            // Any string is a field, unless it could be one of the tags.
            "values": itf::values(state, |key| !key.starts_with('#')),
            "text": text,
            "changed": bindings().filter(|it| it.is_changed).map(|it| &*it.name).collect_vec(),
            "process": state.process(),
        })
    });
    json!({
        "states": states.collect_vec(),
        "loop": trace.lasso.as_ref().map(|lasso| json!({
            "back_to": lasso.start + 1,
            "stuttering": lasso.is_stuttering,
            "action": lasso.action.as_ref().map(|it| action(it, sources)),
            "fairness": lasso.fairness.iter().map(fair_action).collect_vec(),
            "decided_by": lasso.decided_by,
        })),
    })
}

fn action(Action { name, place, .. }: &Action, sources: &Sources) -> impl Serialize {
    json!({ "name": &**name, "module": &*place.module, "location": location(place.span, sources) })
}

fn fair_action(action: &FairAction) -> impl Serialize {
    let (status, state) = match action.in_loop {
        InLoop::TakenFrom(index) => ("taken", Some(index + 1)),
        InLoop::AlwaysDisabled | InLoop::Idle => ("always_disabled", None),
        InLoop::DisabledIn(index) => ("sometimes_disabled", Some(index + 1)),
        InLoop::Neglected => ("not_required", None),
    };
    json!({
        "action": &action.name,
        "fairness": if action.fairness == Fairness::Weak { "weak" } else { "strong" },
        "status": status,
        "state": state,
        "idle": action.in_loop == InLoop::Idle,
    })
}

fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> impl Serialize {
    let labels = diagnostic.labels.iter();
    let labels =
        labels.map(|it| json!({ "text": &it.text, "location": location(it.span, sources) }));
    json!({
        "code": diagnostic.code().map(WarningCode::name),
        "message": &diagnostic.message,
        "help": &diagnostic.help,
        "labels": labels.collect_vec(),
    })
}

fn location(span: Span, sources: &Sources) -> impl Serialize {
    let (start, end) = (sources.start(span), sources.end(span));
    json!({
        "file": sources.path(span.file),
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
    })
}

//! The object that `--json` prints. Programs rely on it, so fields may be added but never changed.

use serde_json::{Value as Json, json};
use tlars_audit::Audit;
use tlars_check::{Counts, Incomplete, SimulationCounts};
use tlars_eval::Fairness;
use tlars_syntax::{Diagnostic, Sources, Span};

use super::itf;
use crate::report::{
    Action, Coverage, Cut, Ending, FairAction, Finding, InLoop, Kind, Lasso, Report, State, Tally,
    Trace, Verdict,
};

const FORMAT_VERSION: u32 = 1;

pub(crate) fn report(report: &Report) -> Json {
    let writer = Writer { sources: &report.sources };
    let mut findings = report.findings.iter().map(|finding| writer.finding(finding));
    let mut first = findings.next();
    let trace = first.as_mut().and_then(|first| first.as_object_mut()?.shift_remove("trace"));
    json!({
        "format": FORMAT_VERSION,
        "verdict": verdict(report.verdict()),
        "exit_code": report.exit_code(),
        "message": report.headline(),
        "spec": report.spec.to_string_lossy(),
        "counts": report.counts().map(counts),
        "simulation": report.tally.and_then(simulation),
        "audit": report.audit.as_ref().map(audit),
        "finding": first,
        "trace": trace,
        "further_findings": findings.collect::<Json>(),
        "findings_left_out": report.findings_left_out,
        "stopped": report.cut.as_ref().map(cut),
        "checkpoint": report.resumable_from.as_ref().map(|folder| folder.to_string_lossy()),
        "coverage": report.coverage.iter().map(|row| writer.coverage(row)).collect::<Json>(),
        "warnings": writer.diagnostics(&report.warnings),
        "errors": writer.diagnostics(report.findings.iter().flat_map(Finding::errors)),
        "starter_config": report.starter_config,
        "seconds": report.elapsed.as_secs_f64(),
    })
}

fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Success => "success",
        Verdict::Violation => "violation",
        Verdict::Error => "error",
        Verdict::Incomplete => "incomplete",
        Verdict::StoppedBySpecification => "stopped_by_spec",
        Verdict::Warned => "warnings",
    }
}

fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Assumption => "assumption",
        Kind::Deadlock => "deadlock",
        Kind::Invariant => "invariant",
        Kind::InitialProperty => "initial_property",
        Kind::ActionProperty => "action_property",
        Kind::Liveness => "liveness",
        Kind::Postcondition => "postcondition",
        Kind::Assertion => "assertion",
        Kind::Unassigned => "unassigned",
        Kind::Evaluation => "evaluation",
        Kind::Input => "input",
        Kind::System => "system",
    }
}

fn cut(cut: &Cut) -> Json {
    let reason = match cut {
        Cut::BySpecification => "spec",
        Cut::Incomplete(Incomplete::MaxStates | Incomplete::TooManyStates) => "states",
        Cut::Incomplete(Incomplete::MaxTime) => "time",
        Cut::Incomplete(Incomplete::Interrupted) => "interrupt",
        Cut::Incomplete(Incomplete::OutOfMemory { .. }) => "memory",
        Cut::Incomplete(Incomplete::Disk(_)) => "disk",
    };
    json!({ "reason": reason, "message": cut.to_string() })
}

fn audit(audit: &Audit) -> Json {
    json!({
        "audited": audit.audited,
        "unevaluated": audit.unevaluated,
        "omits_initial_states": audit.omits_initial_states,
        "obstacle": audit.obstacle,
    })
}

fn counts(Counts { generated, distinct, queued, depth, initial }: Counts) -> Json {
    json!({
        "generated": generated,
        "distinct": distinct,
        "queued": queued,
        "depth": depth,
        "initial": initial,
    })
}

fn simulation(tally: Tally) -> Option<Json> {
    let Tally::Simulation { seed, counts } = tally else { return None };
    let SimulationCounts { traces, states, generated, depth } = counts;
    Some(json!({
        "seed": seed,
        "traces": traces,
        "states": states,
        "generated": generated,
        "depth": depth,
    }))
}

fn fair_action(FairAction { fairness, name, in_loop }: &FairAction) -> Json {
    let (status, index) = match *in_loop {
        InLoop::TakenFrom(index) => ("taken", Some(index)),
        InLoop::AlwaysDisabled => ("always_disabled", None),
        InLoop::DisabledIn(index) => ("sometimes_disabled", Some(index)),
        InLoop::Neglected => ("not_required", None),
    };
    json!({
        "action": name,
        "fairness": if *fairness == Fairness::Weak { "weak" } else { "strong" },
        "status": status,
        "state": index.map(|index| index + 1),
    })
}

struct Writer<'a> {
    sources: &'a Sources,
}

impl Writer<'_> {
    fn finding(&self, finding: &Finding) -> Json {
        json!({
            "kind": kind(finding.kind),
            "name": finding.name.as_deref(),
            "message": finding.headline,
            "diagnostics": self.diagnostics(&finding.diagnostics),
            "trace": finding.trace.as_ref().map(|trace| self.trace(trace)),
        })
    }

    fn trace(&self, Trace { states, lasso }: &Trace) -> Json {
        let numbered = (1..).zip(states).map(|(number, state)| self.state(number, state));
        json!({
            "states": numbered.collect::<Json>(),
            "loop": lasso.as_ref().map(|lasso| self.lasso(lasso, states.len())),
        })
    }

    fn state(&self, number: usize, State { action, bindings, .. }: &State) -> Json {
        let values = bindings.iter().map(|it| (&*it.name, itf::value(&it.value)));
        let text = bindings.iter().map(|it| (&*it.name, it.value.to_string()));
        let changed = bindings.iter().filter(|it| it.is_changed).map(|it| &*it.name);
        json!({
            "number": number,
            "action": action.as_deref().map(|action| self.action(action)),
            "values": values.collect::<Json>(),
            "text": text.collect::<Json>(),
            "changed": changed.collect::<Json>(),
        })
    }

    fn lasso(&self, lasso: &Lasso, length: usize) -> Json {
        let (back_to, action) = match &lasso.ending {
            Ending::Stuttering => (length, None),
            Ending::BackTo { index, action } => (index + 1, action.as_deref()),
        };
        json!({
            "back_to": back_to,
            "stuttering": matches!(lasso.ending, Ending::Stuttering),
            "action": action.map(|action| self.action(action)),
            "fairness": lasso.fairness.iter().map(fair_action).collect::<Json>(),
        })
    }

    fn action(&self, Action { name, place }: &Action) -> Json {
        json!({ "name": &**name, "module": &*place.module, "location": self.location(place.span) })
    }

    fn coverage(&self, Coverage { name, place, fired, changed, found }: &Coverage) -> Json {
        json!({
            "action": &**name,
            "module": &*place.module,
            "location": self.location(place.span),
            "fired": fired,
            "changed": changed,
            "found": found,
        })
    }

    fn diagnostics<'d>(&self, diagnostics: impl IntoIterator<Item = &'d Diagnostic>) -> Json {
        let diagnostic = |Diagnostic { message, labels, help, .. }: &Diagnostic| {
            let labels = labels
                .iter()
                .map(|it| json!({ "text": it.text, "location": self.location(it.span) }));
            json!({ "message": message, "help": help, "labels": labels.collect::<Json>() })
        };
        diagnostics.into_iter().map(diagnostic).collect()
    }

    fn location(&self, span: Span) -> Json {
        let (start, end) = (self.sources.start(span), self.sources.end(span));
        json!({
            "file": self.sources.path(span.file),
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
        })
    }
}

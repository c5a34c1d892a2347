//! What was checked, and how much the run has shown of each thing.

use itertools::Itertools;
use serde::Serialize;
use typed_json::json;

use crate::report::{Finding, Kind, Report, RequirementKind, Status};

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Standing {
    Holds,
    Violated,
    /// The constants meet an assumption, whatever the search goes on to find.
    Met,
    Possible,
    Impossible,
    Undecided,
}

pub(super) fn of(report: &Report) -> impl Serialize {
    let overview = &report.overview;
    let has_states = report.counts().is_some_and(|counts| counts.distinct > 0);
    let check =
        |kind: String, name, outcome| json!({ "kind": kind, "name": name, "outcome": outcome });
    let requirements = overview.requirements.iter();
    let checks = requirements
        .map(|(kind, name)| check(kind.to_string(), Some(name), standing(*kind, name, report)));
    let deadlock = (overview.checks_deadlock && has_states).then(|| {
        check("no deadlock".to_owned(), None, unless_found(report, |it| it.kind == Kind::Deadlock))
    });
    json!({
        "constants": &overview.constants,
        "checks": checks.chain(deadlock).collect_vec(),
        "constraints": &overview.constraints,
        "symmetry": &overview.symmetry,
        "view": &overview.view,
        "ignores_deadlock": has_states && !overview.checks_deadlock,
    })
}

fn standing(kind: RequirementKind, name: &str, report: &Report) -> Standing {
    let fails = |finding: &Finding| {
        // An assertion bears the name of the formula that was being evaluated.
        let is_verdict = finding.kind.is_violation() && finding.kind != Kind::Assertion;
        is_verdict && finding.name.as_deref() == Some(name)
    };
    let is_impossible = |finding: &Finding| finding.kind == Kind::Impossible;
    match kind {
        RequirementKind::Assumption => Standing::Met,
        RequirementKind::Possibility => {
            if report.witnesses.iter().any(|witness| *witness.name == *name) {
                Standing::Possible
            } else if report.findings.iter().any(|it| is_impossible(it) && fails(it)) {
                Standing::Impossible
            } else {
                Standing::Undecided
            }
        }
        _ => unless_found(report, |it| !is_impossible(it) && fails(it)),
    }
}

/// Only a search that ran to its end and found nothing, with no doubt, shows that something holds.
fn unless_found(report: &Report, is_violation: impl Fn(&Finding) -> bool) -> Standing {
    if report.findings.iter().any(is_violation) {
        Standing::Violated
    } else if matches!(report.verdict(), Status::Success | Status::Warned)
        && report.cut.is_none()
        && report.counts().is_some()
    {
        Standing::Holds
    } else {
        Standing::Undecided
    }
}

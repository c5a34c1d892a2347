//! What was checked, and how much the run has shown of each thing.

use serde::Serialize;

use crate::report::{Finding, Kind, Report, Requirement, RequirementKind, Verdict};

#[derive(Serialize)]
pub(super) struct Overview<'a> {
    constants: Vec<(&'a str, &'a str)>,
    checks: Vec<Check<'a>>,
    constraints: &'a [Box<str>],
    symmetry: Option<&'a str>,
    view: Option<&'a str>,
    ignores_deadlock: bool,
}

#[derive(Serialize)]
struct Check<'a> {
    kind: String,
    /// Freedom from deadlock has none.
    name: Option<&'a str>,
    outcome: Outcome,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Holds,
    Violated,
    /// The constants meet an assumption, whatever the search goes on to find.
    Met,
    Possible,
    Impossible,
    Undecided,
}

impl<'a> Overview<'a> {
    pub(super) fn of(report: &'a Report) -> Self {
        let overview = &report.overview;
        let has_states = report.counts().is_some_and(|counts| counts.distinct > 0);
        let requirements = overview.requirements.iter().map(|requirement| Check {
            kind: requirement.kind.to_string(),
            name: Some(&requirement.name),
            outcome: outcome(requirement, report),
        });
        let deadlock = (overview.checks_deadlock && has_states).then(|| Check {
            kind: "no deadlock".to_owned(),
            name: None,
            outcome: unless_found(report, |finding| finding.kind == Kind::Deadlock),
        });
        Self {
            constants: overview.constants.iter().map(|it| (&*it.name, &*it.setting)).collect(),
            checks: requirements.chain(deadlock).collect(),
            constraints: &overview.constraints,
            symmetry: overview.symmetry.as_deref(),
            view: overview.view.as_deref(),
            ignores_deadlock: has_states && !overview.checks_deadlock,
        }
    }
}

fn outcome(Requirement { kind, name }: &Requirement, report: &Report) -> Outcome {
    let fails = |finding: &Finding| {
        // An assertion bears the name of the formula that was being evaluated.
        let is_verdict = finding.kind.is_violation() && finding.kind != Kind::Assertion;
        is_verdict && finding.name.as_deref() == Some(name)
    };
    let is_impossible = |finding: &Finding| finding.kind == Kind::Impossible;
    match kind {
        RequirementKind::Assumption => Outcome::Met,
        RequirementKind::Possibility => {
            if report.witnesses.iter().any(|witness| *witness.name == **name) {
                Outcome::Possible
            } else if report.findings.iter().any(|it| is_impossible(it) && fails(it)) {
                Outcome::Impossible
            } else {
                Outcome::Undecided
            }
        }
        _ => unless_found(report, |it| !is_impossible(it) && fails(it)),
    }
}

/// Only a search that ran to its end and found nothing, with no doubt, shows that something holds.
fn unless_found(report: &Report, is_violation: impl Fn(&Finding) -> bool) -> Outcome {
    if report.findings.iter().any(is_violation) {
        Outcome::Violated
    } else if matches!(report.verdict(), Verdict::Success | Verdict::Warned)
        && report.cut.is_none()
        && report.counts().is_some()
    {
        Outcome::Holds
    } else {
        Outcome::Undecided
    }
}

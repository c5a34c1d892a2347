//! Whether what is said to be possible has happened.

use tlars_advice::warnings::constrained_liveness::constraints;
use tlars_check::Counts;
use tlars_eval::{Label, Program, Sighting};
use tlars_model::Model;
use tlars_syntax::{Diagnostic, Doubt, WarningCode};

use super::findings::{FindingBuilder, quoted};
use super::{Runner, SearchSettings};
use crate::exit;
use crate::report::{Cut, Finding, Kind, Report, Witness};

impl Runner<'_> {
    /// What has not been seen is a failure if the run `has_ended` as it was meant to.
    pub(super) fn report_sightings(
        &mut self,
        model: &Model,
        program: &Program,
        sightings: Vec<Sighting>,
        has_ended: bool,
    ) {
        let (job, report) = (self.job, &mut self.report);
        // A search that the specification ends is a success, so a warning would go unheard.
        let is_over =
            matches!(report.cut, Some(Cut::BySpecification)) && report.findings.is_empty();
        let is_decided = is_over || has_ended && report.cut.is_none();
        let mut builder = FindingBuilder::new(model, program, &report.sources);
        for (label, sighting) in program.possibilities().zip(sightings) {
            match sighting {
                Some(Ok(steps)) => {
                    let headline = match steps.len() - 1 {
                        0 => format!("{} is possible, in an initial state.", quoted(&label.name)),
                        1 => format!("{} is possible, in 1 step.", quoted(&label.name)),
                        count => format!("{} is possible, in {count} steps.", quoted(&label.name)),
                    };
                    let typed = &job.request.overrides.possibilities;
                    let is_typed = typed.iter().any(|it| it.trim() == &*label.name);
                    let witness =
                        |trace| Witness { name: label.name.clone(), headline, is_typed, trace };
                    report.witnesses.extend(builder.trace(steps).map(witness));
                }
                Some(Err(failure)) => match builder.conclusion(failure) {
                    Ok(finding) => report.findings.extend(finding),
                    Err(cut) => _ = report.cut.get_or_insert(cut),
                },
                None if is_decided => report.findings.push(impossible(model, program, label)),
                None => self.journal.warn(undecided(label), &report.sources),
            }
        }
    }
}

/// Whether `--continue` has found every state. Other kinds of finding may leave steps untaken.
pub(super) fn has_gone_on(search: &SearchSettings, counts: &Counts, report: &Report) -> bool {
    let loses_nothing = |it: &Finding| matches!(it.kind, Kind::Invariant | Kind::Deadlock);
    search.keep_going
        && counts.queued == 0
        && report.findings_left_out == 0
        && report.findings.iter().all(loses_nothing)
}

fn undecided(Label { name, span }: &Label) -> Diagnostic {
    let message = format!("{} has not been seen so far, but may yet be possible", quoted(name));
    Diagnostic::warning(WarningCode::UndecidedPossibility, message)
        .at(*span)
        .help("only a run that goes to its end can tell")
}

fn impossible(model: &Model, program: &Program, Label { name, span }: &Label) -> Finding {
    let (mut reductions, mut caveats) = (Vec::new(), Vec::new());
    if let Some(view) = &model.view.as_ref().filter(|_| program.settings().use_view) {
        reductions.push(format!("the view {}", view.name));
        caveats.push(
            "the search goes on from only one of the states that a view makes alike, so \
             it may miss others: to be sure, use --no-view"
                .to_owned(),
        );
    }
    if let Some(symmetry) = model.symmetry.as_ref().filter(|_| program.uses_symmetry()) {
        reductions.push(format!("the symmetry {}", symmetry.name));
        caveats.push(
            "a formula that tells model values apart, as CHOOSE can, may be true of a state \
             that the symmetry hides: to be sure, use --no-symmetry"
                .to_owned(),
        );
    }
    if !program.effects().is_repeatable() {
        reductions.push("random draws, TLCGet or TLCSet".to_owned());
        caveats
            .push("the model depends on more than its state, so another run may differ".to_owned());
    }
    if let Some((name, _)) = constraints(model) {
        caveats.push(format!("what is outside {} was not looked at", name));
        reductions.push(name);
    }
    if program.warnings().iter().any(|it| it.doubt_kind() == Some(Doubt::Subscript)) {
        reductions.push("a subscript that lacks a variable".to_owned());
    }
    let quoted = quoted(name);
    let (headline, message, label) = match reductions.join(" and ") {
        _ if program.settings().simulation.is_some() => {
            caveats = vec!["take more or longer walks, or search with `tlars check`".to_owned()];
            (
                format!("{quoted} was not found on the walks taken."),
                format!("no state or step on those walks makes {quoted} true"),
                "this is FALSE of each",
            )
        }
        all if all.is_empty() => (
            format!("{quoted} is not possible."),
            format!("no reachable state or step makes {quoted} true"),
            "this is always FALSE",
        ),
        all => (
            format!("{quoted} was not found, in a search reduced by {all}."),
            format!("no state or step that was explored makes {quoted} true"),
            "this is FALSE of each",
        ),
    };
    let help = (!caveats.is_empty()).then(|| caveats.join("; "));
    let error = Diagnostic { help, ..Diagnostic::error(message).label(*span, label) };
    Finding::new(Kind::Impossible, exit::ASSUMPTION, headline).named(name).with(error)
}

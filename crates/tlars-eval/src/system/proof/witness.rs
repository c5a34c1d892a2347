//! Telling why a symmetry is false: one swap, what it changes, and the place that is to blame.

use tlars_check::{ActionId, Code};
use tlars_syntax::{Diagnostic, Label, Span};
use tlars_value::Permutation;

use super::changes::{brief, changes};
use super::orbit::{Comparer, State};
use super::suspects::Suspect;
use super::{Subject, Tie};
use crate::runtime::{TieKind, TieSite};
use crate::system::{Cause, Explorer, Fault, Program, Stage};

const MOST_PLACES: usize = 3;

/// A generator of the group turns `before` into `after`, and the model treats them differently.
pub(super) struct Witness<'a> {
    pub(super) generator: usize,
    pub(super) before: &'a [Code],
    pub(super) after: &'a [Code],
    pub(super) difference: Difference,
}

pub(super) enum Difference {
    /// It is met only after the renaming.
    Fault(Box<Fault>),
    StepOnlyBefore(ActionId, State),
    StepOnlyAfter(ActionId, State),
    /// Only one of them is a deadlock, or is within the constraints.
    GoingOn,
}

impl Comparer<'_> {
    pub(super) fn false_symmetry(&mut self, tie: &Tie, witness: &Witness) -> Diagnostic {
        let (program, &Witness { before, after, .. }) = (self.program, witness);
        let renaming = describe(&self.proof.group.generators()[witness.generator]);
        let change = match before == after {
            true => format!("{renaming} leaves a state as it is"),
            false => format!(
                "{renaming} turns a state with {} into one with {}",
                changes(program, after, before),
                changes(program, before, after)
            ),
        };
        let step = |action: &ActionId, from, to: &State| {
            let name = &program.actions()[action.0 as usize].name;
            format!("{name} leads to {}, and no step matches that", changes(program, from, to))
        };
        let effect = match &witness.difference {
            Difference::Fault(fault) => {
                format!("only afterwards, {}", what_goes_wrong(program, fault))
            }
            Difference::StepOnlyBefore(action, next) => {
                format!("before it, {} afterwards", step(action, before, next))
            }
            Difference::StepOnlyAfter(action, next) => {
                format!("afterwards, {} before it", step(action, after, next))
            }
            Difference::GoingOn if tie.subject == Subject::State => {
                "only one of the two meets the constraints".to_owned()
            }
            Difference::GoingOn => "only one of the two is a deadlock".to_owned(),
        };
        let message = "the declared symmetry is false, so errors may have been missed";
        self.proof.doubt_at(self.blame(tie, witness), message.to_owned()).help(change).help(effect)
    }

    /// The ties and suspects of the formula that differs, or else of the whole question.
    fn blame(&mut self, tie: &Tie, witness: &Witness) -> Vec<Label> {
        let (program, suspects) = (self.program, &self.proof.suspects);
        let (action, formula) = match &witness.difference {
            Difference::StepOnlyBefore(action, _) | Difference::StepOnlyAfter(action, _) => {
                (Some(*action), None)
            }
            Difference::Fault(fault) => origin(fault),
            Difference::GoingOn => (None, None),
        };
        let action = action.map(|id| program.actions()[id.0 as usize].span);
        // The action for one value stands where that for its image does.
        let actions = program.actions().iter().enumerate();
        let actions = actions.filter(|(_, it)| action.is_none_or(|span| it.span == span));
        let actions: Vec<_> =
            actions.map(|it| it.0).filter(|_| tie.subject == Subject::Steps).collect();
        let mut sites = Explorer::tie_sites(program, &actions, witness.before, tie.level);
        sites.extend(Explorer::tie_sites(program, &actions, witness.after, tie.level));

        let permutation = &self.proof.group.generators()[witness.generator];
        let mut moved = |candidates: &[Suspect]| -> Vec<Suspect> {
            let is_moved = |suspect: &Suspect| match *suspect {
                Suspect::Constant { value, .. } => {
                    permutation.apply(&mut self.heap, value) != value
                }
                Suspect::Order(_) => true,
            };
            candidates.iter().copied().filter(is_moved).collect()
        };
        let own = formula.or(action).and_then(|span| suspects.under.get(&span));
        match moved(own.map_or(&[], Vec::as_slice)) {
            own if own.is_empty() && sites.is_empty() => labels(&tie.sites, &moved(&suspects.all)),
            own if own.is_empty() => labels(&sites, &own),
            own => {
                labels(&[], &own).into_iter().chain(labels(&sites, &[])).take(MOST_PLACES).collect()
            }
        }
    }
}

pub(super) fn labels<'a>(
    sites: &[TieSite],
    suspects: impl IntoIterator<Item = &'a Suspect>,
) -> Vec<Label> {
    let by_order = "this goes by the order of the values".to_owned();
    let ties = sites.iter().map(|site| match site.kind {
        TieKind::ChoiceOfName(_) | TieKind::ChoiceOfSet | TieKind::OtherChoice => {
            (site.span, "this has several values to choose from".to_owned())
        }
        TieKind::Native => (site.span, by_order.clone()),
    });
    let singles_out = |(span, value)| (span, format!("this singles out {}", brief(value)));
    let suspects = suspects.into_iter().flat_map(|suspect| match *suspect {
        Suspect::Constant { value, span, origin } => {
            let is_elsewhere = |span: &Span| {
                origin.is_none_or(|(inner, _)| {
                    inner.file != span.file || !span.range().contains(&inner.range().start)
                })
            };
            [origin, span.filter(is_elsewhere).zip(Some(value))].map(|it| it.map(singles_out))
        }
        Suspect::Order(span) => [Some((span, by_order.clone())), None],
    });
    let mut labels: Vec<Label> = Vec::new();
    for (span, text) in ties.chain(suspects.flatten()) {
        if labels.len() < MOST_PLACES && labels.iter().all(|it| it.span != span) {
            labels.push(Label { span, text: Some(text) });
        }
    }
    labels
}

/// The action and the place of the formula in which a fault was met.
fn origin(fault: &Fault) -> (Option<ActionId>, Option<Span>) {
    let action = fault.step.as_ref().and_then(|step| step.action);
    match &fault.cause {
        Cause::Invariant(it) | Cause::ActionProperty(it) => {
            (action, Some(it.conjunct.unwrap_or(it.property.span)))
        }
        Cause::Evaluation { stage: Stage::Action(id), .. } => (Some(*id), None),
        Cause::Unassigned { action, .. } => (*action, None),
        _ => (action, None),
    }
}

fn what_goes_wrong(program: &Program, fault: &Fault) -> String {
    let action = origin(fault).0.map(|id| &program.actions()[id.0 as usize].name);
    match (&fault.cause, action) {
        (Cause::Invariant(it) | Cause::ActionProperty(it), Some(action)) => {
            format!("a step of {action} violates {}", it.property.name)
        }
        (Cause::Invariant(it), None) => format!("{} is false", it.property.name),
        (_, Some(action)) => format!("evaluating {action} fails"),
        (_, None) => "an evaluation fails".to_owned(),
    }
}

fn describe(permutation: &Permutation) -> String {
    match permutation.moves() {
        [(a, b), _] => format!("swapping {a} and {b}"),
        moves => {
            let moves: Vec<_> = moves.iter().map(|(from, to)| format!("{from} to {to}")).collect();
            format!("renaming {}", moves.join(", "))
        }
    }
}

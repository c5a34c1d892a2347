//! What the translation in a module tells of how it was made, and what replacing it would lose.
//!
//! Options on the reference translator's command line leave no trace in the algorithm, and its old
//! versions write more than new ones. Those that hide no behavior are read off the translation, so
//! that it is compared with its like.

use std::collections::HashSet;

use tlars_syntax::{Diagnostic, Sources, Span};

use crate::ast::{Algorithm, Routine};
use crate::error::fault;
use crate::options::Options;
use crate::units::{Unit, Units};

/// The translation that a module holds between its markers.
#[derive(Debug, Clone)]
pub struct Present {
    /// One for each thing in it that the user has added, and that a new translation lacks.
    pub losses: Vec<Diagnostic>,
    /// One for each operator of its `define` block that the algorithm's lacks. The algorithm may
    /// have lost it, or the user may have added it.
    pub possible_losses: Vec<Diagnostic>,
    pub(crate) text: String,
    /// Whether it has the names and the ending that the file's own options give.
    pub(crate) follows_options: bool,
}

impl Present {
    pub(crate) fn new(sources: &Sources, lines: Span, units: &Units, fresh: &Units) -> Self {
        let is_lost = |unit: &&Unit| {
            // What has the name of one of the new actions is an edit of that.
            let is_other = |new: &Unit| {
                (new.is_in_define_block || new.name == "Termination") && new.words != unit.words
            };
            !unit.is_definition() || fresh.get(unit.name).is_none_or(is_other)
        };
        let added = units.by_author().1.into_iter();
        let dropped =
            units.definitions().filter(|it| it.is_in_define_block && fresh.get(it.name).is_none());
        let column = sources.start(lines).column as usize - 1;
        Self {
            losses: added.filter(is_lost).map(|unit| loss(unit, lines)).collect(),
            possible_losses: dropped.map(|unit| possible_loss(unit, lines)).collect(),
            text: " ".repeat(column) + sources.text(lines),
            follows_options: has_names_of(fresh, units)
                && (lets_it_end(units) || !lets_it_end(fresh)),
        }
    }
}

/// The options with labels added, and named as `present` names those that the algorithm lacks.
pub(crate) fn with_its_labels(
    options: &Options,
    algorithm: &Algorithm,
    present: &Units,
) -> Options {
    let labels = algorithm.routines.iter().flat_map(Routine::labels);
    let written: HashSet<&str> = labels.map(|label| label.name.as_str()).collect();
    let mut added = present.definitions().filter(|it| it.is_label() && !written.contains(it.name));
    let root = added.find_map(|label| label.name.strip_suffix('1'));
    let label_root = root.unwrap_or(&options.label_root).to_owned();
    Options { add_labels: true, label_root, ..options.clone() }
}

/// The options that make a translation more like `present` than `fresh` is.
pub(crate) fn with_its_ending(options: Options, fresh: &Units, present: &Units) -> Options {
    let keeps_pc = present.mentions("vars", "pc") && !fresh.mentions("vars", "pc");
    let (is_there, is_wanted) = (lets_it_end(present), lets_it_end(fresh));
    Options {
        keeps_pc,
        keeps_ending: is_there && !is_wanted && present.mentions("vars", "pc"),
        done_disjunct: options.done_disjunct && (is_there || !is_wanted),
        ..options
    }
}

/// Whether `Next` lets a finished algorithm stutter.
fn lets_it_end(translation: &Units) -> bool {
    translation.mentions("Next", "Terminating") || translation.mentions("Next", "\"Done\"")
}

/// Whether `present` has every definition of `fresh`, written out or by name.
pub(crate) fn has_names_of(fresh: &Units, present: &Units) -> bool {
    fresh.definitions().all(|it| it.name == "Terminating" || present.get(it.name).is_some())
}

/// The refusal to delete what somebody has added to the translation in `lines`.
fn loss(unit: &Unit, lines: Span) -> Diagnostic {
    let what = if unit.is_definition() { "the definition of" } else { "this" };
    fault(
        format!("translating would delete {what} `{}`, which no translator wrote", unit.name),
        lines.part(&unit.range),
        "move it below `\\* END TRANSLATION`, or above `\\* BEGIN TRANSLATION` if the algorithm \
         uses it; if you do not need it, delete it",
    )
}

fn possible_loss(unit: &Unit, lines: Span) -> Diagnostic {
    fault(
        format!("translating would delete `{}`, which is not in the `define` block", unit.name),
        lines.part(&unit.range),
        "if you have taken it out of the algorithm, delete it here too; if you need it, move it \
         into the `define` block or below `\\* END TRANSLATION`",
    )
}

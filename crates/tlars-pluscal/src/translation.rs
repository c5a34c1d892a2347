//! The result of translating: the text, its place in the module and the origins of its parts.

use tlars_syntax::ast::Module;
use tlars_syntax::{Diagnostic, Sources, Span};

use crate::compare::{self, TargetText};
use crate::text::Places;
use crate::{Change, Comparison, Present};

/// The TLA+ translation of a module's algorithm.
#[derive(Debug, Clone)]
pub struct Translation {
    /// What to put in place of [`Self::replaces`]: whole lines, with the `BEGIN TRANSLATION` and
    /// `END TRANSLATION` markers if the module has none yet.
    pub text: String,
    /// What [`Self::text`] replaces: the lines between the markers, or an empty place after the
    /// algorithm's comment.
    pub replaces: Span,
    /// The module that was translated, or all of a file.
    pub region: Span,
    /// There is none without markers, or with only comments between them.
    pub present: Option<Present>,
    pub(crate) expected: TargetText,
    /// The keyword that opens the algorithm.
    pub algorithm: Span,
    /// Empty for an algorithm without processes.
    pub processes: Vec<Process>,
    /// Where the parts of [`Self::text`] come from.
    pub(crate) places: Places,
    /// Likely slips in the algorithm, whichever translation is used.
    pub warnings: Vec<Diagnostic>,
    /// The variables that an expression binds again. They serve to explain a translation that does
    /// not parse, and never refuse one that does.
    pub rebound_variables: Vec<Diagnostic>,
    /// The tail calls that the translation already in the module gets wrong.
    pub faulty_calls: Vec<Diagnostic>,
    /// The variables whose initial values no translation gives as the algorithm does.
    pub shared_sets: Vec<Diagnostic>,
    /// Whether [`Self::text`] restores parameters at a tail call, where the reference translator
    /// does not. Only then may its state graph differ from the reference's.
    pub corrects_tail_calls: bool,
}

/// A `process` declaration, with the names that it has in the translation.
#[derive(Debug, Clone)]
pub struct Process {
    pub name: String,
    pub labels: Vec<String>,
    pub is_fair: bool,
    /// Those marked `:-`, at which even a fair process may stop.
    pub unfair_labels: Vec<String>,
}

impl Translation {
    /// Takes the tree of the module that was translated.
    pub fn compare(&self, module: &Module) -> Comparison {
        self.expected.compare(module)
    }

    /// Whether the module needs this translation, and why. Nothing else in it has to parse.
    pub fn status(&self) -> Status {
        let Some(present) = &self.present else { return Status::Missing };
        let Comparison { differences, is_complete } =
            compare::parse(&present.text).map(|it| self.compare(&it)).unwrap_or_default();
        let has = |change| differences.iter().any(|it| it.change == change);
        let edits = [Change::Meaning, Change::LessFairness, Change::Printing];
        if !is_complete || !present.follows_options || edits.into_iter().any(has) {
            Status::Stale
        } else if has(Change::MoreFairness) {
            Status::ExtraFairness
        } else if has(Change::TailCall) {
            Status::FaultyTailCalls
        } else {
            Status::Current
        }
    }

    /// Adds a file that is the region with this translation in it, and gives the translation's
    /// place there. Its tokens lead back to the algorithm, and all else to itself.
    pub fn derive(&self, sources: &mut Sources) -> Span {
        let before = Span { end: self.replaces.start, ..self.region };
        let after = Span { start: self.replaces.end, ..self.region };
        let text = [sources.text(before), &self.text, sources.text(after)].concat();
        let (start, end) = (before.range().len(), text.len() - after.range().len());
        let generated = self.places.iter().map(|(bytes, origin)| {
            (start + bytes.start..start + bytes.end, origin.unwrap_or(self.algorithm))
        });
        let pieces = [(0..start, before), (end..text.len(), after)].into_iter().chain(generated);
        let pieces = pieces.map(|(derived, original)| (derived, original.range()));
        Span::new(sources.derive(self.region.file, text, pieces.collect()), start..end)
    }
}

/// Whether a module holds a translation of its algorithm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// There are no markers, or only comments between them.
    Missing,
    /// The translation says what the algorithm says, whichever translator wrote it.
    Current,
    /// The translation is current, but for [`Change::MoreFairness`].
    ExtraFairness,
    /// The translation is the reference translator's, which is wrong for this algorithm: see
    /// [`Translation::faulty_calls`].
    FaultyTailCalls,
    /// The algorithm or the translation was edited since.
    Stale,
}

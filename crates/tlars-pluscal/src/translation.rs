//! The result of translating: the text, its place in the module and its source map.

use std::ops::Range;

use tlars_syntax::ast::Module;

use crate::compare::{self, Expected};
use crate::{Change, Comparison, Error, Present, SourceMap, Warning};

/// The TLA+ translation of a module's algorithm.
#[derive(Debug, Clone)]
pub struct Translation {
    /// What to put in place of [`Self::replaces`]: whole lines, with the `BEGIN TRANSLATION` and
    /// `END TRANSLATION` markers if the module has none yet.
    pub text: String,
    /// The bytes of the module that [`Self::text`] replaces: the lines between the markers, or an
    /// empty range after the algorithm's comment.
    pub replaces: Range<usize>,
    /// There is none without markers, or with only comments between them.
    pub present: Option<Present>,
    pub(crate) expected: Expected,
    /// The keyword that opens the algorithm, as bytes of the module.
    pub algorithm: Range<usize>,
    /// Empty for an algorithm without processes.
    pub processes: Vec<Process>,
    /// Where the parts of [`Self::text`] come from.
    pub source_map: SourceMap,
    /// Likely slips in the algorithm, whichever translation is used.
    pub warnings: Vec<Warning>,
    /// The variables that an expression seems to bind again. They are read off its tokens, so they
    /// serve to explain a translation that does not parse, and never refuse one that does.
    pub rebound_variables: Vec<Error>,
    /// The tail calls that the translation already in the module gets wrong.
    pub faulty_calls: Vec<Warning>,
    /// The variables whose initial values no translation gives as the algorithm does.
    pub shared_sets: Vec<Warning>,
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

    /// The module that was translated, with this translation in it.
    pub fn apply(&self, module: &str) -> String {
        [&module[..self.replaces.start], &self.text, &module[self.replaces.end..]].concat()
    }

    /// Maps bytes of the text that [`Self::apply`] returns to bytes of the original module.
    /// Generated text maps into the algorithm, and everything else to itself.
    pub fn original_range(&self, applied: Range<usize>) -> Range<usize> {
        let start = self.replaces.start;
        let end = start + self.text.len();
        if (start..end).contains(&applied.start) {
            let generated = applied.start - start..applied.end.clamp(applied.start, end) - start;
            return self.source_map.origin(generated).unwrap_or_else(|| self.algorithm.clone());
        }
        let shift = |offset: usize| {
            if offset < end { offset.min(start) } else { offset - end + self.replaces.end }
        };
        shift(applied.start)..shift(applied.end)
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

//! The result of translating: the text, its place in the module and its source map.

use std::ops::Range;

use crate::{Error, SourceMap, Warning};

/// The TLA+ translation of a module's algorithm.
#[derive(Debug, Clone)]
pub struct Translation {
    /// What to put in place of [`Self::replaces`]: whole lines, with the `BEGIN TRANSLATION` and
    /// `END TRANSLATION` markers if the module has none yet.
    pub text: String,
    /// The bytes of the module that [`Self::text`] replaces: the lines between the markers, or an
    /// empty range after the algorithm's comment.
    pub replaces: Range<usize>,
    /// How the translation already in the module relates to the algorithm.
    pub status: Status,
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
    /// The translation is current, except that `Spec` has fairness which the algorithm does not
    /// ask for. Either it was written with a command-line option of the reference translator, such
    /// as `-wf`, or a `fair` was removed since: the text cannot tell which.
    ExtraFairness,
    /// The translation is the reference translator's, which is wrong for this algorithm: see
    /// [`Translation::faulty_calls`].
    FaultyTailCalls,
    /// The algorithm or the translation was edited since.
    Stale,
}

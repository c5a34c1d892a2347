//! Where each part of a translation comes from.

use std::ops::Range;

/// Links ranges of generated text to the ranges of the algorithm they stand for.
///
/// Links nest: a token lies in a statement, which lies in the action of a label.
#[derive(Debug, Clone, Default)]
pub struct SourceMap {
    /// In the order of the generated text.
    pub(crate) tokens: Vec<Link>,
    /// Statements, declarations and steps, inner ones first.
    pub(crate) groups: Vec<Link>,
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub(crate) generated: Range<usize>,
    pub(crate) source: Range<usize>,
}

impl SourceMap {
    /// The bytes of the module that gave rise to these bytes of the translation, or `None`
    /// for text that stands for the algorithm as a whole.
    ///
    /// A part of an expression maps to its own tokens. Anything else maps to the innermost
    /// statement around it, or to the step from its label to its last statement.
    pub fn origin(&self, generated: Range<usize>) -> Option<Range<usize>> {
        let around = self.groups.iter().filter(|group| covers(&group.generated, &generated));
        let group = around.min_by_key(|group| group.generated.len()).map(|group| &group.source);
        let ends = [generated.start, generated.end.saturating_sub(1).max(generated.start)];
        if let [Some(first), Some(last)] = ends.map(|offset| self.token_at(offset)) {
            // In a macro, one end may be from the body and the other from the call.
            let together = group.is_none_or(|group| covers(group, first) == covers(group, last));
            if together && first.start <= last.start {
                return Some(first.start..last.end);
            }
        }
        group.or_else(|| self.token_at(generated.start)).cloned()
    }

    fn token_at(&self, offset: usize) -> Option<&Range<usize>> {
        let token =
            self.tokens.get(self.tokens.partition_point(|one| one.generated.end <= offset))?;
        token.generated.contains(&offset).then_some(&token.source)
    }
}

fn covers(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

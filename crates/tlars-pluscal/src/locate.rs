//! Finds the algorithm in a module, and the place of its translation.

use std::ops::Range;

use tlars_syntax::module_ranges;
use tlars_syntax::scan::{Kind, tokens};

use crate::source::Source;
use crate::{Error, Result, parse};

/// How far to read after `--algorithm` to tell an algorithm from prose, and how often.
const LOOKAHEAD: usize = 1 << 16;
const MAX_MENTIONS: usize = 64;

pub(crate) struct Location {
    /// `--algorithm` or `--fair algorithm`.
    pub keyword: Range<usize>,
    pub slot: Slot,
}

pub(crate) enum Slot {
    /// The lines between the markers.
    Marked(Range<usize>),
    /// There are no markers, and they would go at this offset.
    Unmarked(usize),
}

pub(crate) fn locate(module: &str) -> Result<Option<Location>> {
    let layout = Layout::of(module);
    let Some(keyword) = layout.keyword(module) else { return Ok(None) };
    let comment = layout.block_comments.iter().find(|comment| comment.contains(&keyword.start));
    let slot = match (layout.between_markers(module)?, comment) {
        (Some(lines), _) if lines.contains(&keyword.start) => {
            let hint = "move it above the markers: all that is between them gets replaced";
            return Err(Error::new("the algorithm is inside its own translation", keyword, hint));
        }
        (Some(lines), _) => Slot::Marked(lines),
        (None, Some(comment)) if !module[comment.clone()].ends_with("*)") => {
            let hint = "end it with `*)` after the algorithm";
            return Err(Error::new("the algorithm's comment is never closed", keyword, hint));
        }
        (None, Some(comment)) => Slot::Unmarked(after_comment(module, comment.end)),
        // Nothing in the module refers to it: it is a leftover.
        (None, None) if keyword.start >= layout.body.end => return Ok(None),
        (None, None) => {
            let hint = "put it between `(*` and `*)` inside the module";
            let message = "the algorithm is not in a comment of the module";
            return Err(Error::new(message, keyword, hint));
        }
    };
    Ok(Some(Location { keyword, slot }))
}

/// The lines between the markers of a module, as bytes, whatever is wrong with its algorithm.
pub fn translated_lines(module: &str) -> Option<Range<usize>> {
    Layout::of(module).between_markers(module).ok().flatten()
}

/// The next line if the comment ends its own, so that no code is split or overtaken.
fn after_comment(module: &str, end: usize) -> usize {
    let line = module[end..].split_inclusive('\n').next().unwrap_or_default();
    let rest = line.trim();
    if rest.is_empty() || rest.starts_with("\\*") { end + line.len() } else { end }
}

#[derive(Default)]
struct Layout {
    /// From the module's first line to its last.
    body: Range<usize>,
    block_comments: Vec<Range<usize>>,
    line_comments: Vec<Range<usize>>,
    strings: Vec<Range<usize>>,
}

impl Layout {
    fn of(module: &str) -> Self {
        let body = module_ranges(module).next().map_or(0..module.len(), |(_, whole)| whole);
        let mut layout = Layout { body: body.clone(), ..Layout::default() };
        for token in tokens(&module[body.clone()]) {
            let ranges = match token.kind {
                Kind::Comment if token.text.starts_with("\\*") => &mut layout.line_comments,
                Kind::Comment | Kind::UnclosedComment => &mut layout.block_comments,
                Kind::String | Kind::UnclosedString => &mut layout.strings,
                _ => continue,
            };
            ranges.push(body.start + token.start..body.start + token.end());
        }
        layout
    }

    /// The first mention that goes on as an algorithm does. Failing that, one that opens a line,
    /// so that a slip in an algorithm's first words is reported and not taken for prose.
    fn keyword(&self, module: &str) -> Option<Range<usize>> {
        let hidden =
            |at| self.line_comments.iter().chain(&self.strings).any(|one| one.contains(&at));
        let mentions: Vec<_> = module
            .match_indices("algorithm")
            .filter_map(|(at, word)| {
                let before = &module[..at];
                let dashes = before.trim_end().strip_suffix("fair").unwrap_or(before);
                Some(dashes.strip_suffix("--")?.len()..at + word.len())
            })
            .filter(|mention| !module[mention.end..].starts_with(char::is_alphanumeric))
            .take(MAX_MENTIONS)
            .filter(|mention| !hidden(mention.start))
            .collect();
        let opens_algorithm = |mention: &&Range<usize>| {
            let end =
                (mention.end + LOOKAHEAD..module.len()).find(|&at| module.is_char_boundary(at));
            parse::opens_algorithm(&Source::new(module, mention.start..end.unwrap_or(module.len())))
        };
        let opens_line = |mention: &&Range<usize>| {
            let before = module[..mention.start].trim_end_matches([' ', '\t', '(', '*']);
            self.body.contains(&mention.start) && before.ends_with('\n')
        };
        mentions.iter().find(opens_algorithm).or_else(|| mentions.iter().find(opens_line)).cloned()
    }

    fn between_markers(&self, module: &str) -> Result<Option<Range<usize>>> {
        let marker = |word: &str, from: usize| {
            let is_it = |one: &&Range<usize>| {
                one.start >= from && is_marker(&module[one.start..one.end], word)
            };
            self.line_comments.iter().chain(&self.block_comments).find(is_it).cloned()
        };
        let Some(begin) = marker("BEGIN", 0) else { return Ok(None) };
        let start = after_comment(module, begin.end);
        let Some(end) = marker("END", start) else {
            let hint = "add the line `\\* END TRANSLATION` where the translation ends";
            return Err(Error::new("this marker has no `END TRANSLATION` after it", begin, hint));
        };
        let end = module[..end.start].trim_end_matches([' ', '\t']).len();
        Ok(Some(start..end.max(start)))
    }
}

fn is_marker(comment: &str, word: &str) -> bool {
    let text = comment.trim_start_matches(['\\', '(', '*', ' ', '\t', '-']);
    !comment.contains('\n')
        && text.strip_prefix(word).is_some_and(|rest| rest.trim_start().starts_with("TRANSLATION"))
}

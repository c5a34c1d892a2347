//! Finds the algorithm in a module, and the place of its translation.

use std::ops::Range;

use tlars_syntax::scan::{Kind, tokens};
use tlars_syntax::{Sources, Span, module_ranges};

use crate::code::Code;
use crate::error::{Result, fault};
use crate::parse;

/// How far to read after `--algorithm` to tell an algorithm from prose, and how often.
const LOOKAHEAD: usize = 1 << 16;
const MAX_MENTIONS: usize = 64;

pub(crate) struct Located {
    /// `--algorithm` or `--fair algorithm`.
    pub keyword: Span,
    /// The lines between the markers, or else the empty place where those would go.
    pub replaces: Span,
    pub has_markers: bool,
}

pub(crate) fn locate(sources: &Sources, region: Span) -> Result<Option<Located>> {
    let (module, comments) = (sources.text(region), Comments::of(sources, region));
    let Some(found) = comments.keyword(sources) else { return Ok(None) };
    let comment = comments.blocks.iter().find(|comment| comment.contains(&found.start));
    let keyword = region.part(&found);
    let lines = comments.between_markers(module)?;
    let replaces = match (lines, comment) {
        (Some(lines), _) if lines.range().contains(&keyword.range().start) => {
            let hint = "move it above the markers: all that is between them gets replaced";
            return Err(fault("the algorithm is inside its own translation", keyword, hint));
        }
        (Some(lines), _) => lines,
        (None, Some(comment)) if !module[comment.clone()].ends_with("*)") => {
            let hint = "end it with `*)` after the algorithm";
            return Err(fault("the algorithm's comment is never closed", keyword, hint));
        }
        (None, Some(comment)) => {
            let end = after_comment(module, comment.end);
            region.part(&(end..end))
        }
        // Nothing in the module refers to it: it is a leftover.
        (None, None) if found.start >= comments.body.end => return Ok(None),
        (None, None) => {
            let hint = "put it between `(*` and `*)` inside the module";
            let message = "the algorithm is not in a comment of the module";
            return Err(fault(message, keyword, hint));
        }
    };
    Ok(Some(Located { keyword, replaces, has_markers: lines.is_some() }))
}

/// The lines between the markers of a module, whatever is wrong with its algorithm.
pub fn translated_lines(sources: &Sources, region: Span) -> Option<Span> {
    Comments::of(sources, region).between_markers(sources.text(region)).ok().flatten()
}

/// The next line if the comment ends its own, so that no code is split or overtaken.
fn after_comment(module: &str, end: usize) -> usize {
    let line = module[end..].split_inclusive('\n').next().unwrap_or_default();
    let rest = line.trim();
    if rest.is_empty() || rest.starts_with("\\*") { end + line.len() } else { end }
}

/// The ranges are bytes of the region.
struct Comments {
    region: Span,
    /// From the module's first line to its last.
    body: Range<usize>,
    blocks: Vec<Range<usize>>,
    to_line_end: Vec<Range<usize>>,
    strings: Vec<Range<usize>>,
}

impl Comments {
    fn of(sources: &Sources, region: Span) -> Self {
        let module = sources.text(region);
        let body = module_ranges(module).next().map_or(0..module.len(), |(_, whole)| whole);
        let [mut blocks, mut to_line_end, mut strings] = Default::default();
        for token in tokens(&module[body.clone()]) {
            let ranges: &mut Vec<_> = match token.kind {
                Kind::Comment if token.text.starts_with("\\*") => &mut to_line_end,
                Kind::Comment | Kind::UnclosedComment => &mut blocks,
                Kind::String | Kind::UnclosedString => &mut strings,
                _ => continue,
            };
            ranges.push(body.start + token.start..body.start + token.end());
        }
        Comments { region, body, blocks, to_line_end, strings }
    }

    /// The first mention that goes on as an algorithm does. Failing that, one that opens a line,
    /// so that a slip in an algorithm's first words is reported and not taken for prose.
    fn keyword(&self, sources: &Sources) -> Option<Range<usize>> {
        let module = sources.text(self.region);
        let hidden = |at| self.to_line_end.iter().chain(&self.strings).any(|one| one.contains(&at));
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
            let start = self.region.part(&(mention.start..end.unwrap_or(module.len())));
            parse::opens_algorithm(&Code::new(sources, start))
        };
        let opens_line = |mention: &&Range<usize>| {
            let before = module[..mention.start].trim_end_matches([' ', '\t', '(', '*']);
            self.body.contains(&mention.start) && before.ends_with('\n')
        };
        mentions.iter().find(opens_algorithm).or_else(|| mentions.iter().find(opens_line)).cloned()
    }

    fn between_markers(&self, module: &str) -> Result<Option<Span>> {
        let marker = |word: &str, from: usize| {
            let is_it = |one: &&Range<usize>| {
                one.start >= from && is_marker(&module[one.start..one.end], word)
            };
            self.to_line_end.iter().chain(&self.blocks).find(is_it).cloned()
        };
        let Some(begin) = marker("BEGIN", 0) else { return Ok(None) };
        let start = after_comment(module, begin.end);
        let Some(end) = marker("END", start) else {
            let hint = "add the line `\\* END TRANSLATION` where the translation ends";
            let message = "this marker has no `END TRANSLATION` after it";
            return Err(fault(message, self.region.part(&begin), hint));
        };
        let end = module[..end.start].trim_end_matches([' ', '\t']).len();
        Ok(Some(self.region.part(&(start..end.max(start)))))
    }
}

fn is_marker(comment: &str, word: &str) -> bool {
    let text = comment.trim_start_matches(['\\', '(', '*', ' ', '\t', '-']);
    !comment.contains('\n')
        && text.strip_prefix(word).is_some_and(|rest| rest.trim_start().starts_with("TRANSLATION"))
}

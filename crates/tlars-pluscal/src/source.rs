//! A stretch of a module with its comments blanked out, so that the grammar need not know them.

use std::ops::Range;

const TAB_WIDTH: usize = 8;

pub(crate) struct Source {
    start: usize,
    code: String,
    /// The line and column of each byte of `code`, from zero. Columns count characters.
    positions: Vec<(usize, usize)>,
}

impl Source {
    /// Reads `range` of the module, or up to the end of the comment in which it starts.
    pub(crate) fn new(module: &str, range: Range<usize>) -> Self {
        let code = blank_comments(&module[range.clone()]);
        let line_start = module[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
        let mut line = module[..line_start].matches('\n').count();
        let mut column = module[line_start..range.start].chars().fold(0, advance);
        let mut positions = Vec::with_capacity(code.len());
        for character in module[range.start..range.start + code.len()].chars() {
            positions.extend(std::iter::repeat_n((line, column), character.len_utf8()));
            column = advance(column, character);
            line += usize::from(character == '\n');
        }
        Source { start: range.start, code, positions }
    }

    pub(crate) fn code(&self) -> &str {
        &self.code
    }

    /// Turns bytes of [`Self::code`] into bytes of the module.
    pub(crate) fn range(&self, in_code: Range<usize>) -> Range<usize> {
        self.start + in_code.start..self.start + in_code.end
    }

    /// The line and column of a byte of the module.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        self.positions[offset - self.start]
    }
}

fn advance(column: usize, character: char) -> usize {
    match character {
        '\n' => 0,
        '\t' => (column / TAB_WIDTH + 1) * TAB_WIDTH,
        _ => column + 1,
    }
}

fn blank_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    for (piece, range) in pieces(text) {
        match piece {
            Piece::Code | Piece::String => code.push_str(&text[range]),
            Piece::LineComment | Piece::BlockComment => code.push_str(&" ".repeat(range.len())),
            Piece::CommentEnd => break,
        }
    }
    code
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Piece {
    Code,
    String,
    LineComment,
    BlockComment,
    /// A `*)` that closes no comment opened in the text.
    CommentEnd,
}

/// Splits TLA+ text into code, strings and comments. What is left open runs to the end.
pub(crate) fn pieces(text: &str) -> impl Iterator<Item = (Piece, Range<usize>)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &text.as_bytes()[start..];
        let piece = piece_at(rest)?;
        let length = match piece {
            Piece::Code => (1..rest.len()).find(|&at| piece_at(&rest[at..]) != Some(Piece::Code)),
            Piece::String => string_length(rest),
            Piece::LineComment => rest.iter().position(|&byte| byte == b'\n'),
            Piece::BlockComment => comment_length(rest),
            Piece::CommentEnd => Some(2),
        };
        let range = start..start + length.unwrap_or(rest.len());
        start = range.end;
        Some((piece, range))
    })
}

fn piece_at(text: &[u8]) -> Option<Piece> {
    match text {
        [] => None,
        [b'"', ..] => Some(Piece::String),
        [b'\\', b'*', ..] => Some(Piece::LineComment),
        [b'(', b'*', ..] => Some(Piece::BlockComment),
        [b'*', b')', ..] => Some(Piece::CommentEnd),
        _ => Some(Piece::Code),
    }
}

fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.get(at..)? {
            [b'\\', b'"' | b'\\', ..] => at += 2,
            [b'"', ..] => return Some(at + 1),
            [b'\n', ..] => return Some(at),
            _ => at += 1,
        }
    }
}

fn comment_length(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match piece_at(&text[at..])? {
            Piece::BlockComment => (at + 2, depth + 1),
            Piece::CommentEnd => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

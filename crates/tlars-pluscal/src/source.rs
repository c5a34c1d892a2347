//! A stretch of a module with its comments blanked out, so that the grammar need not know them.

use std::ops::Range;

use tlars_syntax::TAB_WIDTH;
use tlars_syntax::scan::{Kind, tokens};

pub(crate) struct Source {
    start: usize,
    code: String,
    /// The line and column of each byte of `code`, from zero. Columns count characters.
    positions: Vec<(u32, u32)>,
}

impl Source {
    /// Reads `range` of the module, or up to the end of the comment in which it starts.
    pub(crate) fn new(module: &str, range: Range<usize>) -> Self {
        Self::with_tabs(module, range, TAB_WIDTH)
    }

    pub(crate) fn with_tabs(module: &str, range: Range<usize>, width: u32) -> Self {
        let advance = |column, character| advance(column, character, width as usize);
        let code = blank_comments(&module[range.clone()]);
        let line_start = module[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
        let mut line = module[..line_start].matches('\n').count();
        let mut column = module[line_start..range.start].chars().fold(0, advance);
        let mut positions = Vec::with_capacity(code.len());
        for character in module[range.start..range.start + code.len()].chars() {
            positions
                .extend(std::iter::repeat_n((line as u32, column as u32), character.len_utf8()));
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
        let (line, column) = self.positions[offset - self.start];
        (line as usize, column as usize)
    }
}

fn advance(column: usize, character: char, tab_width: usize) -> usize {
    match character {
        '\n' => 0,
        '\t' => (column / tab_width + 1) * tab_width,
        _ => column + 1,
    }
}

fn blank_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    for token in tokens(text) {
        match token.kind {
            Kind::Comment | Kind::UnclosedComment => code.push_str(&" ".repeat(token.text.len())),
            // A `*)` that closes no comment of this text. Its star may end a longer symbol.
            Kind::Symbol if token.text.ends_with('*') && text[token.end()..].starts_with(')') => {
                return code + &token.text[..token.text.len() - 1];
            }
            _ => code.push_str(token.text),
        }
    }
    code
}

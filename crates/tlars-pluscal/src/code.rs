//! A stretch of a module with its comments blanked out, so that the grammar need not know them.

use tlars_syntax::scan::{Kind, tokens};
use tlars_syntax::{Columns, Sources, Span, TAB_WIDTH};

pub(crate) struct Code<'a> {
    sources: &'a Sources,
    pub span: Span,
    pub text: String,
    columns: Columns,
}

impl<'a> Code<'a> {
    /// Reads `span`, or up to the end of the comment in which it starts.
    pub(crate) fn new(sources: &'a Sources, span: Span) -> Self {
        Self::with_tabs(sources, span, TAB_WIDTH)
    }

    pub(crate) fn with_tabs(sources: &'a Sources, span: Span, width: u32) -> Self {
        let text = blank_comments(sources.text(span));
        Self { sources, span, text, columns: Columns::new(sources, span, width) }
    }

    /// The line and column, from zero, at which a part of it starts.
    pub(crate) fn position(&self, part: Span) -> (usize, usize) {
        let column = self.columns.at((part.start - self.span.start) as usize);
        (self.sources.start(part).line as usize - 1, column as usize)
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

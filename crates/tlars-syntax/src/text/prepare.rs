//! Readies a piece of code for pest, which recurses as deeply as its input nests.

use pest::{RuleType, iterators::Pair};

use super::scan::{Kind, Token, tokens};
use crate::{Diagnostic, MAX_NESTING, Sources, Span};

/// A piece of a file, with each byte of its comments replaced by a space.
pub(crate) struct BlankedText {
    pub(crate) text: String,
    pub(crate) span: Span,
}

impl BlankedText {
    /// Refuses unclosed comments and strings and excessive nesting, and shows every token that
    /// is neither space nor comment to `visit`.
    pub(crate) fn new<'a>(
        sources: &'a Sources,
        span: Span,
        mut visit: impl FnMut(Token<'a>),
    ) -> Result<Self, Diagnostic> {
        let mut code = Self { text: String::with_capacity(span.range().len()), span };
        let (mut depth, mut previous) = (0_usize, "");
        for token in tokens(sources.text(span)) {
            let place = code.span.part(&token.range());
            match token.kind {
                Kind::UnclosedComment => return Err(unclosed_comment(place)),
                Kind::UnclosedString => return Err(unclosed_string(place)),
                Kind::Comment => code.text.extend(std::iter::repeat_n(' ', token.text.len())),
                Kind::Space => code.text.push_str(token.text),
                _ => {
                    code.text.push_str(token.text);
                    // `Op!<<` names an operand and `r.IF` a field: they open nothing.
                    let selects = previous == "." || (previous == "!" && token.text != "[");
                    previous = token.text;
                    depth += usize::from(token.closer().is_some() && !selects);
                    depth = depth.saturating_sub(usize::from(token.closes().is_some()));
                    if depth > MAX_NESTING {
                        return Err(too_deep(place));
                    }
                    visit(token);
                }
            }
        }
        Ok(code)
    }

    /// The place of a pair, less the trailing space that pest counts in after an optional part.
    pub(crate) fn place<R: RuleType>(&self, pair: &Pair<'_, R>) -> Span {
        let start = pair.as_span().start();
        self.span.part(&(start..start + pair.as_str().trim_ascii_end().len()))
    }
}

impl Token<'_> {
    /// What must close the construct that this token opens.
    pub(crate) fn closer(&self) -> Option<&'static str> {
        match self.text {
            "(" => Some(")"),
            "[" => Some("]"),
            "{" => Some("}"),
            "<<" | "⟨" => Some(">>"),
            "IF" => Some("ELSE"),
            "LET" => Some("IN"),
            _ => None,
        }
    }

    /// The closer that this token is a spelling of.
    pub(crate) fn closes(&self) -> Option<&str> {
        match self.text {
            ")" | "]" | "}" | ">>" | "ELSE" | "IN" => Some(self.text),
            "]_" => Some("]"),
            ">>_" | "⟩" => Some(">>"),
            _ => None,
        }
    }
}

#[cold]
pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("this is nested more than {MAX_NESTING} levels deep"))
        .at(span)
        .help("move the inner parts into definitions of their own")
}

#[cold]
fn unclosed_comment(span: Span) -> Diagnostic {
    Diagnostic::error("this comment is never closed")
        .label(Span { end: span.start + 2, ..span }, "it starts here")
        .help("end it with `*)`; comments nest, so every `(*` inside it needs its own `*)` too")
}

#[cold]
fn unclosed_string(span: Span) -> Diagnostic {
    Diagnostic::error("this string is never closed")
        .at(span)
        .help("end it with `\"` on the same line; a quote inside a string is written `\\\"`")
}

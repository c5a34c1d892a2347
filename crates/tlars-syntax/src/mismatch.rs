//! The place where a grammar stopped matching, described in tokens instead of pest's terms.

use pest::{
    Parser, RuleType,
    error::{ErrorVariant, InputLocation},
    iterators::Pairs,
};

use crate::{
    Diagnostic, Span,
    text::{Kind, Token, tokens, too_deep},
    with_parser_stack,
};

/// Runs a grammar on the `text` of `span`, whose comments are blanked. If it does not match,
/// `explain` puts that into words.
pub fn parse<P: Parser<R>, R: RuleType>(
    text: &str,
    span: Span,
    rule: R,
    explain: impl FnOnce(&Mismatch<'_, R>) -> Diagnostic,
) -> Result<Pairs<'_, R>, Diagnostic> {
    with_parser_stack(|| P::parse(rule, text)).map_err(|error| {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        // Otherwise pest has stopped for lack of stack.
        let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
            return too_deep(span.part(&(offset..offset)));
        };
        let mut rest = tokens(text).filter(|token| token.kind != Kind::Space).peekable();
        let before = std::iter::from_fn(|| rest.next_if(|token| token.end() <= offset)).collect();
        explain(&Mismatch { text, whole: span, expected: positives, before, found: rest.next() })
    })
}

pub struct Mismatch<'a, R> {
    text: &'a str,
    whole: Span,
    pub expected: &'a [R],
    pub before: Vec<Token<'a>>,
    /// Nothing at the end of the text.
    pub found: Option<Token<'a>>,
}

impl<'a, R: RuleType> Mismatch<'a, R> {
    /// "expected A, B or C, found D". `end` says what was found if there is no token.
    pub fn message(&self, expected: &[&str], end: &str) -> String {
        let found = match self.found {
            None => end.to_owned(),
            Some(token) if token.kind == Kind::ModuleEnd => "the end of the module".to_owned(),
            Some(token) if token.kind == Kind::String => "a string".to_owned(),
            Some(token) => match token.text.chars().next() {
                Some(odd) if odd.is_control() => format!("the character U+{:04X}", u32::from(odd)),
                _ => format!("`{:.40}`", token.text),
            },
        };
        match expected {
            [] => format!("did not expect {found} here"),
            [only] => format!("expected {only}, found {found}"),
            [others @ .., last] => {
                format!("expected {} or {last}, found {found}", others.join(", "))
            }
        }
    }

    /// The error, at the token that was found.
    pub fn diagnostic(&self, expected: &[&str]) -> Diagnostic {
        let message = self.message(expected, "the end of the text");
        match (self.found, self.before.last()) {
            (Some(token), _) => Diagnostic::error(message).at(self.span(&token)),
            (None, Some(last)) => Diagnostic::error(message).label(self.span(last), "after this"),
            (None, None) => Diagnostic::error(message).at(self.whole.part(&(0..0))),
        }
    }

    /// The descriptions, in the table's order, of the rules that were expected.
    pub fn describe(&self, table: &[(&[R], &'static str)]) -> Vec<&'static str> {
        let rows = table.iter().filter(|(rules, _)| rules.iter().any(|&rule| self.expects(rule)));
        rows.map(|&(_, description)| description).collect()
    }

    pub fn expects(&self, rule: R) -> bool {
        self.expected.contains(&rule)
    }

    pub fn found_text(&self) -> &'a str {
        self.found.map_or("", |token| token.text)
    }

    pub fn previous_text(&self) -> &'a str {
        self.before.last().map_or("", |token| token.text)
    }

    /// The text of the token that was found, and of those after it.
    pub fn rest(&self) -> impl Iterator<Item = &'a str> {
        self.found
            .iter()
            .flat_map(|&it| [it].into_iter().chain(self.following(&it)))
            .map(|it| it.text)
    }

    /// The token that was found and up to `count` before it, last first.
    pub fn recent(&self, count: usize) -> impl Iterator<Item = &Token<'a>> {
        self.found.iter().chain(self.before.iter().rev().take(count))
    }

    /// The tokens up to the one found, from the start of the line of the one before it.
    pub fn last_lines(&self) -> impl Iterator<Item = &Token<'a>> {
        const MOST_TOKENS: usize = 100;
        let recent = &self.before[self.before.len().saturating_sub(MOST_TOKENS)..];
        let first = recent.iter().rposition(|token| self.indentation(token).is_some());
        recent[first.unwrap_or(0)..].iter().chain(&self.found)
    }

    pub fn preceding(&self, token: &Token<'_>) -> &[Token<'a>] {
        &self.before[..self.before.partition_point(|it| it.start < token.start)]
    }

    pub fn following(&self, token: &Token<'_>) -> impl Iterator<Item = Token<'a>> + use<'a, R> {
        let end = token.end();
        let rest = tokens(&self.text[end..]).filter(|it| it.kind != Kind::Space);
        rest.map(move |it| Token { start: end + it.start, ..it })
    }

    /// There is none unless the token is the first of its line.
    pub fn indentation(&self, token: &Token<'_>) -> Option<usize> {
        let before = self.text[..token.start].trim_end_matches([' ', '\t']);
        before.ends_with('\n').then_some(token.start - before.len())
    }

    pub fn on_one_line(&self, first: &Token<'_>, second: &Token<'_>) -> bool {
        !self.text_between(first, second).contains('\n')
    }

    pub fn text_between(&self, first: &Token<'_>, second: &Token<'_>) -> &'a str {
        &self.text[first.end()..second.start]
    }

    /// Whether some LET still waits for its IN.
    pub fn is_in_let(&self) -> bool {
        let count = |word| self.before.iter().filter(|token| token.text == word).count();
        count("LET") > count("IN")
    }

    pub fn text_from(&self, token: &Token<'_>) -> &'a str {
        &self.text[token.start..]
    }

    pub fn span(&self, token: &Token<'_>) -> Span {
        self.whole.part(&token.range())
    }

    /// The innermost bracket, IF or LET that is still open.
    pub fn open_construct(&self) -> Option<&Token<'a>> {
        let mut open: Vec<&Token<'a>> = Vec::new();
        for token in &self.before {
            if token.closer().is_some() {
                open.push(token);
            } else {
                open.pop_if(|opener| opener.closer() == token.closes());
            }
        }
        open.pop()
    }
}

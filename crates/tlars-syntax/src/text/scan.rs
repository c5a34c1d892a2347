//! Cuts any text into rough tokens, without ever failing.
//!
//! The grammars define the language. This serves the jobs that come before them or after they
//! fail: finding modules, repairing text, blanking comments and explaining errors, in
//! PlusCal as in TLA+.

use std::ops::Range;

use crate::operators::Operator;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Space,
    Comment,
    UnclosedComment,
    /// In straight or curly quotes.
    String,
    UnclosedString,
    /// A name, a keyword or a number.
    Word,
    /// `---- MODULE`.
    ModuleStart,
    ModuleEnd,
    /// An operator, punctuation, or any other character.
    Symbol,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_token(&text[start..])?;
        let token = Token { kind, text: &text[start..start + length], start };
        start += length;
        Some(token)
    })
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    Some(match first {
        _ if is_space(first) => (Kind::Space, run(text, is_space)),
        '\\' if text.starts_with(r"\*") => (Kind::Comment, run(text, |c| c != '\n')),
        '(' if text.starts_with("(*") => block_comment(text),
        _ if is_quote(first) => match string_length(text) {
            Some(length) => (Kind::String, length),
            None => (Kind::UnclosedString, run(text, |c| c != '\n')),
        },
        'W' | 'S' if text[1..].starts_with("F_") => (Kind::Symbol, 3),
        _ if is_word_part(first) => (Kind::Word, run(text, is_word_part)),
        '-' if text.starts_with("----") => match heading_length(text, "MODULE") {
            Some(length) => (Kind::ModuleStart, length),
            None => (Kind::Symbol, run(text, |c| c == '-')),
        },
        '=' if text.starts_with("====") => (Kind::ModuleEnd, run(text, |c| c == '=')),
        _ => (Kind::Symbol, symbol_length(text).unwrap_or(first.len_utf8())),
    })
}

/// The length in bytes of the longest prefix whose characters all pass the test.
pub(super) fn run(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|character| !test(character)).unwrap_or(text.len())
}

pub(super) fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace() || is_invisible(character)
}

/// Characters of no width: joiners, direction marks, soft hyphens and DOS's end-of-file mark.
pub(super) fn is_invisible(character: char) -> bool {
    matches!(character, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' | '\u{1A}')
}

pub(super) fn is_quote(character: char) -> bool {
    matches!(character, '"' | '“' | '”' | '„')
}

/// The length of dashes followed by `keyword`, as in `---- MODULE`.
pub(super) fn heading_length(text: &str, keyword: &str) -> Option<usize> {
    let after_dashes = text.trim_start_matches('-');
    let rest = after_dashes.trim_start_matches(is_space).strip_prefix(keyword)?;
    (!rest.starts_with(is_word_part)).then_some(text.len() - rest.len())
}

/// The length of the string that `text` starts with, if it closes on the same line. Curly quotes
/// close a string opened by a straight one only when no straight one does.
pub(super) fn string_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let straight = characters.next()?.1 == '"';
    let mut first_curly = None;
    while let Some((offset, character)) = characters.next() {
        let end = offset + character.len_utf8();
        match character {
            '\n' => break,
            '\\' if !text[end..].starts_with('\n') => _ = characters.next(),
            '"' => return Some(end),
            _ if is_quote(character) && !straight => return Some(end),
            _ if is_quote(character) => _ = first_curly.get_or_insert(end),
            _ => {}
        }
    }
    first_curly
}

fn block_comment(text: &str) -> (Kind, usize) {
    let (mut depth, mut offset) = (0_usize, 0);
    while let Some(pair) = text.as_bytes().get(offset..offset + 2) {
        match pair {
            [b'(', b'*'] => depth += 1,
            [b'*', b')'] if depth == 1 => return (Kind::Comment, offset + 2),
            [b'*', b')'] => depth -= 1,
            _ => {
                offset += 1;
                continue;
            }
        }
        offset += 2;
    }
    (Kind::UnclosedComment, text.len())
}

/// The length of the longest symbol of several ASCII characters that `text` starts with.
fn symbol_length(text: &str) -> Option<usize> {
    const PUNCTUATION: &[&str] =
        &["==", "<<", ">>", ">>_", "]_", "->", "|->", "<-", "::", "!=", r"\A", r"\E"];
    let longest = match text.as_bytes() {
        [b'\\', letter, ..] if letter.is_ascii_alphabetic() => r"\sqsubseteq".len(),
        [b'(', ..] => r"(\X)".len(),
        // The grammar reads `x=<<1>>` as an equation.
        [b'=', b'<', b'<', ..] => 1,
        _ => text.bytes().take("-+->".len()).take_while(u8::is_ascii_punctuation).count(),
    };
    (2..=longest).rev().find(|&length| {
        text.get(..length)
            .is_some_and(|symbol| PUNCTUATION.contains(&symbol) || Operator::find(symbol).is_some())
    })
}

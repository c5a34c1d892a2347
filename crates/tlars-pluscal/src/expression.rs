//! The little that the translator must know about TLA+ expressions, read off their tokens.

use crate::text::{Text, Token};

/// Operators that may follow `x' =` without parentheses. The choice is the reference translator's.
const TIGHT_OPERATORS: &[&str] = &[
    "+", "-", "*", "/", "%", "^", "..", "...", ".", "!", "'", "@", "@@", "~", "\\", "\\o", "\\X",
    "++", "--", "**", "//", "^^", "%%", "$", "$$", "??", "!!", "&", "&&", "|", "(+)", "(-)", "(.)",
    "(/)", "(\\X)", "\\oplus", "\\ominus", "\\odot", "\\otimes", "\\oslash", "‥",
];

pub(crate) fn opens(word: &str) -> bool {
    matches!(word, "(" | "[" | "{" | "<<" | "⟨" | "〈")
}

pub(crate) fn closes(word: &str) -> bool {
    matches!(word, ")" | "]" | "}" | ">>" | "⟩" | "〉")
}

pub(crate) fn is_word(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
}

/// The words that no bracket encloses, with their positions. Outermost brackets are among them.
pub(crate) fn outer_words<'a>(
    words: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = (usize, &'a str)> {
    let mut depth = 0_usize;
    words.enumerate().filter(move |(_, word)| {
        depth = depth.saturating_sub(usize::from(closes(word)));
        let outer = depth == 0;
        depth += usize::from(opens(word));
        outer
    })
}

/// An expression made safe to follow `=` or `\in`.
pub(crate) fn right_side(expression: &Text) -> Text {
    if binds_loosely(expression) { expression.clone().parenthesised() } else { expression.clone() }
}

fn binds_loosely(expression: &Text) -> bool {
    outer_words(expression.words()).any(|(_, word)| match word {
        "CHOOSE" | "CASE" | "LET" => true,
        _ if is_word(word) || word.starts_with('"') || opens(word) || closes(word) => false,
        _ => !TIGHT_OPERATORS.contains(&word),
    })
}

/// The positions of the identifiers. The names of record fields are not identifiers.
pub(crate) fn identifiers(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let word = |index: Option<usize>| index.and_then(|at| tokens.get(at)).map(|token| &*token.text);
    let mut brackets = Vec::new();
    (0..tokens.len()).filter(move |&index| {
        let token = &tokens[index];
        if opens(&token.text) {
            brackets.push(&*token.text);
        } else if closes(&token.text) {
            brackets.pop();
        }
        let is_field = match (word(index.checked_sub(1)), word(Some(index + 1))) {
            (Some("."), _) => true,
            (Some("[" | ","), Some("|->" | "↦" | ":")) => brackets.last() == Some(&"["),
            _ => false,
        };
        is_word(&token.text) && !is_field
    })
}

/// Replaces identifiers.
pub(crate) fn substitute(
    expression: &Text,
    mut lookup: impl FnMut(&Token) -> Option<Text>,
) -> Text {
    let tokens = expression.tokens();
    let mut identifiers = identifiers(tokens).peekable();
    expression.replace(|index| lookup(&tokens[identifiers.next_if_eq(&index)?]))
}

/// An expression made safe to stand inside another.
pub(crate) fn enclosed(expression: &Text) -> Text {
    match expression.tokens() {
        [_] => expression.clone(),
        _ => expression.clone().parenthesised(),
    }
}

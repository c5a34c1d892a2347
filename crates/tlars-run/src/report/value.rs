//! What all who show values have to heed.

use std::fmt::Display;

/// What is nested more deeply is shown as text, so that those who take a value apart can recurse.
pub(crate) const MAX_DEPTH: usize = 1_000;

/// The text with the control characters that TLC's notation leaves in strings spelled out, as in
/// `\u{1b}`, so that none reaches a terminal. Those that lay text out stay, as strings have their
/// own escapes.
pub fn escaped(shown: impl Display) -> String {
    let is_raw =
        |character: char| character.is_control() && !matches!(character, '\n' | '\r' | '\t');
    let text = shown.to_string();
    if !text.contains(is_raw) {
        return text;
    }
    text.chars()
        .map(|it| if is_raw(it) { it.escape_default().to_string() } else { it.into() })
        .collect()
}

//! Where one entry ends, which may take several lines.

use tlars_syntax::scan::{Kind, tokens};

/// After these, more must come.
const OPEN_WORDS: [&str; 14] = [
    "IF",
    "THEN",
    "ELSE",
    "LET",
    "IN",
    "CASE",
    "OTHER",
    "CHOOSE",
    "EXCEPT",
    "SUBSET",
    "UNION",
    "DOMAIN",
    "ENABLED",
    "UNCHANGED",
];

/// Whether the next line belongs to the entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Continuation {
    No,
    /// If it is indented or has a bullet. The entry is a list, which may have further items.
    IfListed,
    Yes,
}

impl Continuation {
    pub(super) fn of(entry: &str) -> Self {
        let all: Vec<_> =
            tokens(entry).filter(|it| !matches!(it.kind, Kind::Space | Kind::Comment)).collect();
        let Some(last) = all.last().filter(|_| !entry.trim_start().starts_with(':')) else {
            return Self::No;
        };
        let count = |wanted: &[&str]| all.iter().filter(|it| wanted.contains(&it.text)).count();
        let is_open = |opening: &[&str], closing: &[&str]| count(opening) > count(closing);
        let ends_open = match last.kind {
            Kind::UnclosedComment => true,
            Kind::Word => OPEN_WORDS.contains(&last.text),
            Kind::Symbol => {
                !last.text.ends_with([')', ']', '}', '\'', '⟩', '@']) && last.text != ">>"
            }
            _ => false,
        };
        let starts_list = |(index, token): (usize, &tlars_syntax::scan::Token)| {
            is_bullet(token.text)
                && all[..index].last().is_none_or(|it| ["==", "≜", ":", "IN"].contains(&it.text))
        };
        if ends_open
            || is_open(&["(", "[", "{", "<<", "⟨"], &[")", "]", "}", ">>", "⟩", "]_", ">>_"])
            || is_open(&["IF"], &["ELSE"])
            || is_open(&["LET"], &["IN"])
            || is_open(&["RECURSIVE"], &["==", "≜"])
        {
            Self::Yes
        } else if all.iter().enumerate().any(starts_list) {
            Self::IfListed
        } else {
            Self::No
        }
    }

    /// An empty line or a command ends any entry.
    pub(super) fn takes(self, line: &str) -> bool {
        let is_listed = line.starts_with(char::is_whitespace) || is_bullet(line);
        let is_command =
            line.strip_prefix(':').is_some_and(|it| it.starts_with(char::is_alphabetic));
        !line.trim().is_empty() && !is_command && (self == Self::Yes || is_listed)
    }
}

fn is_bullet(text: &str) -> bool {
    ["/\\", "\\/", "∧", "∨"].iter().any(|bullet| text.starts_with(bullet))
}

/// Whether `==` comes before any `LET`.
pub(super) fn is_definition(entry: &str) -> bool {
    let mut marks =
        tokens(entry).map(|token| token.text).filter(|it| ["==", "≜", "LET"].contains(it));
    let starts_with_name = tokens(entry).find(|it| !matches!(it.kind, Kind::Space | Kind::Comment));
    let is_name = |text: &str| text.contains(char::is_alphabetic);
    starts_with_name.is_some_and(|it| it.kind == Kind::Word && is_name(it.text))
        && marks.next().is_some_and(|mark| mark != "LET")
}

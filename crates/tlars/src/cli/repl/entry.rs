//! Where one entry ends, which may take several lines.
//!
//! The parser says whether a text is finished. A script may count on each line that is an entry by
//! itself being taken as one, so from a pipe no such line is joined to another.

use tlars_syntax::ast::Unit;
use tlars_syntax::scan::{Kind, Token, tokens};
use tlars_syntax::{Sources, Typed, parse_definitions, parse_expression};

use super::ReplCommand;

const BULLETS: [&str; 4] = ["/\\", "\\/", "∧", "∨"];

/// Which next lines belong to the entry. An empty line or a command never does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum FurtherLines {
    None,
    /// Those that could not begin an entry, such as `+ 2` or an arm of a `CASE`.
    Fragments,
    /// Those too that are indented, or are further items of a list.
    Block,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Finished,
    /// Right so far, but more must come.
    Unfinished,
    Faulty,
}

impl FurtherLines {
    pub(super) fn of(entry: &str, is_piped: bool) -> Self {
        let Some(formula) = formula_in(entry) else { return Self::None };
        let is_one_line = !entry.contains('\n');
        let has_open_case = count(&formula, &["CASE"]) > count(&formula, &["OTHER"]);
        let is_laid_out = has_list(&formula) || last_line(entry).starts_with(char::is_whitespace);
        let may_grow = has_open_case || is_piped && is_definition(&formula);
        match syntax(&formula) {
            Syntax::Unfinished => Self::Any,
            Syntax::Faulty if is_one_line => Self::None,
            _ if is_one_line && is_piped && !is_command(entry) => match may_grow {
                true => Self::Fragments,
                false => Self::None,
            },
            _ if may_grow || is_laid_out => Self::Block,
            _ => Self::None,
        }
    }

    pub(super) fn takes(self, entry: &str, line: &str) -> bool {
        if line.trim().is_empty() || is_command(line) {
            return false;
        }
        let formula = formula_in(entry).unwrap_or_default();
        let fits = || syntax(&format!("{formula}\n{line}")) != Syntax::Faulty;
        let is_indented = line.starts_with(char::is_whitespace);
        match self {
            Self::None => false,
            Self::Any => true,
            _ if is_definition(line) => false,
            // With a faulty line, an error is better than a formula that lacks its end.
            Self::Block if syntax(line) == Syntax::Faulty => is_indented || fits(),
            Self::Block => (is_indented || has_list(&formula) && has_list(line)) && fits(),
            Self::Fragments => syntax(line) == Syntax::Faulty && fits(),
        }
    }
}

/// Whether the line has its bullet right under one of the entry's, as a further item would.
pub(super) fn looks_like_item(entry: &str, line: &str) -> bool {
    let bullet = words(line).next().filter(|it| it.start > 0 && BULLETS.contains(&it.text));
    bullet.is_some_and(|bullet| {
        let above: String = last_line(entry).chars().skip(bullet.start).collect();
        above.starts_with(bullet.text)
    })
}

/// Whether it starts with `RECURSIVE`, or `==` comes before any `LET`.
pub(super) fn is_definition(entry: &str) -> bool {
    let is_name = |it: Token| it.kind == Kind::Word && it.text.contains(char::is_alphabetic);
    let mark = words(entry).find(|it| ["==", "≜", "LET"].contains(&it.text));
    words(entry).next().is_some_and(|first| {
        first.text == "RECURSIVE" || is_name(first) && mark.is_some_and(|it| it.text != "LET")
    })
}

/// Whether there is nothing but comments.
pub(super) fn is_blank(entry: &str) -> bool {
    words(entry).next().is_none()
}

/// The entry's TLA+, if it has any. Spaces replace a `:why`, so that bullets stay in their columns.
pub(super) fn formula_in(entry: &str) -> Option<String> {
    let formula = match entry.trim_start().strip_prefix(':') {
        None => entry.to_owned(),
        Some(command) => {
            let (word, subject) = command.split_at(command.find(char::is_whitespace)?);
            ReplCommand::starting_with(word).filter(|&it| it == ReplCommand::Why)?;
            " ".repeat(entry.len() - subject.len()) + subject
        }
    };
    (!is_blank(&formula)).then_some(formula)
}

fn syntax(text: &str) -> Syntax {
    // This spares parsing a long value again for each of its lines.
    let is_in_brackets = count(text, &["(", "[", "{"]) > count(text, &[")", "]", "}", "]_"]);
    let is_in_comment = words(text).last().is_some_and(|it| it.kind == Kind::UnclosedComment);
    if is_in_comment || is_in_brackets && text.contains('\n') {
        return Syntax::Unfinished;
    }
    let mut sources = Sources::default();
    let file = sources.add("", text);
    let span = sources.file_span(file);
    let typed = if is_definition(text) { Typed::Definitions } else { Typed::Expression };
    let is_finished = match typed {
        Typed::Definitions => {
            parse_definitions(&sources, span).map(|it| !lacks_definition(&it.tree))
        }
        Typed::Expression => parse_expression(&sources, span).map(|_| true),
    };
    match is_finished {
        Ok(true) => Syntax::Finished,
        Err(_) if !typed.ends_too_soon(&sources, span) => Syntax::Faulty,
        _ => Syntax::Unfinished,
    }
}

/// Whether something is declared `RECURSIVE` and not yet defined.
fn lacks_definition(units: &[Unit]) -> bool {
    let is_defined = |name: &str| {
        units.iter().any(|unit| matches!(unit, Unit::Definition(_, it) if it.name.as_str() == name))
    };
    units.iter().any(|unit| match unit {
        Unit::Recursive(declared) => declared.iter().any(|it| !is_defined(it.name.as_str())),
        _ => false,
    })
}

/// Whether a bullet stands where no infix operator could, or starts a line.
fn has_list(text: &str) -> bool {
    const OPENERS: [&str; 6] = ["==", "≜", ":", "IN", "THEN", "ELSE"];
    text.lines().any(|line| {
        let before = [None].into_iter().chain(words(line).map(Some));
        words(line).zip(before).any(|(token, before)| {
            BULLETS.contains(&token.text) && before.is_none_or(|it| OPENERS.contains(&it.text))
        })
    })
}

fn is_command(line: &str) -> bool {
    line.trim_start().strip_prefix(':').is_some_and(|it| it.starts_with(char::is_alphabetic))
}

fn last_line(entry: &str) -> &str {
    entry.lines().next_back().unwrap_or_default()
}

fn count(text: &str, wanted: &[&str]) -> usize {
    words(text).filter(|it| wanted.contains(&it.text)).count()
}

fn words(text: &str) -> impl Iterator<Item = Token<'_>> {
    tokens(text).filter(|it| !matches!(it.kind, Kind::Space | Kind::Comment))
}

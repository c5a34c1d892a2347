//! The names that TLA+ text binds and defines, read off its tokens.

use std::ops::Range;

use crate::expression::{closes, ends_operand, is_word, opens, outer_words};
use crate::text::Text;

/// A definition that no `LET` encloses. Positions count words.
pub(crate) struct Definition {
    /// The name, or the symbol of an infix operator.
    pub name: usize,
    /// From the first word of its head to the last of its body.
    pub whole: Range<usize>,
    pub body: Range<usize>,
}

/// Words that end the definition before them.
const UNIT_KEYWORDS: &[&str] = &["RECURSIVE", "LOCAL", "ASSUME", "ASSUMPTION", "THEOREM", "LEMMA"];

pub(crate) fn definitions(words: &[&str]) -> Vec<Definition> {
    let mut definitions: Vec<Definition> = Vec::new();
    let mut lets = 0_usize;
    for (at, &word) in words.iter().enumerate() {
        // The `====` that ends a module is two such signs.
        let defines = lets == 0 && is_definition_sign(word) && words.get(at + 1) != Some(&"==");
        let head = defines.then(|| head(&words[..at])).flatten();
        let ends_unit = lets == 0 && UNIT_KEYWORDS.contains(&word);
        if let Some(end) = head.map(|(start, _)| start).or(ends_unit.then_some(at))
            && let Some(last) = definitions.last_mut()
        {
            last.body.end = end.clamp(last.body.start, last.body.end);
            last.whole.end = last.body.end;
        }
        if let Some((start, name)) = head {
            let end = words.len();
            definitions.push(Definition { name, whole: start..end, body: at + 1..end });
        }
        match word {
            "LET" => lets += 1,
            "IN" => lets = lets.saturating_sub(1),
            _ => {}
        }
    }
    definitions
}

/// Whether the expression introduces `name` itself.
pub(crate) fn introduces(expression: &Text, name: &str) -> bool {
    let words: Vec<_> = expression.words().collect();
    words.contains(&name) && bound_names(&words).into_iter().any(|at| words[at] == name)
}

/// The positions at which names are introduced, as in `\E name \in S` or `LET name(parameter) ==`.
pub(crate) fn bound_names(words: &[&str]) -> Vec<usize> {
    let mut names = Vec::new();
    for (at, &word) in words.iter().enumerate() {
        let rest = &words[at + 1..];
        let list = match word {
            _ if takes_colon(word) => {
                let colon = inside(rest).find(|&(_, word)| word == ":");
                colon.map(|(end, _)| at + 1..at + 1 + end)
            }
            "[" => function_bounds(rest).map(|list| at + 1..at + 1 + list.end),
            "{" => set_bounds(rest).map(|list| at + 1 + list.start..at + 1 + list.end),
            _ if is_definition_sign(word) => {
                let Some((start, _)) = head(&words[..at]) else { continue };
                if words[at - 1] == "]" {
                    names.push(start);
                    Some(start + 2..at - 1)
                } else {
                    names.extend((start..at).filter(|&at| is_word(words[at])));
                    None
                }
            }
            _ => None,
        };
        if let Some(list) = list {
            names.extend(listed_names(&words[list.clone()]).into_iter().map(|at| list.start + at));
        }
    }
    names
}

fn is_definition_sign(word: &str) -> bool {
    matches!(word, "==" | "≜")
}

fn is_membership(word: &str) -> bool {
    matches!(word, "\\in" | "∈")
}

fn takes_colon(word: &str) -> bool {
    matches!(word, "\\A" | "\\E" | "\\forall" | "\\exists" | "∀" | "∃" | "CHOOSE" | "LAMBDA")
}

/// Where the head that ends `before` starts, and where its name is.
fn head(before: &[&str]) -> Option<(usize, usize)> {
    let last = before.len().checked_sub(1)?;
    let name = match before {
        [.., ")" | "]"] => {
            let mut depth = 0_isize;
            let opening = before.iter().rposition(|word| {
                depth += isize::from(closes(word)) - isize::from(opens(word));
                depth == 0
            });
            opening?.checked_sub(1)?
        }
        [.., left, symbol, right] if is_word(left) && is_word(right) && is_infix_symbol(symbol) => {
            return Some((last - 2, last - 1));
        }
        _ => last,
    };
    is_word(before[name]).then_some((name, name))
}

fn is_infix_symbol(word: &str) -> bool {
    word == "@@" || !(is_word(word) || ends_operand(word) || word == ";")
}

/// The outer words up to the bracket that closes around them.
fn inside<'a>(words: &'a [&str]) -> impl Iterator<Item = (usize, &'a str)> {
    let mut is_open = false;
    outer_words(words.iter().copied()).take_while(move |(_, word)| {
        let is_end = closes(word) && !is_open;
        is_open = opens(word);
        !is_end
    })
}

/// The `x \in S` of `x \in S |-> e]`. A record has none.
fn function_bounds(words: &[&str]) -> Option<Range<usize>> {
    let (arrow, _) = inside(words).find(|(_, word)| matches!(*word, "|->" | "↦"))?;
    words[..arrow].iter().any(|word| is_membership(word)).then_some(0..arrow)
}

/// The `x \in S` of `x \in S : p}` or of `e : x \in S}`.
fn set_bounds(words: &[&str]) -> Option<Range<usize>> {
    let outer: Vec<_> = inside(words).collect();
    let mut owed = 0_isize;
    let &(colon, _) = outer.iter().find(|(_, word)| {
        owed += isize::from(takes_colon(word)) - isize::from(*word == ":");
        owed < 0
    })?;
    let after_pattern = outer.get(if opens(words[0]) { 2 } else { 1 })?.1;
    Some(if is_membership(after_pattern) { 0..colon } else { colon + 1..outer.last()?.0 + 1 })
}

/// The names of a list such as `x, y \in S, <<a, b>> \in T`.
fn listed_names(list: &[&str]) -> Vec<usize> {
    let commas = outer_words(list.iter().copied()).filter(|&(_, word)| word == ",");
    let mut names = Vec::new();
    let mut start = 0;
    for end in commas.map(|(at, _)| at).chain([list.len()]) {
        let pattern = (start..end).take_while(|&at| !is_membership(list[at]));
        names.extend(pattern.filter(|&at| is_word(list[at])));
        start = end + 1;
    }
    names
}

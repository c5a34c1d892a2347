//! Guesses what was meant at the very place where the grammar failed.

use super::{
    Rule,
    errors::{KEYWORDS, Mismatch, ends_operand, is_reserved, wants_expression},
    habits::{CASE_HINT, COMMENT_HINT, IF_HINT, INEQUALITY_HINT, LOGIC_HINT},
};
use crate::{
    nearest,
    text::{Kind, Token},
};

pub(super) const FUNCTION_HINT: &str = r"a function is written `[x \in S |-> value]`, and the set of all functions from S to T `[S -> T]`";
pub(super) const RECORD_HINT: &str =
    "a record is written `[name |-> value, other |-> value]`, and a set of records `[name : Set]`";
const EXCEPT_HINT: &str = "write `[f EXCEPT ![key] = value, !.field = value]`";
/// The most text that a hint repeats.
const QUOTED_BYTES: usize = 50;

pub(super) fn hint(mismatch: &Mismatch<'_>) -> Option<String> {
    (after_operator(mismatch).map(str::to_owned))
        .or_else(|| after_declaration(mismatch))
        .or_else(|| foreign_symbol(mismatch).map(str::to_owned))
        .or_else(|| misspelt_keyword(mismatch))
        .or_else(|| in_brackets(mismatch))
        .or_else(|| unfinished_construct(mismatch).map(str::to_owned))
        .or_else(|| general_hint(mismatch))
}

/// The last token of the unit that has run on into a definition at the left margin.
fn end_of_unfinished<'a>(mismatch: &'a Mismatch<'_>) -> Option<&'a Token<'a>> {
    let mut head = mismatch.recent(usize::MAX).skip(1);
    let name = head.find(|it| it.text == "==" || mismatch.indentation(it).is_some())?;
    let is_definition = mismatch.found_text() == "=="
        && mismatch.indentation(name) == Some(0)
        && name.kind == Kind::Word
        && !is_reserved(name);
    mismatch.preceding(name).last().filter(|_| is_definition)
}

/// Symbols that are complete in other languages, but wait for an operand here.
fn after_operator(mismatch: &Mismatch<'_>) -> Option<&'static str> {
    let unfinished = end_of_unfinished(mismatch);
    let last = unfinished.or(mismatch.before.last().filter(|_| wants_expression(mismatch)))?;
    let is_value = mismatch
        .preceding(last)
        .last()
        .is_some_and(|it| matches!(it.text, "=" | "#" | "/=" | "|->" | "(" | ","));
    Some(match (last.text, mismatch.found_text()) {
        ("++", _) | ("+", "=") => "an action gives the new value by an equation: `x' = x + 1`",
        ("--", _) | ("-", "=") => "an action gives the new value by an equation: `x' = x - 1`",
        ("*", "=") => "an action gives the new value by an equation: `x' = x * 2`",
        ("[]", "ELSE") => "the last arm of a CASE is written `[] OTHER -> value`",
        ("[]" | "<>", _) if is_value => "the empty sequence is `<<>>`, and the empty set `{}`",
        _ if unfinished.is_some() => {
            "a definition starts here, but the one before it is unfinished"
        }
        _ => return None,
    })
}

fn after_declaration(mismatch: &Mismatch<'_>) -> Option<String> {
    let is_list = mismatch.expects(Rule::comma) && mismatch.expects(Rule::definition);
    let name = mismatch.before.last().filter(|_| is_list)?.text;
    let keyword = mismatch.before.iter().rfind(|token| is_reserved(token))?;
    Some(match (keyword.text.trim_end_matches('S'), mismatch.found_text()) {
        ("VARIABLE", "=" | "==" | ":=") => {
            format!("declare only the name, and give its first value in `Init == {name} = ...`")
        }
        ("CONSTANT", "=" | "==" | ":=") => format!(
            "declare only the name and put `CONSTANT {name} = ...` in the .cfg, or define `{name} == ...` instead"
        ),
        ("VARIABLE" | "CONSTANT", ":" | r"\in") => {
            format!(r"a declaration has no type; say `{name} \in ...` in an invariant or an ASSUME")
        }
        (_, ";") => "TLA+ has no semicolons; remove it".to_owned(),
        _ => return None,
    })
}

/// Habits from programming languages.
fn foreign_symbol(mismatch: &Mismatch<'_>) -> Option<&'static str> {
    let found = mismatch.found?;
    let is_first = wants_expression(mismatch);
    let is_outermost = mismatch.expects(Rule::definition) || mismatch.expects(Rule::EOI);
    let is_on_line = |text| mismatch.last_lines().any(|token| token.text == text);
    Some(match (mismatch.previous_text(), found.text) {
        (_, "!=") | ("/=" | "~", "=") | ("=", "/=") | (_, "<>") => INEQUALITY_HINT,
        ("&&" | "||", _) | (_, "&&" | "||") => LOGIC_HINT,
        (_, "!") if is_first => LOGIC_HINT,
        (_, "==") if !may_define(mismatch) => "write a single `=` here; `==` only defines a name",
        (_, "==") => {
            "`==` starts a definition and `=` compares; if a definition starts here, the one before it is unfinished"
        }
        (_, "//") | ("//", _) | ("/", "*" | "**") => COMMENT_HINT,
        ("*", ")") => "this `*)` closes no comment",
        (_, ";") => r"TLA+ has no semicolons; join formulas with `/\`",
        (_, "'") if is_first => "strings are written in double quotes",
        (_, "<") if is_first => "a tuple or sequence is written with double brackets, `<<a, b>>`",
        (_, "|") if is_first => "the size of a set is `Cardinality(S)`, from the module FiniteSets",
        (_, "<-") if mismatch.text_from(&found).starts_with("<->") => {
            "equivalence is written `<=>`"
        }
        (_, "?") => IF_HINT,
        ("(", ")") => "an operator without parameters is written without parentheses",
        (_, "(") if mismatch.recent(2).nth(2).is_some_and(|it| it.text == ".") => {
            "values have no methods; apply an operator, as in `s' = Append(s, item)`"
        }
        (_, "IN") if mismatch.expects(Rule::infix) && !mismatch.is_in_let() => {
            r"membership is written `\in`; `IN` belongs to a LET"
        }
        (_, ",") if is_outermost && is_on_line("UNCHANGED") => {
            "several variables make a tuple: `UNCHANGED <<x, y>>`"
        }
        (_, ",") if mismatch.expects(Rule::IN) => {
            "the definitions of a LET have no commas between them"
        }
        (_, ",") if is_outermost && mismatch.expects(Rule::infix) => {
            r"join formulas with `/\`, not with commas"
        }
        (_, "->") if is_outermost => {
            "implication is written `=>`; `->` belongs in `[S -> T]` and in `CASE p -> a [] q -> b`"
        }
        (_, "EXTENDS") => {
            "EXTENDS comes once, right after the module's header, and lists modules with commas"
        }
        _ => return None,
    })
}

/// Whether the line starts as a definition does, which inside a LET may be indented.
fn may_define(mismatch: &Mismatch<'_>) -> bool {
    let line: Vec<_> = mismatch.last_lines().collect();
    matches!(line[..], [Token { kind: Kind::Word, .. }, second, ..] if matches!(second.text, "==" | "(" | "["))
        && line.iter().filter(|token| token.text == "==").count() == 1
        && !is_reserved(line[0])
}

fn misspelt_keyword(mismatch: &Mismatch<'_>) -> Option<String> {
    mismatch.recent(2).filter(|token| !is_reserved(token)).find_map(|token| {
        let keyword = nearest(token.text, KEYWORDS.iter().copied())?;
        let is_upper_case = token.text.bytes().all(|byte| byte.is_ascii_uppercase());
        (is_upper_case || (token.text.eq_ignore_ascii_case(keyword) && keyword != "IN"))
            .then(|| format!("did you mean `{keyword}` for `{}`?", token.text))
    })
}

/// Records, functions and sequences in the brackets of other languages.
fn in_brackets(mismatch: &Mismatch<'_>) -> Option<String> {
    let found = mismatch.found?;
    if found.text == "EXCEPT" {
        return Some(format!("EXCEPT needs brackets of its own: {EXCEPT_HINT}"));
    }
    let opener = mismatch.open_construct()?;
    let outside = mismatch.preceding(opener).last();
    let inside = mismatch.text_between(opener, &found).trim();
    let quoted = Some(inside).filter(|it| it.len() <= QUOTED_BYTES && !it.contains('\n'));
    let second = mismatch.following(opener).nth(1).map_or("", |token| token.text);
    let is_formula = outside.is_some_and(|it| matches!(it.text, "[]" | r"/\" | r"\/"));
    let is_update = mismatch.expects(Rule::update_bang)
        || mismatch.expects(Rule::update)
        || mismatch.expects(Rule::equals)
        || mismatch.before.last()?.text == "!";
    let hint = match (opener.text, second, found.text) {
        ("[", ..) if is_update => EXCEPT_HINT,
        ("[", _, ":") if outside.is_some_and(ends_operand) => {
            "a part of a sequence is `SubSeq(s, first, last)`, counting from 1"
        }
        ("[", ..) if outside.is_some_and(ends_operand) => return None,
        ("[", _, "]") if is_formula && mismatch.expects(Rule::close_bracket_sub) => &format!(
            "an action needs a subscript, `[][{}]_vars`; any other formula goes in parentheses",
            quoted.unwrap_or("Next")
        ),
        ("[", r"\in", ":" | "]") if mismatch.expects(Rule::maps_to) => FUNCTION_HINT,
        ("[", "=" | "=>" | ":=", "]") | ("[", "->", ",") => RECORD_HINT,
        ("[", "|->" | ":", _) if matches!(mismatch.expected, [Rule::maps_to | Rule::colon]) => {
            RECORD_HINT
        }
        ("[", _, "]") if mismatch.expects(Rule::close_bracket_sub) => {
            let items = quoted.unwrap_or("a, b");
            &format!("a sequence is written `<<{items}>>`, and a set `{{{items}}}`")
        }
        ("{", r"\in", "|->") => FUNCTION_HINT,
        ("{", _, ":") if inside.contains(r"\in") => {
            r"a set has one `:`; to map and filter, nest two: `{e : x \in {y \in S : condition}}`"
        }
        ("{", ":", ":") | ("{", _, "|->") => RECORD_HINT,
        _ => return None,
    };
    Some(hint.to_owned())
}

fn unfinished_construct(mismatch: &Mismatch<'_>) -> Option<&'static str> {
    let is_bracketed = mismatch.expects(Rule::close_brace) || mismatch.expects(Rule::maps_to);
    let is_action = || {
        let opener = mismatch.open_construct();
        opener.is_some_and(|it| mismatch.before.iter().any(|t| t.start > it.start && t.text == "'"))
    };
    let hints = [
        (
            mismatch.expects(Rule::ELSE) && is_action(),
            "every IF needs an ELSE; to leave variables as they are, write `ELSE UNCHANGED <<x, y>>`",
        ),
        (mismatch.expects(Rule::ELSE), "every IF needs an ELSE"),
        (mismatch.expects(Rule::THEN), IF_HINT),
        (mismatch.expects(Rule::IN), "write `LET name == value IN expression`"),
        (mismatch.expects(Rule::arrow) && !is_bracketed, CASE_HINT),
        (
            mismatch.expects(Rule::colon) && mismatch.expects(Rule::comma) && !is_bracketed,
            r"a `:` comes between the bound names and the formula, as in `\A x \in S : x > 0`",
        ),
    ];
    hints.iter().find(|(applies, _)| *applies && !wants_expression(mismatch)).map(|it| it.1)
}

fn general_hint(mismatch: &Mismatch<'_>) -> Option<String> {
    let Some(found) = mismatch.found else {
        let is_module = mismatch.before.first()?.kind == Kind::ModuleStart;
        return is_module
            .then(|| "the file ends in the middle of a module; was it cut short?".to_owned());
    };
    let wants_name = mismatch.expects(Rule::identifier)
        || mismatch.expects(Rule::declaration)
        || mismatch.rest().nth(1) == Some("==");
    let is_foreign = |character: char| character.is_alphabetic() && !character.is_ascii();
    let hint = if found.text.contains(is_foreign) {
        "names are made of the letters A to Z, digits and `_`"
    } else if wants_name && is_reserved(&found) {
        &format!("`{}` is a reserved word, and cannot be a name", found.text)
    } else if mismatch.expected == [Rule::dashes] {
        "a module's name has only letters, digits and `_`, and four or more dashes follow it"
    } else if mismatch.expects(Rule::defined_as) && !wants_expression(mismatch) {
        r"if no definition starts there, a `,`, `/\` or other operator is missing"
    } else {
        return None;
    };
    Some(hint.to_owned())
}

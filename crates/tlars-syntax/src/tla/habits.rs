//! Habits from other languages that the grammar reads as something else, so that it fails only
//! some tokens later. Each error points back at the slip.

use super::{
    Rule,
    errors::{KEYWORDS, Mismatch, ends_operand, is_reserved},
};
use crate::{
    Diagnostic, Span, nearest, operators,
    text::{Kind, Token},
};

pub(super) const CASE_HINT: &str = "write `CASE p -> a [] q -> b [] OTHER -> c`";
pub const COMMENT_HINT: &str =
    r"comments are written `\* to the end of the line` or `(* like this *)`";
pub(super) const IF_HINT: &str =
    "write `IF condition THEN a ELSE b`, with the keywords in capitals";
pub(super) const INEQUALITY_HINT: &str = "inequality is written `#` or `/=`";
pub const LOGIC_HINT: &str = r"in TLA+, `/\` is and, `\/` is or, and `~` is not";

/// Words, in lower case, that follow an operand in other languages.
const AFTER_OPERAND: &[(&[&str], &str)] = &[
    (&["and", "or", "not"], LOGIC_HINT),
    (&["xor"], "for two Booleans, exclusive or is `a # b`"),
    (&["implies"], "implication is written `=>`"),
    (&["is"], "equality is written `=`, and inequality `#`"),
    (&["<>"], INEQUALITY_HINT),
    (&["in"], r"membership is written `\in`, with a backslash"),
    (&["notin"], r"write `\notin`, with a backslash"),
    (&["mod"], "the remainder is written `a % b`"),
    (&["div"], r"integer division is written `a \div b`"),
    (&["union", "cup", "u"], r"the union of two sets is written `S \union T`"),
    (&["intersect", "cap"], r"the intersection of two sets is written `S \intersect T`"),
    (&["subset", "subseteq"], r"write `S \subseteq T`, with a backslash"),
    (&["if", "then", "else"], IF_HINT),
    (&["elif", "elsif", "elseif"], "write `ELSE IF`"),
    (&["end", "endif", "fi"], "an IF ends with the expression after its ELSE; remove this"),
    (
        &["for"],
        r"write `{e : x \in S}` for a set of values, `{x \in S : condition}` for a subset, or `[x \in S |-> e]` for a function",
    ),
];

/// Words, in lower case, that precede an operand in other languages.
const BEFORE_OPERAND: &[(&[&str], &str)] = &[
    (&["not"], LOGIC_HINT),
    (&["if"], IF_HINT),
    (&["forall"], r"write `\A x \in S : condition`"),
    (&["exists"], r"write `\E x \in S : condition`"),
    (
        &["for", "foreach", "while"],
        r"TLA+ has no loops; use `\A x \in S : ...` or `[x \in S |-> ...]`",
    ),
    (&["with"], r"outside a PlusCal algorithm, a value is chosen with `\E x \in S : ...`"),
    (
        &["await", "when"],
        r"outside a PlusCal algorithm, a guard is just a conjunct: `/\ condition`",
    ),
    (&["return"], "a definition's value is its expression; leave this word out"),
    (&["import", "include"], "write `EXTENDS Name`, right after the module's header"),
    (&["def", "function"], "a definition is written `Name(a, b) == expression`"),
    (&["var", "int"], "declare it as `VARIABLE x`, and give it its first value in `Init`"),
    (&["const"], "declare it as `CONSTANT N` and set it in the .cfg, or define it as `N == 3`"),
];

pub(super) fn recognise(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let habits = [bare_algorithm, comment, unknown_operator, word, unseparated_arm, single_equals];
    habits.iter().find_map(|recognise| recognise(mismatch))
}

fn bare_algorithm(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let dashes = mismatch.recent(8).find(|token| token.text == "--")?;
    let keyword = mismatch.following(dashes).take(2).find(|token| token.text == "algorithm")?;
    let error = Diagnostic::error("the algorithm is not in a comment, so it is read as TLA+")
        .at(mismatch.span(dashes).to(mismatch.span(&keyword)));
    Some(error.help("put `(*` before this, and `*)` after the end of the algorithm"))
}

fn comment(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let is_plain = |token: &Token<'_>| {
        let word = token.text.to_lowercase();
        let is_special = is_reserved(token) || is_keyword(&word);
        token.kind == Kind::Word && !is_special && meaning(AFTER_OPERAND, &word).is_none()
    };
    let marker = mismatch.last_lines().find(|token| {
        let mut rest = mismatch.following(token).take_while(|it| mismatch.on_one_line(token, it));
        let is_text = |it: Token<'_>| it.text.starts_with(char::is_alphabetic);
        match token.text {
            "//" => rest.next().is_none_or(is_text),
            "#" | "--" | "%" if mismatch.indentation(token) == Some(0) => true,
            "#" | "--" => rest.next().is_some_and(is_text) && rest.next().iter().any(is_plain),
            _ => false,
        }
    })?;
    let error = Diagnostic::error(format!("`{}` does not start a comment", marker.text));
    let error = error.at(mismatch.span(marker)).help(COMMENT_HINT);
    let may_divide = marker.text == "//" && mismatch.indentation(marker).is_none();
    Some(if may_divide { error.help(r"integer division is written `\div`") } else { error })
}

/// `x \inn S` reads as `x \in n` and a stray `S`, and `x /in S` as a division.
fn unknown_operator(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let known =
        || operators::spellings().chain([r"\A", r"\E", r"\AA", r"\EE", r"\forall", r"\exists"]);
    mismatch.recent(4).find_map(|token| {
        let text = mismatch.text_from(token);
        let rest = text.strip_prefix(['\\', '/'])?;
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (written, word) = (&text[..=letters], format!(r"\{}", &rest[..letters]));
        // `S\t` is a difference and `\hff` a number, unless an operand follows at once.
        let after = rest[letters..].trim_start_matches(' ');
        let operand_follows = after.starts_with(|c: char| c.is_alphanumeric() || c == '{');
        let is_known = known().any(|spelling| spelling == word);
        let is_slip = match written {
            r"\a" | r"\e" => mismatch.found_text() == r"\",
            _ if written.starts_with('/') => is_known && letters > 0,
            _ => !is_known && letters >= 2 && rest.starts_with(|c: char| c.is_ascii_lowercase()),
        };
        if !is_slip || !operand_follows {
            return None;
        }
        let start = mismatch.span(token);
        let error = Diagnostic::error(format!("`{written:.40}` is not an operator of TLA+"))
            .at(Span { end: start.start + written.len() as u32, ..start });
        Some(error.suggest(if word == r"\neq" { Some("#") } else { nearest(&word, known()) }))
    })
}

/// A name cannot stand beside an operand, so one that does was meant as an operator or a keyword.
fn word(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    mismatch.last_lines().filter(|token| !is_reserved(token)).find_map(|token| {
        let (word, next) = (token.text.to_lowercase(), mismatch.following(token).next()?);
        let previous = mismatch.preceding(token).last();
        if next.text == "==" || previous.is_some_and(|it| it.text == ".") {
            return None;
        }
        // A name that opens a line may open a definition.
        let is_after = previous.is_some_and(ends_operand) && mismatch.indentation(token) != Some(0);
        let is_before = mismatch.on_one_line(token, &next)
            && (next.kind == Kind::String
                || (next.kind == Kind::Word && !is_reserved(&next))
                || matches!((&*word, next.text), ("if" | "while" | "for", "(") | (_, "<<" | "{")));
        let capitals = format!("keywords are in capitals: write `{}`", word.to_uppercase());
        let help = match &*word {
            "not" if next.text.ends_with("in") && is_after => r"write `x \notin S`",
            "in" if is_after && ends_let(mismatch, token) => &capitals,
            _ => (meaning(AFTER_OPERAND, &word).filter(|_| is_after))
                .or(meaning(BEFORE_OPERAND, &word).filter(|_| is_before))
                .or(((is_after || is_before) && is_keyword(&word)).then_some(&capitals))?,
        };
        let error = Diagnostic::error(format!("`{}` has no meaning here in TLA+", token.text));
        (!is_own_name(mismatch, token)).then(|| error.at(mismatch.span(token)).help(help))
    })
}

/// Whether the module has used the word as a name already, or is listing it as one.
fn is_own_name(mismatch: &Mismatch<'_>, token: &Token<'_>) -> bool {
    let before = mismatch.preceding(token);
    let unit = before.iter().rfind(|it| it.text == "==" || is_reserved(it));
    let is_list = |it: &Token<'_>| matches!(it.text.trim_end_matches('S'), "VARIABLE" | "CONSTANT");
    (token.kind == Kind::Word && before.iter().any(|it| it.text == token.text))
        || (unit.is_some_and(is_list) && mismatch.indentation(token) != Some(0))
}

/// Whether a LET before `token` has no IN of its own.
fn ends_let(mismatch: &Mismatch<'_>, token: &Token<'_>) -> bool {
    let next = mismatch.following(token).find(|it| matches!(it.text, "LET" | "IN"));
    mismatch.is_in_let() && next.is_none_or(|it| it.text == "LET")
}

fn meaning(table: &[(&[&str], &'static str)], word: &str) -> Option<&'static str> {
    table.iter().find(|(words, _)| words.contains(&word)).map(|&(_, hint)| hint)
}

fn is_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// An arm of a CASE that lacks its `[]` reads as the start of a definition.
fn unseparated_arm(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let first = mismatch.recent(8).find(|token| mismatch.indentation(token).is_some())?;
    let mut line = mismatch.following(first).take_while(|it| mismatch.on_one_line(first, it));
    let before = mismatch.preceding(first);
    let is_arm = first.kind == Kind::Word
        && first.text != "CASE"
        && line.find(|it| matches!(it.text, "->" | "==" | "CASE" | "[]"))?.text == "->"
        && before.last().is_some_and(ends_operand)
        && before.iter().rfind(|it| matches!(it.text, "==" | "CASE"))?.text == "CASE";
    is_arm.then(|| {
        Diagnostic::error("expected `[]` before this arm of the CASE")
            .at(mismatch.span(first))
            .help(CASE_HINT)
    })
}

/// `Init = x = 0` reads as the start of a definition of `=` itself.
fn single_equals(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let recent: Vec<_> = mismatch.recent(3).collect();
    let is_equals = |token: &Token<'_>| matches!(token.text, "=" | ":=");
    let equals = match recent[..] {
        [_, _, equals, _] if mismatch.expects(Rule::defined_as) && is_equals(equals) => equals,
        [equals, ..] if mismatch.expects(Rule::defined_as) => equals,
        [_, equals, ..] if mismatch.expected == [Rule::identifier] => equals,
        _ => return None,
    };
    if !is_equals(equals) {
        return None;
    }
    Some(match mismatch.preceding(equals) {
        [.., Token { text: "~", .. }] => return None,
        [.., name, Token { text: "'", .. }] => Diagnostic::error("expected an operator before this")
            .at(mismatch.span(name))
            .help(r"a new line does not join formulas: put `/\` before each, in one column"),
        _ => Diagnostic::error(format!("expected `==`, found `{}`", equals.text))
            .at(mismatch.span(equals))
            .help(r"a definition is written `Name == ...`; if this continues the formula above, put `/\` before it"),
    })
}

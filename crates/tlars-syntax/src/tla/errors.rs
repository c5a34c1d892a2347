//! Says in plain words why text is not TLA+, and guesses what its author meant.

use super::{Rule, runs::Pending};
use crate::{
    Diagnostic, Span,
    ast::{Expr, ExprKind},
    mismatch, nearest, operators,
    text::{Kind, Token},
};

type Mismatch<'a> = mismatch::Mismatch<'a, Rule>;

/// The things worth listing as expected. The many ways to prolong an expression are not.
const DESCRIPTIONS: &[(&[Rule], &str)] = &[
    (&[Rule::identifier, Rule::declaration, Rule::substitution], "a name"),
    (&[Rule::field, Rule::record_field, Rule::field_set], "a field name"),
    (&[Rule::update, Rule::update_bang], "`!`"),
    (&[Rule::step, Rule::step_number], "a proof step"),
    (&[Rule::placeholder], "`_`"),
    (&[Rule::defined_as], "`==`"),
    (&[Rule::equals], "`=`"),
    (&[Rule::gets], "`<-`"),
    (&[Rule::comma], "`,`"),
    (&[Rule::colon], "`:`"),
    (&[Rule::maps_to], "`|->`"),
    (&[Rule::arrow], "`->`"),
    (&[Rule::EXCEPT], "`EXCEPT`"),
    (&[Rule::THEN], "`THEN`"),
    (&[Rule::ELSE], "`ELSE`"),
    (&[Rule::IN], "`IN`"),
    (&[Rule::PROVE], "`PROVE`"),
    (&[Rule::close_paren], "`)`"),
    (&[Rule::close_bracket], "`]`"),
    (&[Rule::close_bracket_sub], "`]_`"),
    (&[Rule::close_brace], "`}`"),
    (&[Rule::close_angles], "`>>`"),
    (&[Rule::dashes], "`----`"),
    (&[Rule::definition], "a new definition"),
    (&[Rule::EOI], "the end of the expression"),
];

/// Keywords that people write in lower case, or slightly wrong.
const KEYWORDS: &[&str] = &[
    "ASSUME",
    "CASE",
    "CHOOSE",
    "CONSTANT",
    "CONSTANTS",
    "DOMAIN",
    "ELSE",
    "ENABLED",
    "EXCEPT",
    "EXTENDS",
    "IF",
    "IN",
    "INSTANCE",
    "LET",
    "LOCAL",
    "RECURSIVE",
    "SUBSET",
    "THEN",
    "THEOREM",
    "UNCHANGED",
    "UNION",
    "VARIABLE",
    "VARIABLES",
    "WITH",
];

const LOGIC_HINT: &str = r"in TLA+, `/\` is and, `\/` is or, and `~` is not";

#[cold]
pub(super) fn explain(mismatch: &Mismatch<'_>) -> Diagnostic {
    let special = [missing_end, single_equals, unknown_operator];
    if let Some(diagnostic) = special.iter().find_map(|recognise| recognise(mismatch)) {
        return diagnostic;
    }
    let mut expected = mismatch.describe(DESCRIPTIONS);
    expected.retain(|&it| it != "`----`" || !mismatch.expects(Rule::definition));
    if wants_expression(mismatch) {
        expected = vec!["an expression"];
    } else if mismatch.expects(Rule::infix) && !mismatch.expects(Rule::defined_as) {
        expected.insert(0, "an operator");
    }
    let mut diagnostic = mismatch.diagnostic(&expected);
    if let Some(opener) = mismatch.open_construct() {
        let closer = opener.closer().unwrap_or_default();
        diagnostic =
            diagnostic.label(mismatch.span(opener), format!("still waiting for its `{closer}`"));
    }
    if let Some(name) =
        mismatch.before.last().filter(|last| last.kind == Kind::Word && expected == ["`==`"])
    {
        diagnostic = diagnostic.label(mismatch.span(name), "read as the start of a new definition");
    }
    let hint = foreign_syntax(mismatch)
        .map(str::to_owned)
        .or_else(|| misspelt_keyword(mismatch))
        .or_else(|| general_hint(mismatch));
    hint.into_iter().fold(diagnostic, Diagnostic::help)
}

fn missing_end(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let is_cut_short = mismatch.found.is_none()
        || mismatch.text_from(&mismatch.found?).trim_matches(['=', '`', ' ', '\n']).is_empty();
    let last = mismatch.before.last()?;
    (is_cut_short && mismatch.expects(Rule::module_end)).then(|| {
        Diagnostic::error("the module has no closing line")
            .label(mismatch.span(last), "expected `====` after this")
            .help("end every module with a line of four or more `=`")
    })
}

/// `Init = x = 0` reads as the start of a definition of `=` itself, and fails a little later.
fn single_equals(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let recent: Vec<_> = mismatch.recent(3).collect();
    let equals = match recent[..] {
        [_, _, equals, _] if mismatch.expects(Rule::defined_as) && equals.text == "=" => equals,
        [equals, ..] if mismatch.expects(Rule::defined_as) => equals,
        [_, equals, ..] if mismatch.expected == [Rule::identifier] => equals,
        _ => return None,
    };
    matches!(equals.text, "=" | ":=").then(|| {
        Diagnostic::error(format!("expected `==`, found `{}`", equals.text))
            .at(mismatch.span(equals))
            .help(r"a definition is written `Name == ...`; if this continues the formula above, put `/\` before it")
    })
}

/// `x \inn S` reads as `x \in n` and a stray `S`, and fails a little later.
fn unknown_operator(mismatch: &Mismatch<'_>) -> Option<Diagnostic> {
    let known =
        || operators::spellings().chain([r"\A", r"\E", r"\AA", r"\EE", r"\forall", r"\exists"]);
    mismatch.recent(4).find_map(|token| {
        let rest = mismatch.text_from(token).strip_prefix('\\')?;
        let letters = rest.bytes().take_while(u8::is_ascii_lowercase).count();
        let word = format!(r"\{}", &rest[..letters]);
        // `S\t` is a difference and `\hff` a number, unless an operand follows at once.
        let operand_follows = rest[letters..]
            .trim_start_matches(' ')
            .starts_with(|c: char| c.is_alphanumeric() || c == '{');
        if letters < 2 || !operand_follows || known().any(|spelling| spelling == word) {
            return None;
        }
        let start = mismatch.span(token);
        let error = Diagnostic::error(format!("`{word:.40}` is not an operator of TLA+"))
            .at(Span { end: start.start + word.len() as u32, ..start });
        Some(error.suggest(if word == r"\neq" { Some("#") } else { nearest(&word, known()) }))
    })
}

/// Habits from programming languages.
fn foreign_syntax(mismatch: &Mismatch<'_>) -> Option<&'static str> {
    let previous = mismatch.before.last().map_or("", |token| token.text);
    Some(match (previous, mismatch.found_text()) {
        (_, "!=") | ("/=", "=") | (_, "<>") => "inequality is written `#` or `/=`",
        ("&&" | "||" | "and" | "or" | "not", _) | (_, "and" | "or") => LOGIC_HINT,
        (_, "!") if wants_expression(mismatch) => LOGIC_HINT,
        (_, "==") => {
            "`==` starts a definition and `=` compares; if a definition starts here, the one before it is unfinished"
        }
        (_, "//") | ("//", _) | ("/", "*") => {
            r"comments are written `\* to the end of the line` or `(* like this *)`"
        }
        ("*", ")") => "this `*)` closes no comment",
        (_, ";") => r"TLA+ has no semicolons; join formulas with `/\`",
        (_, "'") if wants_expression(mismatch) => "strings are written in double quotes",
        ("(", ")") => "an operator without parameters is written without parentheses",
        (_, "]") if mismatch.expects(Rule::close_bracket_sub) => {
            r"a sequence is written `<<a, b>>`, a record `[field |-> value]` and a function `[x \in S |-> value]`"
        }
        (_, "EXTENDS") => {
            "EXTENDS comes once, right after the module's header, and lists modules with commas"
        }
        _ => return None,
    })
}

fn misspelt_keyword(mismatch: &Mismatch<'_>) -> Option<String> {
    mismatch.recent(2).find_map(|token| {
        let keyword = nearest(token.text, KEYWORDS.iter().copied())?;
        let is_likely = token.text.eq_ignore_ascii_case(keyword) || is_upper_case(token);
        (is_likely && keyword != token.text)
            .then(|| format!("did you mean `{keyword}` for `{}`?", token.text))
    })
}

fn general_hint(mismatch: &Mismatch<'_>) -> Option<String> {
    let Some(found) = mismatch.found else {
        let is_module = mismatch.before.first()?.kind == Kind::ModuleStart;
        return is_module
            .then(|| "the file ends in the middle of a module; was it cut short?".to_owned());
    };
    let wants_name = mismatch.expects(Rule::identifier)
        || mismatch.expects(Rule::declaration)
        || mismatch.text_from(&found)[found.text.len()..].trim_start().starts_with("==");
    let is_foreign = |character: char| character.is_alphabetic() && !character.is_ascii();
    let hint = if found.text.contains(is_foreign) {
        "names are made of the letters A to Z, digits and `_`"
    } else if wants_name && is_upper_case(&found) {
        &format!("`{}` is a reserved word, and cannot be a name", found.text)
    } else if mismatch.expected == [Rule::dashes] {
        "a module's name has only letters, digits and `_`, and four or more dashes follow it"
    } else if mismatch.expects(Rule::ELSE) {
        "every IF needs an ELSE"
    } else if mismatch.expects(Rule::defined_as) && !wants_expression(mismatch) {
        r"if no definition starts there, a `,`, `/\` or other operator is missing"
    } else {
        return None;
    };
    Some(hint.to_owned())
}

fn wants_expression(mismatch: &Mismatch<'_>) -> bool {
    [Rule::expression, Rule::bounds, Rule::reference].iter().any(|&rule| mismatch.expects(rule))
}

fn is_upper_case(token: &Token<'_>) -> bool {
    token.text.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// Two operators compete for the operand `between` them.
#[cold]
pub(super) fn precedence_conflict(left: Pending, right: Pending, between: &Expr) -> Diagnostic {
    let (first, second) = (left.operator.name, right.operator.name);
    let error = Diagnostic::error(format!("`{first}` followed by `{second}` needs parentheses"))
        .at(right.span)
        .label(left.span, "neither operator binds more tightly");
    let is_junction = |name| matches!(name, r"/\" | r"\/");
    error.help(match &between.kind {
        ExprKind::Apply { name, .. } if matches!(name.as_str(), "&&" | "||" | "&" | "|") => LOGIC_HINT,
        _ if is_junction(first) && is_junction(second) => {
            "add parentheses or, if these are bullets, put those of one list in exactly the same column"
        }
        _ => "add parentheses to say which applies first",
    })
}

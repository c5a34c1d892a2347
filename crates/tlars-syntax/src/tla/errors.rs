//! Says in plain words why text is not TLA+.

use pest::Parser;

use super::{
    Grammar, Rule,
    habits::{self, LOGIC_HINT},
    hints::hint,
    is_keyword,
    runs::Waiting,
};
use crate::{
    Diagnostic,
    ast::{Expr, ExprKind},
    mismatch,
    text::{Kind, Token},
};

pub(super) type Mismatch<'a> = mismatch::Mismatch<'a, Rule>;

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
    (&[Rule::definition, Rule::definitions], "a new definition"),
    (&[Rule::EOI], "the end of the expression"),
];

/// Keywords that people write in lower case, or slightly wrong.
pub(super) const KEYWORDS: &[&str] = &[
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

#[cold]
pub(super) fn explain(mismatch: &Mismatch<'_>) -> Diagnostic {
    if let Some(diagnostic) = missing_end(mismatch).or_else(|| habits::recognise(mismatch)) {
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
    hint(mismatch).into_iter().fold(diagnostic, Diagnostic::help)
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

pub(super) fn wants_expression(mismatch: &Mismatch<'_>) -> bool {
    [Rule::expression, Rule::bounds, Rule::reference].iter().any(|&rule| mismatch.expects(rule))
}

pub(super) fn is_reserved(token: &Token<'_>) -> bool {
    Grammar::parse(Rule::keyword, token.text).is_ok()
}

pub(super) fn ends_operand(token: &Token<'_>) -> bool {
    match token.kind {
        Kind::Word => !is_keyword(token.text),
        kind => kind == Kind::String || matches!(token.text, ")" | "]" | "}" | ">>" | "'" | "@"),
    }
}

/// Two operators compete for the operand `between` them.
#[cold]
pub(super) fn precedence_conflict(left: Waiting, right: Waiting, between: &Expr) -> Diagnostic {
    let (first, second) = (left.operator.name, right.operator.name);
    let error = Diagnostic::error(format!("`{first}` followed by `{second}` needs parentheses"))
        .at(right.span)
        .label(left.span, "neither operator binds more tightly");
    let is_junction = |name| matches!(name, r"/\" | r"\/");
    let is_order = |name| matches!(name, "<" | "<=" | ">" | ">=");
    let mut symbols = vec![first, second];
    let mut pending = vec![between];
    while let Some(expr) = pending.pop() {
        if let ExprKind::Apply { name, arguments } = &expr.kind {
            symbols.push(name.as_str());
            pending.extend(arguments);
        }
    }
    let has = |symbol| symbols.contains(&symbol);
    error.help(if has("&&") || has("||") || has("&") {
        LOGIC_HINT.to_owned()
    } else if has("|") {
        r"in TLA+, `\/` is or, and `:` is such that, as in `{x \in S : x > 0}`".to_owned()
    } else if has(":=") {
        "`:=` is PlusCal; TLA+ gives a value by an equation: `x' = (...)`".to_owned()
    } else if is_order(first) && is_order(second) {
        format!(r"comparisons do not chain: write `a {first} b /\ b {second} c`")
    } else if is_junction(first) && is_junction(second) {
        "add parentheses or, if these are bullets, put those of one list in exactly the same column"
            .to_owned()
    } else {
        "add parentheses to say which applies first".to_owned()
    })
}

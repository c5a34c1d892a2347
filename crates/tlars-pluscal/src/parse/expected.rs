//! Puts a parse failure into words.

use pest::error::{ErrorVariant, InputLocation};
use tlars_syntax::scan::tokens;
use tlars_syntax::{Diagnostic, expected_but_found};

use super::Rule;
use super::hints::ParseFailure;
use crate::code::Code;
use crate::error::{fault, too_deep};

pub(super) fn explain(error: &pest::error::Error<Rule>, code: &Code) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let found = tokens(&code.text[start..]).next();
    let span = code.span.part(&(start..start + found.map_or(0, |token| token.end())));
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    if rules.contains(&Rule::shallow) {
        return too_deep(span);
    }
    let failure = ParseFailure::new(&code.text, start, rules);
    if let Some(last) = failure.lacks_semicolon() {
        let hint = "every statement needs one before the next, even at the end of a line";
        return fault("expected `;` after this", code.span.part(&last.range()), hint);
    }

    let mut expected = Vec::new();
    for description in rules.iter().filter_map(|&rule| describe(rule, rules)) {
        if !expected.contains(&description) {
            expected.push(description);
        }
    }
    let expected: Vec<&str> = expected.iter().map(String::as_str).collect();
    let message = expected_but_found(&expected, found, "the end of the algorithm's comment");
    fault(message, span, failure.hint())
}

/// Leaves out the ways in which an expression could go on, which would drown the rest.
fn describe(rule: Rule, all: &[Rule]) -> Option<String> {
    let in_expression = all.contains(&Rule::open_tuple);
    let description = match rule {
        Rule::open_paren | Rule::open_brace | Rule::comma if in_expression => return None,
        Rule::kw_else | Rule::kw_elsif | Rule::kw_or if all.contains(&Rule::semicolon) => {
            return None;
        }
        Rule::open_paren => "`(`",
        Rule::open_brace => "`{`",
        Rule::comma => "`,`",
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_brace => "`}`",
        Rule::close_tuple => "`>>`",
        Rule::semicolon => "`;`",
        Rule::equals => "`=`",
        Rule::member => "`\\in`",
        Rule::becomes => "`:=`",
        Rule::expression => "an expression",
        Rule::name | Rule::word | Rule::declaration | Rule::binding => "a name",
        Rule::c_statement | Rule::c_branch | Rule::p_statement | Rule::p_body => "a statement",
        Rule::c_body => "`{`",
        Rule::c_process | Rule::p_process => "a process",
        _ => return format!("{rule:?}").strip_prefix("kw_").map(|keyword| format!("`{keyword}`")),
    };
    Some(description.to_owned())
}

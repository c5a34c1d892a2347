//! Puts a parse failure into words.

use itertools::Itertools;
use tlars_syntax::Diagnostic;

use super::{Mismatch, Rule, hints};
use crate::code::Code;
use crate::error::{fault, too_deep};

pub(super) fn explain(mismatch: &Mismatch, code: &Code) -> Diagnostic {
    let (end, rules) = (code.text.len(), mismatch.expected);
    let span = code.span.part(&mismatch.found.map_or(end..end, |token| token.range()));
    if mismatch.expects(Rule::shallow) {
        return too_deep(span);
    }
    if let Some(last) = hints::lacks_semicolon(mismatch) {
        let hint = "every statement needs one before the next, even at the end of a line";
        return fault("expected `;` after this", mismatch.span(&last), hint);
    }
    let expected = rules.iter().filter_map(|&rule| describe(rule, rules)).unique().collect_vec();
    let expected = expected.iter().map(String::as_str).collect_vec();
    let message = mismatch.message(&expected, "the end of the algorithm's comment");
    fault(message, span, hints::hint(mismatch))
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
        Rule::open_brace | Rule::c_body => "`{`",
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
        Rule::c_process | Rule::p_process => "a process",
        _ => return format!("{rule:?}").strip_prefix("kw_").map(|keyword| format!("`{keyword}`")),
    };
    Some(description.to_owned())
}

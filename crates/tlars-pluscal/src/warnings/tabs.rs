//! Tabs whose width decides which bullets of an algorithm line up.

use tlars_syntax::{Diagnostic, OTHER_TAB_WIDTHS, TAB_WIDTH, WarningCode, has_other_meaning};

use crate::code::Code;
use crate::compare::as_module;

/// `translate` gives the translation of the algorithm with tabs of that width.
pub(crate) fn find(code: &Code, translate: impl Fn(u32) -> Option<String>) -> Option<Diagnostic> {
    let precedes_bullet = |&(at, _): &(usize, &str)| {
        let line = code.text[at..].lines().next().unwrap_or_default();
        ["/\\", "\\/", "∧", "∨"].iter().any(|bullet| line.contains(bullet))
    };
    let (tab, _) = code.text.match_indices('\t').find(precedes_bullet)?;
    let own = as_module(&translate(TAB_WIDTH)?);
    let differs =
        |&width: &u32| translate(width).is_some_and(|it| has_other_meaning(&own, &as_module(&it)));
    let width = OTHER_TAB_WIDTHS.into_iter().find(differs)?;
    let message = format!("the algorithm means something else if tabs are {width} columns wide");
    let hint =
        format!("a tab moves to the next multiple of {TAB_WIDTH} columns; use spaces instead");
    let warning = Diagnostic::warning(WarningCode::AmbiguousIndentation, message);
    Some(warning.at(code.span.part(&(tab..tab + 1))).help(hint))
}

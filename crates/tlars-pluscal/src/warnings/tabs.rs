//! Tabs whose width decides which bullets of an algorithm line up.

use tlars_syntax::{OTHER_TAB_WIDTHS, TAB_WIDTH, WarningCode, has_other_meaning};

use super::Warning;
use crate::compare::as_module;
use crate::source::Source;

/// `translate` gives the translation of the algorithm with tabs of that width.
pub(crate) fn find(source: &Source, translate: impl Fn(u32) -> Option<String>) -> Option<Warning> {
    let code = source.code();
    let precedes_bullet = |&(at, _): &(usize, &str)| {
        let line = code[at..].lines().next().unwrap_or_default();
        ["/\\", "\\/", "∧", "∨"].iter().any(|bullet| line.contains(bullet))
    };
    let (tab, _) = code.match_indices('\t').find(precedes_bullet)?;
    let own = as_module(&translate(TAB_WIDTH)?);
    let differs =
        |&width: &u32| translate(width).is_some_and(|it| has_other_meaning(&own, &as_module(&it)));
    let width = OTHER_TAB_WIDTHS.into_iter().find(differs)?;
    Some(Warning {
        code: WarningCode::AmbiguousIndentation,
        message: format!("the algorithm means something else if tabs are {width} columns wide"),
        range: source.range(tab..tab + 1),
        related: Vec::new(),
        hint: format!(
            "a tab moves to the next multiple of {TAB_WIDTH} columns; use spaces instead"
        ),
    })
}

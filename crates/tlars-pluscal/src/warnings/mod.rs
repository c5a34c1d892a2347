//! Slips that leave an algorithm valid but change what it means. They never change the translation.

pub(crate) mod capture;
mod module_names;
pub(crate) mod old_values;
pub(crate) mod tail_calls;

use std::ops::Range;

/// Something that is translated, but probably not as its author meant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    /// What happens.
    pub message: String,
    /// Where, as bytes of the module.
    pub range: Range<usize>,
    /// Other places that take part, each with its role.
    pub related: Vec<(Range<usize>, String)>,
    /// What to do about it.
    pub hint: String,
}

/// Sorts by place, and says a thing once however often a macro repeats it.
pub(crate) fn tidied(mut warnings: Vec<Warning>) -> Vec<Warning> {
    warnings.sort_by(|a, b| (a.range.start, &a.message).cmp(&(b.range.start, &b.message)));
    warnings.dedup_by(|a, b| a.range == b.range && a.message == b.message);
    warnings
}

//! Slips that leave an algorithm valid but change what it means. They never change the translation.

pub(crate) mod capture;
mod module_names;
pub(crate) mod old_values;
pub(crate) mod shared_sets;
pub(crate) mod tabs;
pub(crate) mod tail_calls;

use tlars_syntax::Diagnostic;

/// Sorts by place, and says a thing once however often a macro repeats it.
pub(crate) fn tidied(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    warnings.sort_by(|a, b| (a.span(), &a.message).cmp(&(b.span(), &b.message)));
    warnings.dedup_by(|a, b| a.span() == b.span() && a.message == b.message);
    warnings
}

//! Faults in an algorithm, and those that several passes report.

use tlars_syntax::{Diagnostic, Span};

use crate::ast::{Name, Routine};
use crate::parse::MAX_NESTING;

pub(crate) type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Every fault has a place and a hint.
pub(crate) fn fault(message: impl Into<String>, span: Span, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::error(message).at(span).help(hint)
}

pub(crate) fn declared_twice(name: &Name) -> Diagnostic {
    fault(format!("`{name}` is already declared"), name.span, "give one of the two another name")
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    let message = format!("statements and brackets are nested more than {MAX_NESTING} deep");
    fault(message, span, "move the inner part to a procedure or a definition")
}

pub(crate) fn check_arity(call: &Name, callee: &Routine, given: usize) -> Result<()> {
    let parameters: Vec<_> = callee.parameters.iter().map(|one| one.name.as_str()).collect();
    let wanted = parameters.len();
    if given == wanted {
        return Ok(());
    }
    let plural = if wanted == 1 { "" } else { "s" };
    let message = format!("`{call}` takes {wanted} argument{plural}, but is given {given}");
    Err(fault(message, call.span, format!("it is declared as `{call}({})`", parameters.join(", "))))
}

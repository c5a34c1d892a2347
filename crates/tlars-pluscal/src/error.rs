//! Faults in an algorithm, and those that several passes report.

use std::ops::Range;

use tlars_syntax::{Diagnostic, Span, WarningCode};

use crate::ast::{Name, Routine};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault in an algorithm.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// Where, as bytes of the module.
    pub range: Range<usize>,
    /// What to do about it.
    pub hint: String,
}

impl Error {
    /// `module` is where the text that was translated lies.
    pub fn diagnostic(&self, module: Span) -> Diagnostic {
        Diagnostic::error(&self.message).at(module.part(&self.range)).help(&self.hint)
    }

    pub(crate) fn new(
        message: impl Into<String>,
        range: Range<usize>,
        hint: impl Into<String>,
    ) -> Self {
        Error { message: message.into(), range, hint: hint.into() }
    }

    pub(crate) fn declared_twice(name: &Name) -> Self {
        let message = format!("`{}` is already declared", name.text);
        Error::new(message, name.range.clone(), "give one of the two another name")
    }

    pub(crate) fn too_deep(range: Range<usize>, limit: usize) -> Self {
        let message = format!("statements and brackets are nested more than {limit} deep");
        Error::new(message, range, "move the inner part to a procedure or a definition")
    }

    pub(crate) fn check_arity(call: &Name, callee: &Routine, given: usize) -> Result<()> {
        let parameters: Vec<_> =
            callee.parameters.iter().map(|one| one.name.text.as_str()).collect();
        let (name, wanted) = (&call.text, parameters.len());
        if given == wanted {
            return Ok(());
        }
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{name}` takes {wanted} argument{plural}, but is given {given}");
        let hint = format!("it is declared as `{name}({})`", parameters.join(", "));
        Err(Error::new(message, call.range.clone(), hint))
    }
}

/// Something that is translated, but probably not as its author meant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    /// Which warning it is.
    pub code: WarningCode,
    /// What happens.
    pub message: String,
    /// Where, as bytes of the module.
    pub range: Range<usize>,
    /// Other places that take part, each with its role.
    pub related: Vec<(Range<usize>, String)>,
    /// What to do about it.
    pub hint: String,
}

impl Warning {
    /// `module` is where the text that was translated lies.
    pub fn diagnostic(&self, module: Span) -> Diagnostic {
        let main = Diagnostic::warning(self.code, &self.message)
            .at(module.part(&self.range))
            .help(&self.hint);
        self.related.iter().fold(main, |all, (range, role)| all.label(module.part(range), role))
    }
}

impl From<Error> for Vec<Error> {
    fn from(error: Error) -> Self {
        vec![error]
    }
}

//! Why loading failed.

use itertools::Itertools;
use tlars_syntax::Diagnostic;

#[derive(Debug, Clone, thiserror::Error)]
#[error("{}", errors.iter().join("\n"))]
pub struct Failure {
    pub kind: FailureKind,
    /// At least one.
    pub errors: Vec<Diagnostic>,
    /// The text of a .cfg to start from, if there was none and one is needed.
    pub starter_config: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FailureKind {
    UnreadableFile,
    /// A syntax error, or one of names, arities or levels, in a module or an expression.
    Module,
    ConfigSyntax,
    /// The configuration does not fit the specification, or is missing.
    ConfigMismatch,
    /// A replacement uses what it replaces.
    CyclicReplacement,
    /// An invariant is an action or a temporal formula.
    InvariantLevel,
    /// The configuration has an entry that tlars cannot honour.
    Unsupported,
}

impl FailureKind {
    /// The code with which TLC exits on such a failure.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::CyclicReplacement => 75,
            Self::InvariantLevel => 76,
            Self::Module => 150,
            Self::ConfigMismatch => 151,
            Self::UnreadableFile | Self::ConfigSyntax | Self::Unsupported => 255,
        }
    }

    pub(crate) fn with(self, errors: impl IntoIterator<Item = Diagnostic>) -> Failure {
        Failure { kind: self, errors: errors.into_iter().collect(), starter_config: None }
    }
}

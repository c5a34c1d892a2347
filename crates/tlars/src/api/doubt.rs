//! The library's names for what `--trust` takes.

use tlars_syntax::Doubt as Internal;

/// What a result can rest on that tlars cannot show to be sound.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Doubt {
    /// The `SYMMETRY` is false, or cannot be proved.
    Symmetry,
    /// The `VIEW` hides something that matters, or cannot be proved not to.
    View,
    /// The TLA+ that is checked is not what the PlusCal algorithm says.
    Translation,
    /// TLC would run Java in place of a definition.
    Override,
    /// The subscript of `[][Next]_v` lets a variable change freely.
    Subscript,
    /// A constraint leaves no fair behavior for the liveness properties to be true of.
    Constraint,
    /// A behavior that seems to violate a property cannot be replayed.
    Lasso,
    /// The states of a checkpoint may have come from other files or environment values.
    Checkpoint,
    /// The specification has ended the search before it had seen every state.
    Exit,
}

impl Doubt {
    pub(super) fn of(kind: Internal) -> Self {
        match kind {
            Internal::Symmetry => Self::Symmetry,
            Internal::View => Self::View,
            Internal::Translation => Self::Translation,
            Internal::Override => Self::Override,
            Internal::Subscript => Self::Subscript,
            Internal::Constraint => Self::Constraint,
            Internal::Lasso => Self::Lasso,
            Internal::Exit => Self::Exit,
            Internal::Checkpoint => Self::Checkpoint,
        }
    }

    pub(super) fn internal(self) -> Internal {
        match self {
            Self::Symmetry => Internal::Symmetry,
            Self::View => Internal::View,
            Self::Translation => Internal::Translation,
            Self::Override => Internal::Override,
            Self::Subscript => Internal::Subscript,
            Self::Constraint => Internal::Constraint,
            Self::Lasso => Internal::Lasso,
            Self::Exit => Internal::Exit,
            Self::Checkpoint => Internal::Checkpoint,
        }
    }
}

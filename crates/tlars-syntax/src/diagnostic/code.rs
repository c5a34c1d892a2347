//! The list of warnings. Each has its file in `tlars-advice/src/warnings`.

use strum::{EnumString, IntoStaticStr, VariantArray};

/// `--allow` and `--json` use the names of the variants, so they cannot change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum WarningCode {
    AmbiguousIndentation,
    ChangedTranslation,
    ConstrainedLiveness,
    DeadAction,
    DuplicateName,
    ExceptOutsideDomain,
    FailedAlias,
    GuessedEncoding,
    HiddenDefinition,
    IdleAction,
    IgnoredEntry,
    IgnoredSpecification,
    LikelySlip,
    MacroCapture,
    MemoryBudget,
    MisalignedBullet,
    MisnamedModule,
    MissingPrime,
    NoFairBehavior,
    NoInitialState,
    NothingToCheck,
    OldValue,
    ShadowedFile,
    SharedInitialChoice,
    StaleTranslation,
    StateProperty,
    StringForModelValue,
    UnboundedVariable,
    UndecidedPossibility,
    UnreliableCheckpoint,
    UnshownViolation,
    UnusedSymmetry,
    WrongLevel,
}

impl WarningCode {
    /// Such as `dead-action`.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

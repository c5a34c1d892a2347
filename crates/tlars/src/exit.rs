//! Exit codes. They are TLC's wherever TLC has one; those for bad input come from the loader.

pub(crate) const SUCCESS: u8 = 0;
/// A warning under `--strict`, or a translation that is not current.
pub(crate) const FAILURE: u8 = 1;
pub(crate) const ASSUMPTION: u8 = 10;
pub(crate) const DEADLOCK: u8 = 11;
pub(crate) const SAFETY: u8 = 12;
pub(crate) const PROPERTY: u8 = 13;
pub(crate) const ASSERTION: u8 = 14;
pub(crate) const EVALUATION: u8 = 75;
pub(crate) const INVARIANT_EVALUATION: u8 = 76;
pub(crate) const MODULE: u8 = 150;
pub(crate) const CONFIGURATION: u8 = 151;
/// A limit on states, time or memory ended the search.
pub(crate) const INCOMPLETE: u8 = 152;
/// A file could not be written, or a checkpoint was refused.
pub(crate) const SYSTEM: u8 = 153;
/// No error was found, but that rests on something which may not be sound.
pub(crate) const UNPROVED: u8 = 154;
/// What a shell reports of a process that Ctrl-C ended.
pub(crate) const INTERRUPTED: u8 = 130;
pub(crate) const OTHER: u8 = 255;

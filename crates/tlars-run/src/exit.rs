//! Exit codes. They are TLC's wherever TLC has one; those for bad input come from the loader.

pub const SUCCESS: u8 = 0;
/// A warning under `--strict`, or a translation that is not current.
pub const FAILURE: u8 = 1;
pub const ASSUMPTION: u8 = 10;
pub const DEADLOCK: u8 = 11;
pub const SAFETY: u8 = 12;
pub const PROPERTY: u8 = 13;
pub const ASSERTION: u8 = 14;
pub const EVALUATION: u8 = 75;
pub const INVARIANT_EVALUATION: u8 = 76;
pub const MODULE: u8 = 150;
pub const CONFIGURATION: u8 = 151;
/// A limit on states, time or memory ended the search.
pub const INCOMPLETE: u8 = 152;
/// A file could not be written, or a checkpoint was refused.
pub const SYSTEM: u8 = 153;
/// No error was found, but that rests on something which may not be sound.
pub const UNPROVED: u8 = 154;
/// What a shell reports of a process that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;
pub const OTHER: u8 = 255;

//! Bytes to text to syntax trees with spans, for .tla and .cfg files.
//!
//! This crate is internal to tlars and has no stable interface. It reads no files itself.
//!
//! [`load`] decodes and repairs a file into [`Sources`]. [`find_modules`] then locates its modules
//! for [`parse_module`], or [`parse_config`] reads it as a configuration.

pub mod ast;
pub mod config;
mod diagnostic;
pub mod mismatch;
mod namesakes;
mod operators;
mod primitive;
mod render;
pub mod shape;
mod source;
mod text;
mod tla;

use std::hash::Hash;

use indexmap::IndexSet;

pub use config::parse::parse_config;
pub use diagnostic::{Diagnostic, Doubt, Label, Severity, WarningCode, nearest, ways_on};
pub use namesakes::Namesakes;
pub use primitive::{Level, Primitive};
pub use render::printable;
pub use source::{FileId, Position, Sources, Span};
pub use text::{
    Decoded, FileKind, Loaded, ModuleText, Undecodable, decode, decode_strictly,
    find_embedded_config, find_modules, load, module_ranges, replace_lines, scan,
};
pub use tla::{
    COMMENT_HINT, Columns, LOGIC_HINT, OTHER_TAB_WIDTHS, Parsed, TAB_WIDTH, Typed,
    has_other_meaning, is_keyword, parse_apart, parse_definitions, parse_expression, parse_module,
};

/// How deeply brackets and other enclosing constructs may nest.
pub const MAX_NESTING: usize = 500;

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

/// Runs a parser with room for [`MAX_NESTING`] levels of unoptimised code, whatever stack the
/// caller has. Only the pages in use cost anything.
pub fn with_parser_stack<T>(parse: impl FnOnce() -> T) -> T {
    stacker::grow(32 << 20, parse)
}

/// The `starts` and all that `next` leads to from them, the nearest first.
pub fn reachable<T: Hash + Eq, Next: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(&T) -> Next,
) -> IndexSet<T> {
    let (mut found, mut visited) = (IndexSet::from_iter(starts), 0);
    while let Some(node) = found.get_index(visited) {
        found.extend(next(node));
        visited += 1;
    }
    found
}

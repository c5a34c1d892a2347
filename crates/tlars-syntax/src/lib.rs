//! Bytes to text to syntax trees with spans, for .tla and .cfg files.
//!
//! This crate is internal to tlars and has no stable interface. It reads no files itself.

pub mod ast;
pub mod config;
mod diagnostic;
mod render;
mod source;

pub use diagnostic::{Diagnostic, Label, Severity, nearest};
pub use render::Rendered;
pub use source::{FileId, Origin, Position, Sources, Span};

/// How deeply brackets and other enclosing constructs may nest.
pub const MAX_NESTING: usize = 500;

/// Runs one level of a recursion, on a new stack segment if the current one is nearly full.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

/// What a file holds, which tells its code from the prose around it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// Modules, with any text before, between and after them.
    Modules,
    /// A configuration or an expression: code throughout.
    Fragment,
}

/// A file added by [`load`].
#[derive(Debug)]
pub struct Loaded {
    pub file: FileId,
    pub warnings: Vec<Diagnostic>,
}

/// Decodes a file, repairs what pasting did to it and adds it to `sources`.
pub fn load(
    sources: &mut Sources,
    path: &str,
    bytes: &[u8],
    _kind: FileKind,
) -> Result<Loaded, Diagnostic> {
    Ok(Loaded { file: sources.add(path, String::from_utf8_lossy(bytes)), warnings: Vec::new() })
}

/// Where a top-level module lies in its file.
#[derive(Debug, Clone)]
pub struct ModuleText {
    pub name: ast::Name,
    /// From the header through the closing `====`, or to the end of the file if that is missing.
    pub span: Span,
}

/// A tree, with the warnings met on the way.
#[derive(Debug)]
pub struct Parsed<T> {
    pub tree: T,
    pub warnings: Vec<Diagnostic>,
}

/// Finds the top-level modules of a file, at least one, without parsing them: like TLC, a caller
/// need not mind errors in those it does not use.
pub fn find_modules(_sources: &Sources, _file: FileId) -> Result<Vec<ModuleText>, Diagnostic> {
    Err(unfinished())
}

/// Parses a module found by [`find_modules`].
pub fn parse_module(
    _sources: &Sources,
    _module: &ModuleText,
) -> Result<Parsed<ast::Module>, Diagnostic> {
    Err(unfinished())
}

/// Parses text that is one expression, such as all of [`Sources::file_span`].
pub fn parse_expression(_sources: &Sources, _span: Span) -> Result<Parsed<ast::Expr>, Diagnostic> {
    Err(unfinished())
}

/// Parses a configuration: all of [`Sources::file_span`], or what [`find_embedded_config`] found.
pub fn parse_config(_sources: &Sources, _span: Span) -> Result<config::Config, Diagnostic> {
    Err(unfinished())
}

/// The text between `---- CONFIG name ----` and the next line that starts with `====`.
pub fn find_embedded_config(_sources: &Sources, _file: FileId, _name: &str) -> Option<Span> {
    None
}

fn unfinished() -> Diagnostic {
    Diagnostic::error("the parser is not written yet")
}

//! A report as text for people, and as JSON for programs.

pub(crate) mod itf;
pub mod json;
pub mod text;
pub(crate) mod tlc_trace;
mod wrap;

use anstyle::AnsiColor;

pub use wrap::wrap;

/// How text is to look. The default suits a file or a pipe, and is the same everywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Style {
    pub has_colour: bool,
    /// Whether a trace leaves out long values that have not changed.
    pub folds: bool,
    pub width: usize,
}

const HEADING: anstyle::Style = anstyle::Style::new().bold();
const GOOD: anstyle::Style = AnsiColor::Green.on_default().bold();
const BAD: anstyle::Style = AnsiColor::Red.on_default().bold();
const FAINT: anstyle::Style = anstyle::Style::new().dimmed();
const CHANGED: anstyle::Style = AnsiColor::Yellow.on_default().bold();

impl Default for Style {
    fn default() -> Self {
        Self { has_colour: false, folds: false, width: 100 }
    }
}

impl Style {
    fn paint(self, paint: anstyle::Style, text: &str) -> String {
        if self.has_colour { format!("{paint}{text}{paint:#}") } else { text.to_owned() }
    }
}

//! A report as text for people, and as JSON for programs.

pub mod itf;
pub mod json;
pub mod text;
mod wrap;

use anstyle::AnsiColor;
use miette::{GraphicalReportHandler, GraphicalTheme, ThemeCharacters, ThemeStyles};
use tlars_syntax::{Diagnostic, Sources};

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

    /// The diagnostic with its source lines. It ends in a line break.
    pub fn diagnostic(self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let characters = ThemeCharacters {
            error: "error:".to_owned(),
            warning: diagnostic.doubt_kind().map_or("warning:", |_| "doubt:").to_owned(),
            advice: "note:".to_owned(),
            ..ThemeCharacters::unicode()
        };
        let styles = if self.has_colour { ThemeStyles::ansi() } else { ThemeStyles::none() };
        let mut text = String::new();
        // A message stays on one line, where a search for it can find it.
        let rendered = GraphicalReportHandler::new_themed(GraphicalTheme { characters, styles })
            .with_wrap_lines(false)
            .with_links(false)
            .render_report(&mut text, &diagnostic.render(sources));
        match rendered {
            Ok(()) => format!("{}\n", text.trim()),
            Err(_) => format!("{diagnostic}\n"),
        }
    }
}

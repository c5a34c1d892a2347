//! A report as text for people, and as JSON for programs.

pub(crate) mod itf;
pub(crate) mod json;
pub(crate) mod text;
mod wrap;

use miette::{GraphicalReportHandler, GraphicalTheme, ThemeCharacters, ThemeStyles};
use tlars_syntax::{Diagnostic, Sources};

pub(crate) use wrap::wrap;

/// How text is to look. The default suits a file or a pipe, and is the same everywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Style {
    pub(crate) has_colour: bool,
    pub(crate) width: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Paint {
    Good,
    Bad,
    Heading,
    Changed,
}

impl Default for Style {
    fn default() -> Self {
        Self { has_colour: false, width: 100 }
    }
}

impl Style {
    pub(crate) fn paint(self, paint: Paint, text: &str) -> String {
        let code = match paint {
            _ if !self.has_colour => return text.to_owned(),
            Paint::Good => "1;32",
            Paint::Bad => "1;31",
            Paint::Heading => "1",
            Paint::Changed => "1;33",
        };
        format!("\x1b[{code}m{text}\x1b[0m")
    }

    /// The diagnostic with its source lines. It ends in a line break.
    pub(crate) fn diagnostic(self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let characters = ThemeCharacters {
            error: "error:".to_owned(),
            warning: "warning:".to_owned(),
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

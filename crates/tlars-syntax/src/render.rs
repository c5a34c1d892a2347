//! Prints a [`Diagnostic`] with the source lines that it points at.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet, renderer::DecorStyle};
use indexmap::IndexMap;

use crate::{Diagnostic, FileId, Severity, Sources};

/// A longer line is cut to the surroundings of its labels.
const LINE_WIDTH: usize = 200;

impl Diagnostic {
    /// The text ends in a line break. A message is never wrapped, so that a search can find it.
    pub fn render(&self, sources: &Sources, has_colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning(_) => Level::WARNING,
            Severity::Doubt(_) => Level::WARNING.with_name("doubt"),
        };
        let mut by_file: IndexMap<FileId, Vec<_>> = IndexMap::new();
        for (index, label) in self.labels.iter().enumerate() {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let span = sources.origin(label.span);
            let annotation = kind.span(span.range()).label(label.text.as_deref().map(printable));
            by_file.entry(span.file).or_default().push(annotation);
        }
        let snippets = by_file.into_iter().map(|(file, annotations)| {
            Snippet::source(printable(sources.file_text(file)))
                .path(printable(sources.path(file)))
                .annotations(annotations)
        });
        let group = Group::with_title(level.primary_title(printable(&self.title())))
            .elements(snippets)
            .elements(self.help.as_deref().map(|help| Level::HELP.message(printable(help))));
        let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
        renderer.decor_style(DecorStyle::Unicode).term_width(LINE_WIDTH).render(&[group]) + "\n"
    }
}

/// Keeps a spec from sending escape sequences to the terminal. Lengths in bytes are preserved.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && !matches!(character, '\n' | '\t') {
            shown.extend(std::iter::repeat_n('?', character.len_utf8()));
        } else {
            shown.push(character);
        }
    }
    shown
}

//! Prints a [`Diagnostic`] with the source lines that it points at.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet, renderer::DecorStyle};
use indexmap::IndexMap;

use crate::{Diagnostic, FileId, Severity, Sources, Span};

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
            by_file.entry(span.file).or_default().push((kind, span.range(), &label.text));
        }
        let snippets = by_file.into_iter().map(|(file, labels)| {
            // The renderer reads all that it is given, so it gets only the lines with labels.
            let text = sources.file_text(file);
            let first = labels.iter().map(|it| it.1.start).min().unwrap_or(0);
            let last = labels.iter().map(|it| it.1.end).max().unwrap_or(0);
            // The end of the file is shown after its last line.
            let first = first.min(text.strip_suffix('\n').unwrap_or(text).len());
            let start = text[..first].rfind('\n').map_or(0, |newline| newline + 1);
            let end = text[last..].find('\n').map_or(text.len(), |newline| last + newline + 1);
            let annotations = labels.into_iter().map(move |(kind, range, label)| {
                kind.span(range.start - start..range.end - start)
                    .label(label.as_deref().map(printable))
            });
            Snippet::source(printable(&text[start..end]))
                .line_start(sources.start(Span::new(file, start..start)).line as usize)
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

//! Joins a [`Diagnostic`] with the source lines it points at, for miette to print.
//!
//! miette prints whole lines and whole spans, so it is given excerpts instead of files: long
//! spans are cut to their first lines, and long lines to the surroundings of their labels.

use std::{fmt, ops::Range};

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use crate::{Diagnostic, FileId, Label, Position, Severity, Sources, Span};

/// A label underlines at most this many lines.
const LABEL_LINES: usize = 8;
/// A line longer than this many bytes is shown in part.
const LINE_BYTES: usize = 200;
/// How much of such a line is kept before a label.
const LEAD_BYTES: usize = 40;

/// A self-contained [`miette::Diagnostic`]. Labels in other files become related diagnostics.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Rendered {
    severity: miette::Severity,
    message: String,
    help: Option<String>,
    excerpt: Option<Excerpt>,
    related: Vec<Rendered>,
}

impl Diagnostic {
    pub fn render(&self, sources: &Sources) -> Rendered {
        let mut by_file: Vec<Vec<Label>> = Vec::new();
        for label in &self.labels {
            let span = first_lines(sources, sources.origin(label.span));
            let label = Label { span, text: label.text.as_deref().map(printable) };
            match by_file.iter_mut().find(|labels| labels[0].span.file == span.file) {
                Some(labels) => labels.push(label),
                None => by_file.push(vec![label]),
            }
        }
        let mut excerpts = by_file.iter().map(|labels| Excerpt::new(sources, labels));
        Rendered {
            severity: match self.severity {
                Severity::Error => miette::Severity::Error,
                Severity::Warning | Severity::Doubt(_) => miette::Severity::Warning,
            },
            message: printable(&self.message),
            help: self.help.as_deref().map(printable),
            excerpt: excerpts.next(),
            related: excerpts
                .map(|excerpt| Rendered {
                    severity: miette::Severity::Advice,
                    message: format!("see also {}", excerpt.path),
                    help: None,
                    excerpt: Some(excerpt),
                    related: Vec::new(),
                })
                .collect(),
        }
    }
}

fn first_lines(sources: &Sources, span: Span) -> Span {
    let cut = sources.text(span).match_indices('\n').nth(LABEL_LINES - 1);
    cut.map_or(span, |(length, _)| Span { end: span.start + length as u32, ..span })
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

/// The lines of one file up to its last label. Those far from every label are left empty.
#[derive(Debug, Clone)]
struct Excerpt {
    path: String,
    text: String,
    labels: Vec<LabeledSpan>,
    /// The true position of each label's start, by its offset in `text`.
    positions: Vec<(usize, Position)>,
}

impl Excerpt {
    fn new(sources: &Sources, labels: &[Label]) -> Self {
        let file = labels[0].span.file;
        let mut text = String::new();
        // The ranges of the file that were kept, each with its offset in `text`.
        let mut kept: Vec<(Range<usize>, usize)> = Vec::new();
        for line in shown_lines(sources, file, labels) {
            let Some(line) = line else {
                text.push('\n');
                continue;
            };
            let mut reached = line.start;
            for window in windows(sources.file_text(file), line.clone(), labels) {
                text.push_str(if window.start > reached { "…" } else { "" });
                kept.push((window.clone(), text.len()));
                reached = window.end;
                text.push_str(&printable(&sources.file_text(file)[window]));
            }
            text.push_str(if reached < line.end { "…\n" } else { "\n" });
        }
        let moved = |offset: u32| {
            let before = kept.partition_point(|(range, _)| range.start <= offset as usize);
            let (range, target) = &kept[before - 1];
            target + range.end.min(offset as usize) - range.start
        };
        let (mut shown, mut positions) = (Vec::new(), Vec::new());
        for Label { span, text } in labels {
            let range = moved(span.start)..moved(span.end);
            positions.push((range.start, sources.start(*span)));
            shown.push(match shown.is_empty() {
                true => LabeledSpan::new_primary_with_span(text.clone(), range),
                false => LabeledSpan::new_with_span(text.clone(), range),
            });
        }
        Self { path: printable(sources.path(file)), text, labels: shown, positions }
    }
}

/// The range of every line from the first on, or `None` for one that will not be printed.
fn shown_lines(sources: &Sources, file: FileId, labels: &[Label]) -> Vec<Option<Range<usize>>> {
    const CONTEXT: u32 = 4;
    let line_of = |offset| sources.position(file, offset).line;
    let wanted: Vec<_> = labels
        .iter()
        .map(|Label { span, .. }| {
            line_of(span.start).saturating_sub(CONTEXT)..=line_of(span.end) + CONTEXT
        })
        .collect();
    let last = wanted.iter().map(|lines| *lines.end()).max().unwrap_or(0);
    let mut start = 0;
    (1..=last)
        .zip(sources.file_text(file).split('\n'))
        .map(|(number, line)| {
            let range = start..start + line.len();
            start = range.end + 1;
            wanted.iter().any(|lines| lines.contains(&number)).then_some(range)
        })
        .collect()
}

/// The parts of a line to show, in order.
fn windows(text: &str, line: Range<usize>, labels: &[Label]) -> Vec<Range<usize>> {
    if line.len() <= LINE_BYTES {
        return vec![line];
    }
    let mut anchors: Vec<_> = labels.iter().map(|label| label.span.start as usize).collect();
    anchors.retain(|anchor| (line.start..=line.end).contains(anchor));
    anchors.sort_unstable();
    if anchors.is_empty() {
        anchors.push(line.start);
    }
    let boundary = |offset| (0..=offset).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let mut windows: Vec<Range<usize>> = Vec::new();
    for anchor in anchors {
        let start = boundary(anchor.saturating_sub(LEAD_BYTES).max(line.start));
        let end = boundary((start + LINE_BYTES / 2).min(line.end));
        match windows.last_mut() {
            Some(last) if start <= last.end => last.end = end,
            _ => windows.push(start..end),
        }
    }
    windows
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let contents = self.text.read_span(span, lines_before, lines_after)?;
        // miette asks without context for the place it names in the heading.
        let exact = self.positions.iter().find(|(offset, _)| *offset == span.offset());
        let column = match exact {
            Some((_, position)) if lines_before == 0 => position.column as usize - 1,
            _ => contents.column(),
        };
        Ok(Box::new(MietteSpanContents::new_named(
            self.path.clone(),
            contents.data(),
            *contents.span(),
            contents.line(),
            column,
            // miette counts from the start of the file, and would join labels that are far apart.
            contents.data().split_inclusive(|&byte| byte == b'\n').count(),
        )))
    }
}

impl miette::Diagnostic for Rendered {
    fn severity(&self) -> Option<miette::Severity> {
        Some(self.severity)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(self.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.excerpt.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.excerpt.as_ref()?.labels.iter().cloned()))
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn miette::Diagnostic> + '_>> {
        Some(Box::new(self.related.iter().map(|related| related as &dyn miette::Diagnostic)))
    }
}

//! The pieces of source that the page quotes, and the messages that point at them.

use indexmap::IndexSet;
use serde::{Serialize, Serializer};
use tlars_syntax::{Diagnostic, Severity, Sources, Span};

use crate::report;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct ExcerptId(usize);

pub(super) struct Excerpts<'a> {
    sources: &'a Sources,
    spans: IndexSet<Span>,
}

/// A span as the user wrote it, with the rest of its first and last lines.
#[derive(Serialize)]
struct Excerpt<'a> {
    file: &'a str,
    line: u32,
    before: &'a str,
    text: &'a str,
    after: &'a str,
}

#[derive(Serialize)]
pub(super) struct Message<'a> {
    severity: &'static str,
    text: &'a str,
    labels: Vec<(ExcerptId, Option<&'a str>)>,
    help: Option<&'a str>,
}

#[derive(Serialize)]
pub(super) struct Reason<'a> {
    text: &'a str,
    excerpt: Option<ExcerptId>,
    details: Vec<Reason<'a>>,
}

impl<'a> Excerpts<'a> {
    pub(super) fn new(sources: &'a Sources) -> Self {
        Self { sources, spans: IndexSet::new() }
    }

    pub(super) fn add(&mut self, span: Span) -> ExcerptId {
        ExcerptId(self.spans.insert_full(span).0)
    }

    pub(super) fn message(&mut self, diagnostic: &'a Diagnostic) -> Message<'a> {
        let Diagnostic { severity, message, labels, help } = diagnostic;
        Message {
            severity: match severity {
                Severity::Error => "error",
                Severity::Warning(_) => "warning",
                Severity::Doubt(_) => "doubt",
            },
            text: message,
            labels: labels.iter().map(|it| (self.add(it.span), it.text.as_deref())).collect(),
            help: help.as_deref(),
        }
    }

    pub(super) fn reasons(&mut self, reasons: &'a [report::Reason]) -> Vec<Reason<'a>> {
        let reasons = reasons.iter().map(|reason| Reason {
            text: &reason.text,
            excerpt: reason.span.map(|span| self.add(span)),
            details: self.reasons(&reason.details),
        });
        reasons.collect()
    }

    fn excerpt(&self, span: Span) -> Excerpt<'a> {
        let span = self.sources.origin(span);
        let (text, range) = (self.sources.file_text(span.file), span.range());
        Excerpt {
            file: self.sources.path(span.file).rsplit(['/', '\\']).next().unwrap_or_default(),
            line: self.sources.start(span).line,
            before: text[..range.start].rsplit('\n').next().unwrap_or_default(),
            after: text[range.end..].lines().next().unwrap_or_default(),
            text: &text[range],
        }
    }
}

impl Serialize for Excerpts<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.spans.iter().map(|&span| self.excerpt(span)))
    }
}

//! The pieces of source that the page quotes, and the messages that point at them.

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value as Json, json};
use tlars_syntax::{Diagnostic, Severity, Sources, Span};

use crate::report::Reason;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct ExcerptId(usize);

pub(super) struct Excerpts<'a> {
    sources: &'a Sources,
    spans: IndexSet<Span>,
}

impl<'a> Excerpts<'a> {
    pub(super) fn new(sources: &'a Sources) -> Self {
        Self { sources, spans: IndexSet::new() }
    }

    pub(super) fn add(&mut self, span: Span) -> ExcerptId {
        ExcerptId(self.spans.insert_full(span).0)
    }

    pub(super) fn messages(&mut self, diagnostics: &[Diagnostic]) -> Json {
        let message = |Diagnostic { severity, message, labels, help }: &Diagnostic| {
            let severity = match severity {
                Severity::Error => "error",
                Severity::Warning(_) => "warning",
                Severity::Doubt(_) => "doubt",
            };
            let labels = labels.iter().map(|it| (self.add(it.span), &it.text)).collect_vec();
            json!({ "severity": severity, "text": message, "labels": labels, "help": help })
        };
        diagnostics.iter().map(message).collect()
    }

    pub(super) fn reasons(&mut self, reasons: &[Reason]) -> Json {
        let reason = |Reason { text, span, details }: &Reason| {
            let excerpt = span.map(|span| self.add(span));
            json!({ "text": text, "excerpt": excerpt, "details": self.reasons(details) })
        };
        reasons.iter().map(reason).collect()
    }

    pub(super) fn all(&self) -> Json {
        self.spans.iter().map(|&span| self.excerpt(span)).collect()
    }

    /// A span as the user wrote it, with the rest of its first and last lines.
    fn excerpt(&self, span: Span) -> Json {
        let span = self.sources.origin(span);
        let (text, range) = (self.sources.file_text(span.file), span.range());
        json!({
            "file": self.sources.path(span.file).rsplit(['/', '\\']).next(),
            "line": self.sources.start(span).line,
            "before": text[..range.start].rsplit('\n').next(),
            "after": text[range.end..].lines().next().unwrap_or_default(),
            "text": &text[range],
        })
    }
}

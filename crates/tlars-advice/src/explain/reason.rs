//! An explanation as lines of text, with further lines under them.

use tlars_syntax::{Diagnostic, Span};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reason {
    /// One line. TLA+ within a sentence stands between backquotes.
    pub text: String,
    /// The formula that the line is about.
    pub span: Option<Span>,
    pub details: Vec<Reason>,
}

impl Reason {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), span: None, details: Vec::new() }
    }

    #[must_use]
    pub fn at(self, span: Span) -> Self {
        Self { span: Some(span), ..self }
    }

    #[must_use]
    pub fn with(mut self, details: impl IntoIterator<Item = Self>) -> Self {
        self.details.extend(details);
        self
    }

    /// The same, but the first of the details takes this line's place if it begins by repeating it.
    #[must_use]
    pub(super) fn over(self, mut details: Vec<Self>) -> Self {
        match details.first() {
            Some(first) if first.text.starts_with(&self.text) => {
                Self { span: self.span, ..details.remove(0) }.with(details)
            }
            _ => self.with(details),
        }
    }
}

#[derive(Debug, Default)]
pub struct Explanation {
    pub reasons: Vec<Reason>,
    /// The smallest part that is false.
    pub focus: Option<Span>,
    /// What the writer probably got wrong: see [`likely_slip`](crate::warnings::likely_slip).
    pub slip: Option<Diagnostic>,
}

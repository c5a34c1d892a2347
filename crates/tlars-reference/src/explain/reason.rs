//! An explanation as lines of text, with further lines under them.

use tlars_syntax::Span;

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
}

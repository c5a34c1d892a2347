//! Errors and warnings as plain data, which any crate can make without knowing how they print.

mod code;

use crate::Span;
pub use code::WarningCode;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning(WarningCode),
    /// Nothing is known to be wrong, but finding no error would prove nothing.
    Doubt(Doubt),
}

/// What a result can rest on that tlars cannot show to be sound.
///
/// `--trust` and `--json` use the names of the variants, which do not change.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Hash,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Doubt {
    /// The `SYMMETRY` is false, or cannot be proved.
    Symmetry,
    /// The `VIEW` hides something that matters, or cannot be proved not to.
    View,
    /// The TLA+ that is checked is not what the PlusCal algorithm says.
    Translation,
    /// TLC would run Java in place of a definition.
    Override,
    /// The subscript of `[][Next]_v` lets a variable change freely.
    Subscript,
    /// A constraint leaves no fair behavior for the liveness properties to be true of.
    Constraint,
    /// A behavior that seems to violate a property cannot be replayed.
    Lasso,
    /// The states of a checkpoint may have come from other files or environment values.
    Checkpoint,
    /// The specification has ended the search before it had seen every state.
    Exit,
}

/// The sound check, and the flag that does without it.
pub fn ways_on(kind: Doubt) -> String {
    let sound_check = match kind {
        Doubt::Symmetry => "check with --no-symmetry",
        Doubt::View => "check with --no-view",
        Doubt::Translation => "make the algorithm and its translation agree",
        Doubt::Override => "write what the Java does in TLA+ and move the Java away",
        Doubt::Subscript => "put every variable in the subscript",
        Doubt::Constraint => "bound the model in its actions instead",
        Doubt::Lasso => "check a model whose steps depend only on its state",
        Doubt::Exit => "let the search go to its end",
        Doubt::Checkpoint => "search again from the start",
    };
    format!("{sound_check}, or pass `--trust {kind}` to vouch for it")
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first label is the main place. Labels may lie in different files.
    pub labels: Vec<Label>,
    pub help: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub text: Option<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), labels: Vec::new(), help: None }
    }

    pub fn warning(code: WarningCode, message: impl Into<String>) -> Self {
        Self::error(message).into_warning(code)
    }

    #[must_use]
    pub fn into_warning(self, code: WarningCode) -> Self {
        Self { severity: Severity::Warning(code), ..self }
    }

    /// The run that it keeps from success adds the ways on: the sound check, and `--trust`.
    pub fn doubt(kind: Doubt, message: impl Into<String>) -> Self {
        Self { severity: Severity::Doubt(kind), ..Self::error(message) }
    }

    /// Underlines a place without comment.
    #[must_use]
    pub fn at(mut self, span: Span) -> Self {
        self.labels.push(Label { span, text: None });
        self
    }

    /// Underlines a place and says what is there.
    #[must_use]
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: Some(text.into()) });
        self
    }

    /// Adds a hint, on a new line if there is one already.
    #[must_use]
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(match self.help {
            Some(earlier) => format!("{earlier}\n{}", text.into()),
            None => text.into(),
        });
        self
    }

    /// Adds a hint that names what was probably meant, if [`nearest`] has found something.
    #[must_use]
    pub fn suggest(self, meant: Option<&str>) -> Self {
        meant.map(|meant| format!("did you mean `{meant}`?")).into_iter().fold(self, Self::help)
    }

    pub fn doubt_kind(&self) -> Option<Doubt> {
        match self.severity {
            Severity::Doubt(kind) => Some(kind),
            Severity::Error | Severity::Warning(_) => None,
        }
    }

    pub fn code(&self) -> Option<WarningCode> {
        if let Severity::Warning(code) = self.severity { Some(code) } else { None }
    }

    /// An error or a doubt has no code, so it never is.
    pub fn is_silenced_by(&self, allowed: &[WarningCode]) -> bool {
        self.code().is_some_and(|code| allowed.contains(&code))
    }

    /// The message, and after it the code of a warning.
    pub fn title(&self) -> String {
        let code = self.code().map(|code| format!(" [{}]", code.name()));
        format!("{}{}", self.message, code.unwrap_or_default())
    }

    /// The main place, if there is one.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }
}

impl From<Diagnostic> for Vec<Diagnostic> {
    fn from(error: Diagnostic) -> Self {
        vec![error]
    }
}

/// The candidate most like `word`, if any is close enough to be what the user meant.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let tolerance = (word.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

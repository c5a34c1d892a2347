//! Warnings and doubts in a form that another run of the same model can read.

use serde::{Deserialize, Serialize};
use tlars_syntax::{Diagnostic, Label, Severity, Sources, Span, WarningCode};

#[derive(Serialize, Deserialize)]
pub(super) struct Warning {
    /// The kind, if it is a doubt.
    doubt: Option<String>,
    code: Option<String>,
    message: String,
    help: Option<String>,
    labels: Vec<Place>,
}

/// Every run reads the same files in the same order.
#[derive(Serialize, Deserialize)]
struct Place {
    file: usize,
    start: u32,
    end: u32,
    text: Option<String>,
}

impl Warning {
    pub(super) fn of(warning: Diagnostic, sources: &Sources) -> Self {
        let doubt = warning.doubt_kind().map(|kind| kind.to_string());
        let code = warning.code().map(|code| code.name().to_owned());
        let Diagnostic { message, help, labels, .. } = warning;
        let place = |Label { span: Span { file, start, end }, text }| {
            Some(Place { file: sources.files().position(|it| it == file)?, start, end, text })
        };
        Self { doubt, code, message, help, labels: labels.into_iter().filter_map(place).collect() }
    }

    /// A place that is not in these sources is left out.
    pub(super) fn diagnostic(self, sources: &Sources) -> Diagnostic {
        let label = |Place { file, start, end, text }| {
            let span = Span { file: sources.files().nth(file)?, start, end };
            sources.file_text(span.file).get(span.range()).map(|_| Label { span, text })
        };
        let Self { doubt, code, message, help, labels } = self;
        // A warning that was saved without its code is most likely this one.
        let code = code.and_then(|it| it.parse().ok()).unwrap_or(WarningCode::ExceptOutsideDomain);
        let severity =
            doubt.and_then(|it| it.parse().ok()).map_or(Severity::Warning(code), Severity::Doubt);
        Diagnostic {
            severity,
            message,
            help,
            labels: labels.into_iter().filter_map(label).collect(),
        }
    }
}

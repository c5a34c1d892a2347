//! Violations, errors and traces in TLC's words.

use std::fmt::Write;
use std::path::Path;

use itertools::Itertools;
use tlars_advice::explain::Reason;
use tlars_check::Counts;
use tlars_run::export::conjunct;
use tlars_run::report::{Finding, Kind, Report, SourceRange, State, Trace, escaped};
use tlars_syntax::{Diagnostic, Sources, Span};

use super::messages::{Message, Messages};
use crate::cli::listing::place;

pub(super) struct Results<'a> {
    pub(super) messages: &'a Messages,
    pub(super) report: &'a Report,
}

impl Results<'_> {
    /// Whether the search ended at a violation in an initial state.
    pub(super) fn ends_initially(&self, counts: &Counts) -> bool {
        matches!(&self.report.findings[..], [only] if is_initial(only) && counts.generated <= counts.initial + 1)
    }

    pub(super) fn findings(&self) {
        for finding in &self.report.findings {
            let (code, text) = self.headline(finding);
            match &finding.trace {
                Some(trace) if is_initial(finding) => {
                    let variables = self.variables(&trace.states[0], true);
                    self.messages.error(code, &format!("{text}\n{variables}"));
                }
                trace => {
                    self.messages.error(code, &text);
                    trace.iter().for_each(|trace| self.trace(trace));
                }
            }
            if finding.rejects_log {
                let reasons = outline(&finding.explanation, 1);
                self.messages.error(Message::General, &format!("The log is rejected:{reasons}"));
            }
        }
        if self.report.findings_left_out > 0 {
            let count = self.report.findings_left_out;
            self.messages
                .error(Message::General, &format!("{count} more violations are not shown."));
        }
    }

    fn headline(&self, finding: &Finding) -> (Message, String) {
        let sources = &self.report.sources;
        let name = finding.name.as_deref().unwrap_or_default();
        let errors = finding.diagnostics.iter().map(|error| describe(error, sources)).join("\n");
        let details = || format!("{}\n{errors}", finding.headline);
        let initially = |noun| format!("{noun} {name} is violated by the initial state:");
        match (finding.kind, finding.diagnostics.first().and_then(Diagnostic::span)) {
            (Kind::Invariant, _) if is_initial(finding) => {
                (Message::InvariantViolatedInitially, initially("Invariant"))
            }
            (Kind::InitialProperty, _) => {
                (Message::PropertyViolatedInitially, initially("Property"))
            }
            (Kind::Invariant, _) => {
                (Message::InvariantViolated, format!("Invariant {name} is violated."))
            }
            (Kind::ActionProperty, _) => {
                (Message::ActionPropertyViolated, format!("Action property {name} is violated."))
            }
            (Kind::Liveness, _) => (
                Message::TemporalPropertyViolated,
                format!("Temporal property {name} was violated.\n"),
            ),
            (Kind::Deadlock, _) => (Message::Deadlock, "Deadlock reached.".to_owned()),
            (Kind::Assumption, Some(span)) => {
                (Message::AssumptionFalse, format!("Assumption {} is false.", place(span, sources)))
            }
            (Kind::Unassigned, _) if finding.trace.is_some() => {
                let action = finding.definition.as_deref().unwrap_or(name);
                let text = format!(
                    "Successor state is not completely specified by action {action} of the \
                     next-state relation:\n{errors}\n"
                );
                (Message::IncompleteSuccessor, text)
            }
            (Kind::Unassigned, _) => (Message::IncompleteInitialState, details()),
            (Kind::Assertion, _) => (Message::AssertionFailed, details()),
            _ => (Message::General, details()),
        }
    }

    fn trace(&self, trace: &Trace) {
        let messages = self.messages;
        let (code, text) = match trace.lasso {
            Some(_) => {
                (Message::Counterexample, "The following behavior constitutes a counter-example:\n")
            }
            None => (Message::BehaviorUpToThisPoint, "The behavior up to this point is:"),
        };
        messages.error(code, text);
        for (index, state) in trace.states.iter().enumerate() {
            let (label, variables) = (trace.label(index), self.variables(state, index == 0));
            messages.state(Message::State, &format!("{}: <{label}>\n{variables}", index + 1));
        }
        let Some(lasso) = &trace.lasso else { return };
        let (number, action) = (lasso.start + 1, lasso.action_suffix());
        if lasso.is_stuttering {
            messages.state(Message::Stuttering, &format!("{}: Stuttering", trace.states.len() + 1));
        } else if messages.has_codes {
            messages.state(Message::BackToState, &format!("{number}: Back to state{action}\n"));
        } else {
            messages.state(Message::BackToState, &format!("Back to state {number}{action}\n"));
        }
    }

    /// Each line ends in a line break.
    fn variables(&self, state: &State, is_first: bool) -> String {
        let shown = state
            .bindings
            .iter()
            .filter(|it| is_first || it.is_changed || !self.messages.has_only_changes);
        shown.map(|it| conjunct(&it.name, escaped(it.value), state.bindings.len()) + "\n").collect()
    }
}

/// A diagnostic as plain lines, with its places in the form that editors turn into links.
pub(super) fn describe(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let mut text = diagnostic.title();
    for label in &diagnostic.labels {
        let remark = label.text.as_ref().map_or(String::new(), |remark| format!(": {remark}"));
        let _ = write!(text, "\n{}{remark}", link(label.span, sources));
    }
    let help = diagnostic.help.as_deref().map(with_tlc_flags);
    help.iter().fold(text, |text, help| format!("{text}\n{help}"))
}

/// Any flag that a hint names is accepted, but TLC's own also works in a run that goes to TLC.
fn with_tlc_flags(hint: &str) -> String {
    const FLAGS: [(&str, &str); 4] = [
        ("--inv", "-inv"),
        ("--workers", "-workers"),
        ("--no-deadlock", "-deadlock"),
        ("--resume", "-recover"),
    ];
    FLAGS.iter().fold(hint.to_owned(), |hint, (own, tlc)| hint.replace(own, tlc))
}

fn is_initial(finding: &Finding) -> bool {
    matches!(finding.kind, Kind::Invariant | Kind::InitialProperty)
        && finding.trace.as_ref().is_some_and(|trace| trace.states.len() == 1)
}

/// An editor takes the last word for a module, so a place in a .cfg must not have that form.
fn link(span: Span, sources: &Sources) -> String {
    let SourceRange { span, module, start, end } = place(span, sources);
    let file = Path::new(sources.path(span.file));
    let within = match file.extension() {
        Some(extension) if extension == "tla" => format!("in {module}"),
        _ => format!("of {}", file.display()),
    };
    format!(
        "Line {}, column {} to line {}, column {} {within}",
        start.line, start.column, end.line, end.column
    )
}

/// Each reason on a new line, with its details indented under it.
pub(super) fn outline(reasons: &[Reason], depth: usize) -> String {
    let line = |Reason { text, details, .. }: &Reason| {
        format!("\n{}{text}{}", "  ".repeat(depth), outline(details, depth + 1))
    };
    reasons.iter().map(line).collect()
}

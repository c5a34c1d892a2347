//! Standard output and standard error. A stream that nobody reads is no reason to fail.

use std::io::{self, BufWriter, IsTerminal, Write};

use tlars_syntax::{Diagnostic, Sources};

use crate::print::Style;
use crate::print::text::Text;
use crate::report::{Finding, Report, Tally};

/// Writes to standard output.
pub(super) fn out(content: impl FnOnce(&mut Text) -> io::Result<()>) {
    let style = style_of(&io::stdout());
    let mut out = BufWriter::new(io::stdout().lock());
    let _ = content(&mut Text { out: &mut out, style }).and_then(|()| out.flush());
}

pub(super) fn say(line: &str) {
    out(|text| writeln!(text.out, "{line}"));
}

/// Writes a line to standard error.
pub(super) fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(super) fn diagnose(diagnostic: &Diagnostic, sources: &Sources) {
    note(&style_of(&io::stderr()).diagnostic(diagnostic, sources));
}

/// Everything but the warnings, which are shown as they arise.
pub(super) fn report(report: &Report, with_coverage: bool) {
    for each in &report.findings {
        finding(each, &report.sources);
        if report.tally.is_some() {
            say("");
        }
    }
    if let Some(starter) = &report.starter_config {
        let path = report.spec.with_extension("cfg");
        say(&format!(
            "\nTo start with, save this as {}:\n\n{}",
            path.display(),
            starter.trim_end()
        ));
    }
    out(|text| {
        match report.tally.filter(|_| with_coverage) {
            Some(Tally::Search(_)) => text.coverage(&report.coverage, "New states")?,
            Some(Tally::Simulation { .. }) => text.coverage(&report.coverage, "Taken")?,
            None => {}
        }
        text.conclusion(report)
    });
}

pub(super) fn finding(finding: &Finding, sources: &Sources) {
    for error in finding.diagnostics.iter().filter(|_| !finding.kind.is_violation()) {
        diagnose(error, sources);
    }
    out(|text| text.finding(finding, sources));
}

fn style_of(stream: &impl IsTerminal) -> Style {
    let has_colour = stream.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    Style { has_colour, ..Style::default() }
}

//! Standard output and standard error.
//!
//! A pipe that nobody reads any more is no reason to fail: the exit code still has the verdict.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, OnceLock};

use tlars_run::exit;
use tlars_run::print::Style;
use tlars_run::print::text::Text;
use tlars_run::report::{Finding, Report, Tally};
use tlars_syntax::{Diagnostic, Sources, WarningCode, printable};

const CLEAR_LINE: &str = "\r\x1b[K";

/// Whether the terminal's last line is a status, which must go before anything else is written.
static HAS_STATUS: AtomicBool = AtomicBool::new(false);
static MAY_FOLD: AtomicBool = AtomicBool::new(true);
static OUTPUT_FAILURE: OnceLock<io::Error> = OnceLock::new();
static OUTPUT_STYLE: LazyLock<Style> = LazyLock::new(|| style_of(&io::stdout()));

/// Writes to standard output.
pub(super) fn out(content: impl FnOnce(&mut Text) -> io::Result<()>) {
    status("");
    let mut out = BufWriter::new(io::stdout().lock());
    let style =
        Style { folds: OUTPUT_STYLE.folds && MAY_FOLD.load(Ordering::Relaxed), ..*OUTPUT_STYLE };
    match content(&mut Text { out: &mut out, style }).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => drop(OUTPUT_FAILURE.set(error)),
        _ => {}
    }
}

pub(super) fn stop_folding() {
    MAY_FOLD.store(false, Ordering::Relaxed);
}

pub(super) fn can_show_status() -> bool {
    is_capable(&io::stderr())
}

pub(super) fn say(line: &str) {
    out(|text| writeln!(text.out, "{line}"));
}

/// Writes a line to standard error.
pub(super) fn note(line: &str) {
    status("");
    let _ = writeln!(io::stderr(), "{line}");
}

/// Shows what a specification prints.
pub(super) fn print(line: &str) {
    say(&printable(line));
}

/// The same, when standard output is for a program.
pub(super) fn print_aside(line: &str) {
    note(&printable(line));
}

/// Shows a line in place of the last status, on a terminal only. An empty one just removes that.
pub(super) fn status(line: &str) {
    let is_shown = !line.is_empty() && can_show_status();
    if HAS_STATUS.swap(is_shown, Ordering::Relaxed) || is_shown {
        // A line that wrapped could not be cleared.
        let room = terminal_width().unwrap_or(80).saturating_sub(1);
        let _ = io::stderr().write_all(format!("{CLEAR_LINE}{line:.room$}").as_bytes());
    }
}

/// The code to exit with in place of `code`: a command whose output was lost has not succeeded.
pub(super) fn exit_code(code: u8) -> u8 {
    let Some(error) = OUTPUT_FAILURE.get() else { return code };
    note(&format!("error: cannot write to standard output: {error}"));
    if code == exit::SUCCESS { exit::SYSTEM } else { code }
}

pub(super) fn diagnose(diagnostic: &Diagnostic, sources: &Sources) {
    note(&diagnostic.render(sources, style_of(&io::stderr()).has_colour));
}

pub(super) fn warn(warning: &Diagnostic, sources: &Sources, allowed: &[WarningCode]) {
    if !warning.is_silenced_by(allowed) {
        diagnose(warning, sources);
    }
}

/// Everything but the warnings, which are shown as they arise.
pub(super) fn report(report: &Report, with_coverage: bool) {
    out(|text| report.witnesses.iter().try_for_each(|it| text.witness(it)));
    for each in &report.findings {
        finding(each, &report.sources);
        if report.tally.is_some() {
            say("");
        }
    }
    if let Some(starter) = &report.starter_config {
        let (path, starter) = (report.spec.with_extension("cfg"), starter.trim_end());
        say(&format!("\nTo start with, save this as {}:\n\n{starter}", path.display()));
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
    for error in finding.errors() {
        diagnose(error, sources);
    }
    out(|text| text.finding(finding, sources));
}

fn style_of(stream: &impl IsTerminal) -> Style {
    if !is_capable(stream) {
        return Style::default();
    }
    Style {
        has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        folds: true,
        width: terminal_width().unwrap_or(Style::default().width),
    }
}

/// Whether the stream goes to a terminal that understands escape sequences.
fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn terminal_width() -> Option<usize> {
    terminal_size::terminal_size().map(|(width, _)| width.0.into())
}

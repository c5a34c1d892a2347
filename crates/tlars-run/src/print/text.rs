//! The parts of a report, as people read them.

use std::io::{self, Write};

use tlars_audit::Audit;
use tlars_check::{Counts, SimulationCounts};
use tlars_syntax::{Sources, printable};

use super::{BAD, CHANGED, FAINT, GOOD, HEADING, Style, wrap};
use crate::report::{
    Coverage, Cut, Finding, Lasso, Reason, Report, Status, Tally, Trace, Traffic, Witness,
};

pub struct Text<'a> {
    pub out: &'a mut dyn Write,
    pub style: Style,
}

impl Text<'_> {
    /// The headline and the trace. A violation is explained here; errors are left to the caller,
    /// who has another stream for them.
    pub fn finding(&mut self, finding: &Finding, sources: &Sources) -> io::Result<()> {
        self.line(BAD, &finding.headline)?;
        for diagnostic in finding.diagnostics.iter().filter(|_| finding.kind.is_violation()) {
            write!(self.out, "\n{}", diagnostic.render(sources, self.style.has_colour))?;
        }
        if !finding.explanation.is_empty() {
            writeln!(self.out, "\nWhy:")?;
            self.reasons(&finding.explanation, sources)?;
        }
        finding.trace.as_ref().map_or(Ok(()), |trace| self.trace(trace))
    }

    /// A line names its place, unless that is the last one named.
    pub fn reasons(&mut self, reasons: &[Reason], sources: &Sources) -> io::Result<()> {
        let mut pending: Vec<_> = reasons.iter().rev().map(|reason| (1, reason)).collect();
        let mut last_place = String::new();
        while let Some((depth, Reason { text, span, details })) = pending.pop() {
            write!(self.out, "{}{}", "  ".repeat(depth), printable(text))?;
            // What was typed has no file, and a name in angle brackets.
            if let Some(span) = span.filter(|span| !sources.path(span.file).starts_with('<')) {
                let file = sources.path(span.file).rsplit(['/', '\\']).next().unwrap_or_default();
                let place = printable(&format!("  ({file}:{})", sources.start(span).line));
                if std::mem::replace(&mut last_place, place.clone()) != place {
                    write!(self.out, "{}", self.style.paint(FAINT, &place))?;
                }
            }
            writeln!(self.out)?;
            pending.extend(details.iter().rev().map(|reason| (depth + 1, reason)));
        }
        Ok(())
    }

    pub fn witness(&mut self, witness: &Witness) -> io::Result<()> {
        self.line(GOOD, &witness.headline)?;
        if witness.is_typed {
            self.trace(&witness.trace)?;
            writeln!(self.out)?;
        }
        Ok(())
    }

    /// What follows the findings: the verdict if they have not given it, and the counts.
    pub fn conclusion(&mut self, report: &Report) -> io::Result<()> {
        if report.findings_left_out > 0 {
            writeln!(self.out, "{} more violations are not shown.", report.findings_left_out)?;
        }
        if let Some(finding) = report.hidden_violation() {
            self.line(HEADING, "With no symmetry and no view, this is found:\n")?;
            self.finding(finding, &report.sources)?;
            writeln!(self.out)?;
        }
        match (report.verdict(), &report.cut) {
            (Status::Success, _) => self.line(GOOD, &report.headline())?,
            (Status::Warned | Status::Unproved, _) => self.line(BAD, &report.headline())?,
            _ => {}
        }
        self.reasons(&report.reasons_for_doubt(), &report.sources)?;
        match &report.cut {
            Some(cut @ Cut::Incomplete(_)) => self.line(BAD, &cut.to_string())?,
            Some(cut) => self.line(HEADING, &cut.to_string())?,
            None => {}
        }
        if let Some(folder) = &report.resumable_from {
            let flag = format!("--resume {}", folder.display());
            let is_current = matches!(
                (report.tally, report.checkpointed),
                (Some(Tally::Search(now)), Some(saved)) if now.distinct == saved.distinct
            );
            let which = if is_current { "A" } else { "An earlier" };
            writeln!(self.out, "{which} checkpoint is saved. To go on from it, add `{flag}`.")?;
        }
        notes(report).try_for_each(|note| writeln!(self.out, "{}", printable(&note)))?;
        match report.tally {
            Some(Tally::Search(counts)) => writeln!(self.out, "{}", summary(counts).join("\n")),
            Some(Tally::Simulation { seed, counts }) => {
                let SimulationCounts { traces, states, generated, depth } = counts;
                writeln!(
                    self.out,
                    "{traces} traces walked, {states} states visited, {generated} states \
                     generated. The longest has {depth} states.\n\
                     To repeat this simulation, pass `--seed {seed}`."
                )
            }
            None => Ok(()),
        }
    }

    pub fn coverage(&mut self, rows: &[Coverage], last_column: &str) -> io::Result<()> {
        let width =
            rows.iter().map(|row| row.name.chars().count()).fold("Action".len(), usize::max);
        let heading = format!("{:width$} {:>12} {last_column:>12}  Where", "Action", "Fired");
        self.line(HEADING, &heading)?;
        for Coverage { name, place, fired, found, .. } in rows {
            let (module, line) = (&place.module, place.start.line);
            writeln!(self.out, "{name:width$} {fired:>12} {found:>12}  {module}, line {line}")?;
        }
        writeln!(self.out)
    }

    fn trace(&mut self, trace: &Trace) -> io::Result<()> {
        let legend =
            if trace.states.len() > 1 { ", with * beside what each step changes" } else { "" };
        writeln!(self.out, "\nThe behavior{legend}:")?;
        let mut has_folds = false;
        for index in 0..trace.shown_states().len() {
            writeln!(self.out)?;
            has_folds |= self.state(trace, index)?;
        }
        if let Some(lasso) = trace.shown_lasso() {
            self.lasso(lasso)?;
        }
        if has_folds {
            writeln!(
                self.out,
                "\n`...` stands for what has not changed. To see it, pass --full-trace."
            )?;
        }
        Ok(())
    }

    /// Returns whether anything was folded.
    pub fn state(&mut self, trace: &Trace, index: usize) -> io::Result<bool> {
        self.line(HEADING, &format!("State {}: <{}>", index + 1, trace.label(index)))?;
        if let Some(process) = trace.states[index].process() {
            self.line(FAINT, &format!("  \\* process {process}"))?;
        }
        let mut has_folds = false;
        let style = Style { width: self.style.width.saturating_sub("* ".len()), ..self.style };
        for binding in &trace.states[index].bindings {
            let before = index.checked_sub(1).filter(|_| binding.is_changed || style.folds);
            let old = before.and_then(|before| trace.states[before].value_of(&binding.name));
            let prefix = format!("/\\ {} = ", printable(&binding.name));
            for line in wrap(&prefix, binding.value, old, style) {
                let is_marked = line.is_changed || (binding.is_changed && old.is_none());
                let mark = if is_marked { style.paint(CHANGED, "*") } else { " ".to_owned() };
                writeln!(self.out, "{mark} {}", line.text)?;
                has_folds |= line.is_folded;
            }
        }
        Ok(has_folds)
    }

    fn lasso(&mut self, lasso: &Lasso) -> io::Result<()> {
        writeln!(self.out)?;
        let ending = match lasso.is_stuttering {
            true => "Stuttering".to_owned(),
            false => format!("Back to state {}{}", lasso.start + 1, lasso.action_suffix()),
        };
        self.line(HEADING, &ending)?;
        if !lasso.fairness.is_empty() {
            writeln!(self.out, "\n{}", lasso.fairness_heading())?;
        }
        lasso.fairness_notes().try_for_each(|note| writeln!(self.out, "  {}", printable(&note)))
    }

    fn line(&mut self, paint: anstyle::Style, text: &str) -> io::Result<()> {
        writeln!(self.out, "{}", self.style.paint(paint, &printable(text)))
    }
}

/// TLC's two closing lines, which scripts read.
pub fn summary(Counts { generated, distinct, queued, depth, .. }: Counts) -> [String; 2] {
    let found = format!("{generated} states generated, {distinct} distinct states found");
    [
        format!("{found}, {queued} states left on queue."),
        format!("The depth of the complete state graph search is {depth}."),
    ]
}

/// A sentence each on the audit, the cluster and the fingerprints, where the run had them.
pub fn notes(report: &Report) -> impl Iterator<Item = String> {
    let audit = report.audit.as_ref().map(|it @ Audit { audited, unevaluated, .. }| {
        let initial = it.omits_initial_states.then_some(", nor could the list of initial states");
        let obstacle = it.obstacle.as_ref().map(|obstacle| format!(": {obstacle}"));
        let rest = initial.unwrap_or_default().to_owned() + &obstacle.unwrap_or_default();
        format!("Audited {audited} states; {unevaluated} more could not be evaluated{rest}.")
    });
    let traffic = report.traffic.map(|Traffic { processes, bytes, bytes_per_state }| {
        let sent = bytes.map_or(String::new(), |it| format!(" and sent {it} bytes"));
        let each = bytes_per_state.map(|it| format!(", {it:.1} for each distinct state"));
        format!("{processes} processes took part{sent}{}.", each.unwrap_or_default())
    });
    let collision = report.collision_chance().filter(|&chance| chance > 0.0).map(|chance| {
        let (how, power) =
            ("States were told apart by fingerprints.", chance.log10().floor() + 1.0);
        format!("{how} The chance that one was missed is under 1e{power}.")
    });
    [audit, traffic, collision].into_iter().flatten()
}

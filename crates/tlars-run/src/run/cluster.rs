//! A run in one of several processes that share a search: what comes before and after the search.

pub(super) mod files;
mod member;
mod refusals;
mod results;
mod terms;

use std::io::ErrorKind;

use tlars_check::{Incomplete, Outcome};
use tlars_cluster::{MeetingError, StopCues};
use tlars_eval::{Fault, Program};
use tlars_model::Model;
use tlars_syntax::Diagnostic;

use super::{FindingBuilder, Runner, SearchSettings, Verdict};
use crate::exit;
use crate::report::{Cut, Finding, Kind, Traffic};
pub use member::{Member, Venue};

impl Runner<'_> {
    /// Whether the search can start. If not, the report says why.
    pub(super) fn meet_others(
        &mut self,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
    ) -> bool {
        let Some(member) = &self.job.member else { return true };
        if let Some(refusal) = self.refusal(member, model, program, search) {
            self.report.findings.push(refusal);
            return false;
        }
        let terms = self.terms(member, model, program, search);
        let cues = StopCues {
            interrupt: self.job.interrupt.clone().unwrap_or_default(),
            deadline: self.job.max_time.and_then(|limit| self.started.checked_add(limit)),
        };
        let Err(error) = member.meet(&terms, cues) else { return true };
        let report = &mut self.report;
        match error {
            MeetingError::Interrupted => {
                report.cut = Some(Cut::Incomplete(Incomplete::Interrupted))
            }
            MeetingError::OutOfTime => report.cut = Some(Cut::Incomplete(Incomplete::MaxTime)),
            MeetingError::Failed { failure, .. } => {
                report.cut = Some(Cut::Incomplete(failure.into()))
            }
            error => report.findings.push(of_meeting_error(&error)),
        }
        false
    }

    /// Gives the run-time warnings of all processes, unless it is for another to report the result.
    /// An outcome that not all have lived to see is made incomplete.
    pub(super) fn pool_results(
        &mut self,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
        outcome: &mut Outcome<Box<Fault>>,
    ) -> Option<Vec<Diagnostic>> {
        let member = self.job.member.as_deref();
        let Some((member, cluster)) = member.and_then(|it| Some((it, it.cluster()?))) else {
            return Some(program.slips());
        };
        let pooled = results::pool(cluster, program, &self.report.sources)
            .map_err(|lost| cluster.ending().and(member.reason_to_stop()).unwrap_or(lost.into()));
        if !member.is_first() {
            match std::mem::replace(&mut outcome.verdict, Verdict::Complete) {
                Verdict::Error(error) => {
                    let finding = FindingBuilder::new(model, program, &self.report.sources)
                        .search_error(&error);
                    self.report.findings.push(finding);
                }
                // The other process may have left only because it was told to stop.
                Verdict::Incomplete(lost @ Incomplete::Process(_)) => {
                    self.report.cut = Some(Cut::Incomplete(pooled.err().unwrap_or(lost)))
                }
                Verdict::Incomplete(reason) => self.report.cut = Some(Cut::Incomplete(reason)),
                _ => {}
            }
            return None;
        }
        cluster.stop_exchanging();
        let bytes = pooled.as_ref().ok().map(|pooled| pooled.bytes_sent);
        let states = Some(outcome.counts.distinct).filter(|&it| it > 0 && search.resume.is_none());
        let bytes_per_state = bytes.zip(states).map(|(bytes, states)| bytes as f64 / states as f64);
        self.report.traffic = Some(Traffic { processes: member.count, bytes, bytes_per_state });
        let reason = match pooled {
            Ok(pooled) => return Some(pooled.slips),
            Err(reason) => reason,
        };
        match outcome.verdict {
            Verdict::Complete | Verdict::Incomplete(_) => {
                outcome.verdict = Verdict::Incomplete(reason)
            }
            _ => outcome.cut_short = Some(reason),
        }
        Some(program.slips())
    }
}

fn of_meeting_error(error: &MeetingError) -> Finding {
    let help = match error {
        MeetingError::OnlyLoopback { .. } => Some("write its address in the hosts file"),
        MeetingError::CannotListen { error, .. } => match error.kind() {
            ErrorKind::AddrInUse => Some("another process has this rank, or uses this port"),
            ErrorKind::AddrNotAvailable => {
                Some("the rank must be that of this machine's line in the hosts file, from 0")
            }
            _ => None,
        },
        _ => None,
    };
    let diagnostic = help.into_iter().fold(Diagnostic::error(error.to_string()), Diagnostic::help);
    Finding::new(
        Kind::System,
        exit::SYSTEM,
        "Nothing was checked: the processes cannot work together.",
    )
    .with(diagnostic)
}

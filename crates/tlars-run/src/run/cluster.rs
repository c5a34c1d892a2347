//! A run in one of several processes that share a search: what comes before and after the search.

pub(super) mod files;
mod refusals;
pub(super) mod results;
mod terms;

use tlars_check::{Digests, Incomplete, Peers, ProcessFailure, SearchResult};
use tlars_eval::{Fault, Program};
use tlars_model::Model;
use tlars_syntax::Diagnostic;
use tlars_world::StopToken;

use super::{Conclusion, FindingBuilder, Runner, SearchSettings};
use crate::report::{Cut, Finding, Kind, Traffic};
use results::Pooled;

/// This process's place among several that share a search.
pub trait Membership: Send + Sync {
    fn is_first(&self) -> bool;

    /// Whether they are the first process and its children.
    fn is_local(&self) -> bool;

    /// This process's part of something that the machine has.
    fn share_of(&self, whole: usize) -> usize;

    fn meet(&self, terms: Digests, stop: &StopToken) -> Result<(), NotMet>;

    /// There are none until the processes have met.
    fn peers(&self) -> Option<&dyn Peers>;

    fn bytes_sent(&self) -> u64;

    /// Why the processes have parted, if they have.
    fn reason_for_parting(&self) -> Option<Incomplete>;

    /// From here on a failure of another does not interrupt this process.
    fn stop_interrupting(&self);

    fn stop_exchanging(&self);
}

pub enum NotMet {
    Stopped(Incomplete),
    Failed(Diagnostic),
}

impl Runner<'_> {
    /// Whether the search can start. If not, the report says why.
    pub(super) fn meet_others(
        &mut self,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
    ) -> bool {
        let Some(member) = self.job.member.as_deref() else { return true };
        if let Some(refusal) = self.refusal(member, model, program, search) {
            self.report.findings.push(refusal);
            return false;
        }
        let terms = self.terms(model, program, search);
        match member.meet(terms, &self.job.stop) {
            Ok(()) => return true,
            Err(NotMet::Stopped(reason)) => self.report.cut = Some(Cut::Incomplete(reason)),
            Err(NotMet::Failed(error)) => {
                let headline = "Nothing was checked: the processes cannot work together.";
                let finding = Finding::new(Kind::System, crate::exit::SYSTEM, headline);
                self.report.findings.push(finding.with(error));
            }
        }
        false
    }

    /// Gives the run-time warnings of all processes, unless it is for another to report the result.
    /// A result that not all have lived to see is made incomplete.
    pub(super) fn take_pooled(
        &mut self,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
        result: &mut SearchResult<Box<Fault>>,
        pooled: Option<Result<Pooled, ProcessFailure>>,
    ) -> Option<Vec<Diagnostic>> {
        let member = self.job.member.as_deref();
        let Some((member, peers)) = member.and_then(|it| Some((it, it.peers()?))) else {
            return Some(program.slips());
        };
        let Some(pooled) = pooled else { return Some(program.slips()) };
        let pooled = pooled.map_err(|lost| member.reason_for_parting().unwrap_or(lost.into()));
        if !member.is_first() {
            match std::mem::replace(&mut result.conclusion, Conclusion::Complete) {
                Conclusion::Error(error) => {
                    let finding = FindingBuilder::new(model, program, &self.report.sources)
                        .search_error(&error);
                    self.report.findings.push(finding);
                }
                // The other process may have left only because it was told to stop.
                Conclusion::Incomplete(lost @ Incomplete::Process(_)) => {
                    self.report.cut = Some(Cut::Incomplete(pooled.err().unwrap_or(lost)))
                }
                Conclusion::Incomplete(reason) => self.report.cut = Some(Cut::Incomplete(reason)),
                _ => {}
            }
            return None;
        }
        member.stop_exchanging();
        let bytes = pooled.as_ref().ok().map(|pooled| pooled.bytes_sent);
        let states = Some(result.counts.distinct).filter(|&it| it > 0 && search.resume.is_none());
        let bytes_per_state = bytes.zip(states).map(|(bytes, states)| bytes as f64 / states as f64);
        self.report.traffic = Some(Traffic { processes: peers.count(), bytes, bytes_per_state });
        let reason = match pooled {
            Ok(pooled) => return Some([pooled.slips, program.slips()].concat()),
            Err(reason) => reason,
        };
        match result.conclusion {
            Conclusion::Complete | Conclusion::Incomplete(_) => {
                result.conclusion = Conclusion::Incomplete(reason)
            }
            _ => result.cut_short = Some(reason),
        }
        Some(program.slips())
    }
}

//! The run of any process but the first, which shows no result and writes no file.

use std::sync::Arc;

use tlars_check::{Incomplete, Peers};
use tlars_cluster::{Cluster, Ending};
use tlars_run::report::{Cut, Finding, Report};
use tlars_run::run::{Event, Job, Membership, Reporter};
use tlars_syntax::printable;

use super::Member;
use crate::cli::{console, watchdog};

struct Assistant {
    member: Arc<Member>,
    print: fn(&str),
}

/// Gives the exit code, which is the first's.
pub(in crate::cli) fn assist(job: Job, member: Arc<Member>, print: fn(&str)) -> u8 {
    let assistant = Assistant { member: member.clone(), print };
    let (report, code) = watchdog::run(job, Some(member.clone()), assistant);
    complain(report, &member);
    code
}

impl Reporter for Assistant {
    /// The first shows what constants and assumptions print, and they are evaluated before meeting.
    fn print(&self, line: &str) {
        if self.member.cluster().is_some() {
            (self.print)(line);
        }
    }

    /// The first hears of a doubt from here only at the end, which may be far off.
    fn event(&self, event: Event) {
        if let (Event::Warning(warning, _), Some(cluster)) = (event, self.member.cluster())
            && warning.doubt_kind().is_some()
        {
            let process = cluster.name(cluster.rank());
            console::note(&printable(&format!("doubt, from {process}: {warning}")));
        }
    }

    /// Any other run first waits to hear how the others have ended.
    fn end(&self, report: &mut Report) {
        if report.is_abandoned {
            complain(report, &self.member);
        }
    }
}

fn complain(report: &Report, member: &Member) {
    let say =
        |error: &dyn ToString| console::note(&printable(&format!("error: {}", error.to_string())));
    let ending = member.cluster().and_then(Cluster::ending);
    // A child shares the terminal of the first, which tells all that it has heard.
    let is_told =
        member.is_local() && !matches!(ending, None | Some(Ending::Failed { rank: 0, .. }));
    if is_told {
        return;
    }
    for error in report.findings.iter().flat_map(Finding::errors) {
        console::diagnose(error, &report.sources);
    }
    match (member.reason_for_parting(), &report.cut) {
        (Some(failure @ Incomplete::Process(_)), _) => say(&failure),
        _ if matches!(ending, Some(Ending::Interrupted { .. })) => {}
        (_, Some(Cut::Incomplete(reason))) if is_error(reason) => say(reason),
        _ => {}
    }
}

fn is_error(reason: &Incomplete) -> bool {
    use Incomplete::{Interrupted, LeftToFirst, MaxStates, MaxTime};
    !matches!(reason, Interrupted | LeftToFirst | MaxStates | MaxTime)
}

//! The run of any process but the first, which shows no result and writes no file.

use std::sync::Arc;

use tlars_check::{Incomplete, Peers};
use tlars_cluster::{Cluster, Ending};
use tlars_run::report::{Cut, Finding, Report};
use tlars_run::run::{Event, Job, Membership};
use tlars_syntax::printable;

use super::Member;
use crate::cli::console;
use crate::cli::watchdog::Watchdog;

/// Gives the exit code, which is the first's.
pub(in crate::cli) fn assist(mut job: Job, member: &Arc<Member>) -> u8 {
    let (printer, own) = (job.printer.clone(), member.clone());
    // The first shows what constants and assumptions print, and they are evaluated before meeting.
    job.printer = Arc::new(move |text| {
        if own.cluster().is_some() {
            printer(text);
        }
    });
    let own = member.clone();
    let watchdog =
        Watchdog::start(&job, Some(member.clone()), move |report, _| complain(report, &own));
    // The first hears of a doubt from here only at the end, which may be far off.
    let run = watchdog.run(&job, &|event| {
        if let (Event::Warning(warning, _), Some(cluster)) = (event, member.cluster())
            && warning.doubt_kind().is_some()
        {
            let process = cluster.name(cluster.rank());
            console::note(&printable(&format!("doubt, from {process}: {warning}")));
        }
    });
    watchdog.dismiss(run);
    let code = member.finish(run.report.exit_code());
    complain(&run.report, member);
    code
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
    match (ending, &report.cut) {
        (Some(Ending::Failed { failure, .. }), _) => say(&failure),
        (Some(Ending::Interrupted), _) => {}
        (_, Some(Cut::Incomplete(reason))) if is_error(reason) => say(reason),
        _ => {}
    }
}

fn is_error(reason: &Incomplete) -> bool {
    use Incomplete::{Interrupted, LeftToFirst, MaxStates, MaxTime};
    !matches!(reason, Interrupted | LeftToFirst | MaxStates | MaxTime)
}

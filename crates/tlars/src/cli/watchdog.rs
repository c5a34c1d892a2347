//! Makes signals and the time limit take effect, whatever the specification is doing.
//!
//! A thread stands by, and if a run that has been told to stop has not done so soon, reports the
//! last counts heard and ends the process. It does the same for a run that has no memory to go on
//! with.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{mem, process, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use tlars_check::Incomplete;
use tlars_run::exit;
use tlars_run::report::Report;
use tlars_run::run::{self, Job, Journal, Reporter};
use tlars_world::{Phase, StopToken};

use super::cluster::Member;
use super::out_of_memory;

/// How long a run has to stop by itself. One request may also come as several signals within this
/// time, such as to the process and to its group.
const GRACE: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long the last report may take. Its stream may be a pipe that nobody reads.
const REPORT_TIME: Duration = Duration::from_millis(500);

struct Watchdog {
    stop: StopToken,
    journal: Arc<Journal>,
    member: Option<Arc<Member>>,
}

/// Runs a job to its end, or ends the process. Gives the exit code too.
pub(super) fn run(
    job: Job,
    member: Option<Arc<Member>>,
    reporter: impl Reporter + 'static,
) -> (&'static Report, u8) {
    let (stop, signal) = (job.stop.clone(), Arc::<AtomicBool>::default());
    let journal = Journal::new(job, Arc::new(reporter));
    let flags = [stop.interrupt_flag().clone(), signal.clone()];
    let watchdog = Watchdog { stop, journal: journal.clone(), member: member.clone() };
    // Without the thread, signals keep their default effect, which at least is prompt.
    if thread::Builder::new().spawn(move || watchdog.stand_by(&signal)).is_ok() {
        flags.iter().for_each(raise_on_stop);
        out_of_memory::leave_to_watchdog();
    }
    let (report, program) = run::run(&journal, tlars_value::Store::new());
    mem::forget(program);
    let code = report.exit_code();
    (Box::leak(Box::new(report)), member.map_or(code, |member| member.finish(code)))
}

/// The one way to end the process without returning from `main`.
pub(super) fn exit_now(code: u8) -> ! {
    tlars_memory::release_last_reserve();
    tlars_world::discard_drafts();
    process::exit(code.into())
}

impl Watchdog {
    fn stand_by(&self, signal: &AtomicBool) -> ! {
        let stop = &self.stop;
        let (mut first_signal, mut first_due, mut waited_until) = (None, None, Duration::ZERO);
        let mut is_asked_twice = false;
        loop {
            thread::sleep(POLL_INTERVAL);
            let now = stop.elapsed();
            if signal.swap(false, Ordering::Relaxed) {
                is_asked_twice |= now - *first_signal.get_or_insert(now) >= GRACE;
            }
            let request = match () {
                () if out_of_memory::is_stranded() => self.abandon(Incomplete::MemoryRefused),
                () if stop.is_interrupted() => Incomplete::Interrupted,
                () if stop.is_overdue() => Incomplete::MaxTime,
                () => {
                    waited_until = now;
                    continue;
                }
            };
            let is_late = now - *first_due.get_or_insert(now) >= GRACE;
            let cluster = self.member.as_deref().and_then(Member::cluster);
            let is_excused = cluster.is_some_and(|it| it.excuses_delay(&request, is_late));
            // An interrupt may stand for another process's failure, or for its time limit.
            let reason = cluster.and_then(|it| it.reason_to_stop()).unwrap_or(request);
            // A search that has lost a process will write no checkpoint.
            if is_excused || is_request(&reason) && stop.is_worth_waiting_for() {
                waited_until = now;
            } else if !is_asked_twice || stop.phase() != Phase::Replaying {
                waited_until = waited_until.max(stop.last_progress());
            }
            if now > waited_until + GRACE {
                self.abandon(reason);
            }
        }
    }

    fn abandon(&self, reason: Incomplete) -> ! {
        tlars_memory::release_last_reserve();
        let trouble = (!is_request(&reason)).then(|| reason.to_string());
        let report = self.journal.abandon(reason);
        let is_stranded = out_of_memory::is_stranded();
        let otherwise = if is_stranded { exit::INCOMPLETE } else { exit::INTERRUPTED };
        let code = report.as_ref().map_or(otherwise, Report::exit_code);
        let (journal, (done, wait)) = (self.journal.clone(), mpsc::channel());
        _ = thread::Builder::new().spawn(move || {
            journal.show_abandoned(report?);
            done.send(()).ok()
        });
        // The report may have found no memory, or a stream that a stranded thread has locked.
        if wait.recv_timeout(REPORT_TIME).is_err() && out_of_memory::is_stranded() {
            out_of_memory::complain();
        }
        exit_now(self.member.as_ref().map_or(code, |member| member.abandon(trouble, code)))
    }
}

fn is_request(reason: &Incomplete) -> bool {
    matches!(reason, Incomplete::Interrupted | Incomplete::MaxTime)
}

/// Has each signal that asks a run to stop raise `flag` instead of ending the process.
pub(super) fn raise_on_stop(flag: &Arc<AtomicBool>) {
    #[cfg(not(unix))]
    let of_terminal = [SIGINT].into_iter();
    // `nohup`, and a script's `&`, shield a run from its terminal by having it ignore these.
    #[cfg(unix)]
    let of_terminal = [SIGINT, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    for signal in of_terminal.chain([SIGTERM]) {
        let _ = signal_hook::flag::register(signal, flag.clone());
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeroes are a valid `sigaction`. Given no new action, the call only fills in the old.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

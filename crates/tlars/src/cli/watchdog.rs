//! Makes signals and the time limit take effect, whatever the specification is doing.
//!
//! A search looks for them between states, stops in good order and writes its checkpoint. But one
//! evaluation can take for ever, and looking within it would slow every other. So a thread stands
//! by, and if the run has not stopped soon, reports the last counts heard and ends the process.
//! It does the same for a run that has no memory to go on with.

mod cluster;
mod signals;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};
use std::{process, thread};

use tlars_check::{Counts, Incomplete, Progress, SimulationCounts};
use tlars_run::exit;
use tlars_run::report::{Cut, Report, Tally};
use tlars_run::run::{self, Event, FinishedRun, Job, Listener, Mode};
use tlars_syntax::Diagnostic;
use tlars_world::StopToken;

use super::cluster::Member;
use super::out_of_memory;
use cluster::ClusterWatch;
use signals::Insistence;

/// How long a run has to stop by itself.
const GRACE: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long the last report may take. Its stream may be a pipe that nobody reads.
const REPORT_TIME: Duration = Duration::from_millis(500);

/// Prints the report of a run that had to be abandoned, after a warning that has not been shown.
pub(super) trait Show: FnOnce(&Report, Option<&Diagnostic>) + Send + 'static {}

impl<F: FnOnce(&Report, Option<&Diagnostic>) + Send + 'static> Show for F {}

pub(super) struct Watchdog(Arc<Watch>);

struct Watch {
    stop: StopToken,
    started: Instant,
    checkpoints: Option<PathBuf>,
    seed: u64,
    cluster: ClusterWatch,
    status: Mutex<LastStatus>,
}

/// The last that was heard of the run.
struct LastStatus {
    /// What to say if the run is abandoned. It is taken once the run says something itself.
    report: Option<Report>,
    time_limit: Option<Duration>,
    /// When a counterexample last came a step closer, from which the time limit then counts.
    last_replay_step: Option<Instant>,
    /// When the run was first seen to be due to stop, or last made progress in stopping.
    stopping_since: Option<Instant>,
    insistence: Insistence,
}

impl Watchdog {
    /// Makes the job heed signals.
    pub(super) fn start(job: &Job, member: Option<Arc<Member>>, show: impl Show) -> Self {
        let interrupt = job.stop.interrupt_flag();
        let (checkpoints, tally) = match &job.mode {
            Mode::Search(search) => (search.checkpoint.clone(), Tally::Search(Counts::default())),
            Mode::Simulation(_) => {
                (None, Tally::Simulation { seed: job.seed, counts: SimulationCounts::default() })
            }
        };
        let watch = Arc::new(Watch {
            stop: job.stop.clone(),
            started: Instant::now(),
            checkpoints: checkpoints.map(|checkpoints| checkpoints.folder),
            seed: job.seed,
            cluster: ClusterWatch::of(member),
            status: Mutex::new(LastStatus {
                report: Some(Report { tally: Some(tally), ..Report::new(&job.request.spec) }),
                time_limit: job.stop.time_left(),
                last_replay_step: None,
                stopping_since: None,
                insistence: Insistence::default(),
            }),
        });
        let guard = watch.clone();
        // Without the thread, signals keep their default effect, which at least is prompt.
        if thread::Builder::new().spawn(move || guard.stand_by(show)).is_ok() {
            signals::raise_on_stop(interrupt);
            signals::raise_on_stop(&watch.status().insistence.signal);
            out_of_memory::set_watched(true);
        }
        Self(watch)
    }

    /// The run is never freed: the operating system takes its memory back far faster.
    pub(super) fn run(&self, job: &Job, listener: Listener) -> &'static mut FinishedRun {
        let run = run::run(job, tlars_value::Store::new(), &|event| {
            self.0.hear(&event);
            listener(event);
        });
        self.0.status().time_limit = None;
        Box::leak(Box::new(run))
    }

    /// Call this before printing the run's own report, so that there are never two.
    pub(super) fn dismiss(self, run: &mut FinishedRun) {
        // Unlike memory, a scratch folder would outlast the process.
        run.states = None;
        let mut status = self.0.status();
        (status.report, status.stopping_since) = (None, None);
        out_of_memory::set_watched(false);
    }
}

impl Watch {
    fn hear(&self, event: &Event) {
        let status = &mut *self.status();
        let Some(report) = &mut status.report else { return };
        // A check that starts past the limit was asked for, or else ends at once.
        if matches!(event, Event::Search(Progress::CheckingLiveness(_))) {
            status.time_limit.take_if(|limit| self.started.elapsed() >= *limit);
        }
        match *event {
            Event::Loaded(..)
            | Event::Suspicion(..)
            | Event::Search(Progress::Level(_) | Progress::Forgetting) => {}
            Event::Warning(warning, sources) => {
                if report.warnings.is_empty() && report.doubts.is_empty() {
                    report.sources = sources.clone();
                }
                report.add_warning(warning.clone());
            }
            Event::Search(Progress::Checkpointed(counts)) => {
                report.tally = Some(Tally::Search(counts));
                report.checkpointed = Some(counts);
                report.resumable_from.clone_from(&self.checkpoints);
                status.stopping_since = None;
            }
            Event::Search(
                Progress::Searching(counts)
                | Progress::Resumed(counts)
                | Progress::Spilling(counts)
                | Progress::CheckingLiveness(counts),
            ) => report.tally = Some(Tally::Search(counts)),
            Event::Simulation(counts) => {
                report.tally = Some(Tally::Simulation { seed: self.seed, counts });
            }
            Event::Explored => status.stopping_since = None,
            // A violation that has been found is worth the wait. Each step repeats work that fitted
            // in the time limit, so only one that outlasts the whole limit is stuck.
            Event::Search(Progress::Replaying) => {
                status.last_replay_step = Some(Instant::now());
                if !status.insistence.is_seen() {
                    status.stopping_since = None;
                }
                if self.cluster.leaves_replay_to_another() {
                    status.time_limit = None;
                }
            }
            // The limit is on the search.
            Event::Auditing => status.time_limit = None,
        }
    }

    fn stand_by(&self, show: impl Show) -> ! {
        loop {
            thread::sleep(POLL_INTERVAL);
            let mut status = self.status();
            status.insistence.poll();
            let Some(reason) = self.reason_to_stop(&status) else { continue };
            let is_excused = self.cluster.excuses_delay(&reason);
            let reason = self.cluster.true_reason(reason);
            // A search that has lost a thread or a process will write no checkpoint.
            if is_excused || is_request(&reason) && self.stop.is_worth_waiting_for() {
                status.stopping_since = None;
                continue;
            }
            let is_overdue =
                status.stopping_since.get_or_insert_with(Instant::now).elapsed() >= GRACE;
            if is_overdue || matches!(reason, Incomplete::MemoryRefused) {
                // The lock stays held, so the run cannot go on to print a report of its own.
                self.abandon(&mut status, reason, show);
            }
        }
    }

    /// The first that applies.
    fn reason_to_stop(&self, status: &LastStatus) -> Option<Incomplete> {
        let elapsed = status.last_replay_step.unwrap_or(self.started).elapsed();
        let is_late = status.time_limit.is_some_and(|limit| elapsed >= limit);
        let reasons = [
            // Once the run prints its own report, a stranded thread speaks for itself.
            (out_of_memory::is_stranded() && status.report.is_some())
                .then_some(Incomplete::MemoryRefused),
            self.stop.is_interrupted().then_some(Incomplete::Interrupted),
            is_late.then_some(Incomplete::MaxTime),
        ];
        reasons.into_iter().flatten().next()
    }

    fn abandon(&self, status: &mut LastStatus, reason: Incomplete, show: impl Show) -> ! {
        tlars_memory::release_last_reserve();
        let (mut code, leave) = (exit::INTERRUPTED, self.cluster.leave(&reason));
        if let Some(mut report) = status.report.take() {
            let caveat = status.last_replay_step.map(|_| {
                Diagnostic::warning(
                    "a violation or an error was found, but could not be shown in time",
                )
            });
            report.warnings.extend(caveat.clone());
            let cut = Some(Cut::Incomplete(reason));
            let report = Report { cut, elapsed: self.started.elapsed(), ..report };
            code = report.exit_code();
            let (done, wait) = mpsc::channel();
            let _ = thread::Builder::new().spawn(move || {
                show(&report, caveat.as_ref());
                done.send(())
            });
            // The report may have found no memory, or a stream that a stranded thread has locked.
            if wait.recv_timeout(REPORT_TIME).is_err() && out_of_memory::is_stranded() {
                out_of_memory::complain();
            }
        }
        tlars_operators::discard_drafts();
        process::exit(leave(code).into())
    }

    fn status(&self) -> MutexGuard<'_, LastStatus> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_request(reason: &Incomplete) -> bool {
    matches!(reason, Incomplete::Interrupted | Incomplete::MaxTime)
}

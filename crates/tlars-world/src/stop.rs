//! The one way to stop a run.
//!
//! Work looks at the token between states, and stops in good order. But one evaluation can take for
//! ever, and looking within it would slow every other. So the token also lets another thread tell a
//! run that is slow to stop from one that may never.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tlars_memory::was_refused;

use crate::{Native, World};

/// Joins an interrupt, a time limit and a refusal of memory. All copies are one token.
#[derive(Clone)]
pub struct StopToken(Arc<Shared>);

struct Shared {
    world: Arc<dyn World>,
    started: Duration,
    limit: Option<Duration>,
    interrupt: Arc<AtomicBool>,
    is_set: AtomicBool,
    has_checkpoints: AtomicBool,
    /// Counted only while there are checkpoints.
    calls_out: AtomicUsize,
    course: Mutex<Course>,
}

/// The times are since the start.
#[derive(Default)]
struct Course {
    phase: Phase,
    last_progress: Duration,
    /// When the run counts as stuck, if it has not ended.
    due: Option<Duration>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StopReason {
    Interrupted,
    MemoryRefused,
    OutOfTime,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Working,
    /// Entered at each step towards the trace of a violation, which is worth the wait. A step
    /// repeats work that fitted in the time limit, so only one that outlasts the limit is stuck.
    Replaying,
    /// The time limit is not meant for what is left to do.
    Untimed,
}

/// The call lasts until this is dropped.
#[must_use]
pub struct CallOut<'a>(Option<&'a AtomicUsize>);

impl StopToken {
    /// The time counts from now.
    pub fn new(world: Arc<dyn World>, limit: Option<Duration>, interrupt: Arc<AtomicBool>) -> Self {
        let course = Mutex::new(Course { due: limit, ..Course::default() });
        let (started, (is_set, has_checkpoints, calls_out)) = (world.clock(), Default::default());
        Self(Arc::new(Shared {
            world,
            started,
            limit,
            interrupt,
            is_set,
            has_checkpoints,
            calls_out,
            course,
        }))
    }

    /// A token with a limit of its own, and the same interrupt.
    #[must_use]
    pub fn with_limit(&self, limit: Option<Duration>) -> Self {
        Self::new(self.0.world.clone(), limit, self.0.interrupt.clone())
    }

    pub fn reason(&self) -> Option<StopReason> {
        if self.is_interrupted() {
            Some(StopReason::Interrupted)
        } else if was_refused() {
            Some(StopReason::MemoryRefused)
        } else {
            self.is_out_of_time().then_some(StopReason::OutOfTime)
        }
    }

    /// Sets the flag for good if there is a reason, so that work need not read the clock.
    pub fn look(&self) {
        self.0.is_set.fetch_or(self.reason().is_some(), Relaxed);
    }

    pub fn flag(&self) -> &AtomicBool {
        &self.0.is_set
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        self.0.is_set.load(Relaxed)
    }

    /// Why the flag is set. Whoever raised the interrupt may have lowered it since.
    pub fn cause(&self) -> StopReason {
        self.reason().unwrap_or(StopReason::Interrupted)
    }

    /// Fails if any thread may have cut its work short, or the interrupt or a refusal has just come.
    pub fn check(&self) -> Result<(), StopReason> {
        let must_stop = self.is_set() || self.is_interrupted() || was_refused();
        if must_stop { Err(self.cause()) } else { Ok(()) }
    }

    pub fn interrupt(&self) {
        self.0.interrupt.store(true, Relaxed);
    }

    pub fn interrupt_flag(&self) -> &Arc<AtomicBool> {
        &self.0.interrupt
    }

    pub fn is_interrupted(&self) -> bool {
        self.0.interrupt.load(Relaxed)
    }

    pub fn elapsed(&self) -> Duration {
        self.0.world.clock() - self.0.started
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.0.limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    pub fn is_out_of_time(&self) -> bool {
        self.time_left() == Some(Duration::ZERO)
    }

    pub fn enter(&self, phase: Phase) {
        let (now, mut course) = (self.elapsed(), self.course());
        let due = match phase {
            Phase::Working => course.due,
            Phase::Replaying => course.due.and(self.0.limit).map(|it| it.saturating_add(now)),
            Phase::Untimed => None,
        };
        *course = Course { phase, last_progress: now, due };
    }

    pub fn phase(&self) -> Phase {
        self.course().phase
    }

    /// When a phase was last entered.
    pub fn last_progress(&self) -> Duration {
        self.course().last_progress
    }

    /// Whether the run has had all the time that its phase allows.
    pub fn is_overdue(&self) -> bool {
        self.course().due.is_some_and(|due| self.elapsed() >= due)
    }

    pub fn set_has_checkpoints(&self, has_checkpoints: bool) {
        self.0.has_checkpoints.store(has_checkpoints, Relaxed);
    }

    /// Marks a stretch of code that may never end, such as an evaluation. To close a large file,
    /// sort a table or write a checkpoint can take minutes, but it ends.
    #[inline]
    pub fn call_out(&self) -> CallOut<'_> {
        let calls = self.0.has_checkpoints.load(Relaxed).then_some(&self.0.calls_out);
        CallOut(calls.inspect(|calls| _ = calls.fetch_add(1, Relaxed)))
    }

    /// Whether a search that has been told to stop is sure to come to its last checkpoint.
    pub fn is_worth_waiting_for(&self) -> bool {
        self.0.has_checkpoints.load(Relaxed) && self.0.calls_out.load(Relaxed) == 0
    }

    fn course(&self) -> MutexGuard<'_, Course> {
        self.0.course.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for StopToken {
    fn default() -> Self {
        Self::new(Arc::new(Native), None, Arc::default())
    }
}

impl Drop for CallOut<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(calls) = self.0 {
            calls.fetch_sub(1, Relaxed);
        }
    }
}

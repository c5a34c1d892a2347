//! Threads with stacks deep enough for evaluation, and the signal that stops them.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};
use tlars_memory::{has_room_for, was_refused};

use crate::activity::{Activity, CallOut};
use crate::stacks::{most_workers, thread_stack_bytes};
use crate::{Incomplete, SearchError, Shape, Verdict};

/// What else a thread maps as it starts: guard pages, and a stack for signals.
const BYTES_BESIDE_STACK: usize = 64 << 10;
const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// How often a caller hears of progress.
pub(crate) const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Joins an interrupt, a time limit and a refusal of memory into one flag that stays set.
pub(crate) struct Halt {
    flag: AtomicBool,
    interrupt: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    activity: Arc<Activity>,
}

impl Halt {
    pub(crate) fn new(interrupt: Option<Arc<AtomicBool>>, max_time: Option<Duration>) -> Self {
        let deadline = max_time.and_then(|time| Instant::now().checked_add(time));
        Self { flag: AtomicBool::new(false), interrupt, deadline, activity: Arc::default() }
    }

    pub(crate) fn showing(self, activity: Arc<Activity>) -> Self {
        Self { activity, ..self }
    }

    /// Marks a stretch of code that may never look at the flag.
    #[inline]
    pub(crate) fn call_out(&self) -> CallOut<'_> {
        self.activity.call_out()
    }

    /// Runs `work` on a thread with a deep stack, while this thread watches for a reason to halt.
    /// The stack leaves room for those of `workers` more.
    pub(crate) fn watch<T: Send>(
        &self,
        workers: usize,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, StartFailure> {
        self.look();
        let stack = stack_for(1, workers)?;
        thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let builder = thread::Builder::new().stack_size(stack);
            let thread = builder.spawn_scoped(scope, || {
                let _running = running;
                work()
            });
            let thread = thread.map_err(StartFailure::Other)?;
            while finished.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                self.look();
            }
            Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.flag
    }

    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// Fails if any thread may have cut its work short, or the interrupt or a refusal has just come.
    pub(crate) fn check(&self) -> Result<(), Incomplete> {
        if self.is_set() || self.interrupted() || was_refused() {
            Err(self.reason())
        } else {
            Ok(())
        }
    }

    pub(crate) fn reason(&self) -> Incomplete {
        if self.interrupted() {
            Incomplete::Interrupted
        } else if was_refused() {
            Incomplete::MemoryRefused
        } else if self.expired() {
            Incomplete::MaxTime
        } else {
            Incomplete::Interrupted
        }
    }

    fn look(&self) {
        if self.interrupted() || self.expired() || was_refused() {
            self.flag.store(true, Ordering::Relaxed);
        }
    }

    fn interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    fn expired(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

pub(crate) fn worker_count(asked: usize, shape: Shape) -> usize {
    let wanted = match asked {
        _ if shape.sequential => 1,
        0 => thread::available_parallelism().map_or(1, usize::from),
        asked => asked,
    };
    wanted.min(most_workers())
}

pub(crate) fn pool(workers: usize) -> Result<ThreadPool, StartFailure> {
    let builder =
        ThreadPoolBuilder::new().num_threads(workers).stack_size(stack_for(workers, workers)?);
    let pool = builder.thread_name(|index| format!("worker {index}")).build();
    pool.map_err(|error| StartFailure::Other(io::Error::other(error)))
}

/// Looks for room beforehand, since the system gives one error for too little memory and for too
/// many threads.
fn stack_for(new_threads: usize, workers: usize) -> Result<usize, StartFailure> {
    let stack = thread_stack_bytes(workers);
    let bytes = new_threads.saturating_mul(stack + BYTES_BESIDE_STACK);
    if has_room_for(bytes) { Ok(stack) } else { Err(StartFailure::NoRoom) }
}

/// Why a thread could not be started.
pub(crate) enum StartFailure {
    NoRoom,
    Other(io::Error),
}

impl<Fault> From<StartFailure> for Verdict<Fault> {
    fn from(failure: StartFailure) -> Self {
        match failure {
            StartFailure::NoRoom => Self::Incomplete(Incomplete::MemoryRefused),
            StartFailure::Other(error) => Self::Error(SearchError::Threads(error)),
        }
    }
}

/// Does `work` on every item. Each of the `thread_states` belongs to one thread, which takes the next
/// item whenever it is free. With more than one, this must be called within a [`pool`].
pub(crate) fn share<ThreadState: Send, Item>(
    thread_states: &mut [ThreadState],
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(&mut ThreadState, Item) + Sync,
) {
    let (own, others) = thread_states.split_first_mut().expect("there is at least one worker");
    if others.is_empty() {
        return items.for_each(|item| work(own, item));
    }
    let items = Mutex::new(items);
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain =
        |thread: &mut ThreadState| std::iter::from_fn(next).for_each(|item| work(thread, item));
    rayon::in_place_scope(|scope| {
        for thread in others {
            scope.spawn(|_| drain(thread));
        }
        drain(own);
    });
}

//! Threads with stacks deep enough for evaluation, and the signal that stops them.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Incomplete, SearchError, Shape};

/// The stack of whatever evaluates a specification. It is address space rather than memory: only
/// the pages that a recursion reaches are ever touched.
pub const STACK_BYTES: usize = 256 << 20;
const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// How often a caller hears of progress.
pub(crate) const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Joins an interrupt and a time limit into one flag that stays set.
pub(crate) struct Halt {
    flag: AtomicBool,
    interrupt: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
}

impl Halt {
    pub(crate) fn new(interrupt: Option<Arc<AtomicBool>>, max_time: Option<Duration>) -> Self {
        let deadline = max_time.and_then(|time| Instant::now().checked_add(time));
        Self { flag: AtomicBool::new(false), interrupt, deadline }
    }

    /// Runs `work` on a thread with a deep stack, while this thread watches for a reason to halt.
    pub(crate) fn watch<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, SearchError> {
        self.look();
        thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                let _running = running;
                work()
            });
            let thread = thread.map_err(SearchError::Threads)?;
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

    /// Fails if any thread may have cut its work short, or the interrupt has just come.
    pub(crate) fn check(&self) -> Result<(), Incomplete> {
        if self.is_set() || self.interrupted() { Err(self.reason()) } else { Ok(()) }
    }

    pub(crate) fn reason(&self) -> Incomplete {
        if self.expired() && !self.interrupted() {
            Incomplete::MaxTime
        } else {
            Incomplete::Interrupted
        }
    }

    fn look(&self) {
        if self.interrupted() || self.expired() {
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
    match asked {
        _ if shape.sequential => 1,
        0 => thread::available_parallelism().map_or(1, usize::from),
        asked => asked,
    }
}

pub(crate) fn pool(workers: usize) -> Result<ThreadPool, SearchError> {
    let builder = ThreadPoolBuilder::new().num_threads(workers).stack_size(STACK_BYTES);
    let pool = builder.thread_name(|index| format!("worker {index}")).build();
    pool.map_err(|error| SearchError::Threads(io::Error::other(error)))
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

//! Threads with stacks deep enough for evaluation.

use std::io;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};
use tlars_memory::has_room_for;
use tlars_world::{StopToken, World};

use crate::stacks::{most_workers, thread_stack_bytes};
use crate::{Conclusion, Incomplete, SearchError, Shape};

/// What else a thread maps as it starts: guard pages, and a stack for signals.
const BYTES_BESIDE_STACK: usize = 64 << 10;

/// How often a caller hears of progress.
pub(crate) const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Runs `work` on a deep stack, while this thread looks for a reason to stop. The stack leaves room
/// for those of `workers` more.
pub(crate) fn watch<T: Send>(
    world: &dyn World,
    stop: &StopToken,
    workers: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, StartFailure> {
    stop.look();
    let mut result = None;
    let work = Box::new(|| result = Some(work()));
    world
        .run_watched(stack_for(1, workers)?, work, &|| stop.look())
        .map_err(StartFailure::Other)?;
    Ok(result.expect("the work has been done"))
}

pub(crate) fn worker_count(world: &dyn World, asked: usize, shape: Shape) -> usize {
    let wanted = match asked {
        _ if shape.sequential => 1,
        0 => world.cores(),
        asked => asked,
    };
    wanted.min(most_workers())
}

pub(crate) fn pool(world: &dyn World, workers: usize) -> Result<ThreadPool, StartFailure> {
    let stack = stack_for(workers, workers)?;
    let pool = ThreadPoolBuilder::new().num_threads(workers).spawn_handler(|thread| {
        world.spawn(format!("worker {}", thread.index()), stack, Box::new(|| thread.run()))
    });
    pool.build().map_err(|error| StartFailure::Other(io::Error::other(error)))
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

impl<Fault> From<StartFailure> for Conclusion<Fault> {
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

/// The same for work that can fail. After a failure, no further item is begun.
pub(crate) fn try_share<ThreadState: Send, Item, Error: Send + Sync>(
    thread_states: &mut [ThreadState],
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(&mut ThreadState, Item) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let failure = OnceLock::new();
    share(thread_states, items.take_while(|_| failure.get().is_none()), |thread, item| {
        work(thread, item).unwrap_or_else(|error| drop(failure.set(error)));
    });
    failure.into_inner().map_or(Ok(()), Err)
}

//! A search whose result is that of one thread taking one state at a time.
//!
//! The `driver` takes a level in `batches` small enough to stay in cache, and a batch in chunks of
//! consecutive states. Threads expand chunks, find which successors are new, and check those
//! (`chunk`). Nothing counts until the chunks enter the `ledger` in order, which stops exactly
//! where a single thread would have. So the sizes of batches and chunks may follow the clock
//! (`sizer`) without showing in any result.
//!
//! The states `seen` are kept in one of two ways. They are `exact` while all values fit in
//! `memory`, and `fingerprinted` past that or when processes share the search.

mod batches;
mod chunk;
mod conclude;
mod driver;
mod exact;
mod fingerprinted;
mod history;
mod labelling;
mod ledger;
mod memory;
mod observed;
mod replay;
mod resume;
mod seen;
mod setting;
mod sizer;

use tlars_world::StopReason;

use crate::observer::Observers;
use crate::threads::{self, StartFailure};
use crate::{
    Conclusion, Counterexample, DiskError, Incomplete, Observer, Options, ProcessFailure,
    SearchError, SearchResult, System,
};
use driver::Search;
pub use history::History;
use setting::Setting;

/// Explores the system's reachable states, until they run out or something is wrong.
pub fn search<S: System>(system: &S, options: Options<'_>) -> SearchResult<S::Fault> {
    search_observed(system, options, Vec::new())
}

/// In a shared search, observers see only the states of their own process.
pub fn search_observed<S: System>(
    system: &S,
    options: Options<'_>,
    observers: Vec<&mut (dyn Observer<S> + '_)>,
) -> SearchResult<S::Fault> {
    let (world, stop) = (&*options.world, &options.stop);
    let workers = threads::worker_count(world, options.workers, system.shape());
    let result = threads::watch(world, stop, workers, || {
        let setting = Setting::new(system, &options, workers);
        let run = || Ok(Search::new(&setting, Observers::new(system, observers))?.run());
        // The check of liveness would otherwise start a pool of its own.
        match setting.workers > 1 || options.temporal.is_some() {
            true => threads::pool(world, setting.workers)?.install(run),
            false => run(),
        }
    });
    stop.set_has_checkpoints(false);
    let result = result.unwrap_or_else(|failure| Err(failure.into()));
    result.unwrap_or_else(|stop: Stop| SearchResult::new(stop.into(), system.shape()))
}

/// Why a search ends before it is complete.
pub(crate) enum Stop {
    /// It is in the ledger.
    Violation,
    Liveness(Counterexample),
    Incomplete(Incomplete),
    Error(SearchError),
}

impl<Fault> From<Stop> for Conclusion<Fault> {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Liveness(counterexample) => Self::Liveness(counterexample),
            Stop::Incomplete(reason) => Self::Incomplete(reason),
            Stop::Error(error) => Self::Error(error),
            // One that the ledger has is explained from there.
            Stop::Violation => Self::Error(SearchError::Replay { state: 0 }),
        }
    }
}

impl From<StopReason> for Stop {
    fn from(reason: StopReason) -> Self {
        Self::Incomplete(reason.into())
    }
}

impl From<Incomplete> for Stop {
    fn from(reason: Incomplete) -> Self {
        Self::Incomplete(reason)
    }
}

impl From<DiskError> for Stop {
    fn from(error: DiskError) -> Self {
        Self::Incomplete(error.into())
    }
}

impl From<ProcessFailure> for Stop {
    fn from(failure: ProcessFailure) -> Self {
        Self::Incomplete(failure.into())
    }
}

impl From<StartFailure> for Stop {
    fn from(failure: StartFailure) -> Self {
        match failure {
            StartFailure::NoRoom => Incomplete::MemoryRefused.into(),
            StartFailure::Other(error) => SearchError::Threads(error).into(),
        }
    }
}

impl From<SearchError> for Stop {
    fn from(error: SearchError) -> Self {
        Self::Error(error)
    }
}

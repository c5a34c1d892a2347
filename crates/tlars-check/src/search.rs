//! A search whose result is that of one thread taking one state at a time.
//!
//! A level is taken in *batches* small enough to stay in cache, and a batch in *chunks* of
//! consecutive states. Threads expand chunks, then find which successors are new, then check
//! those (`chunk`). Nothing counts until the chunks' `findings` enter the `ledger` in order, which
//! stops exactly where a single thread would have. So the sizes of batches and chunks may follow
//! the clock (`sizer`) without showing in any result.
//!
//! The two kinds of search differ in how they keep states. The `exact` one compares their codes,
//! and so must keep all values. The `fingerprinted` one takes over from it when those no longer
//! fit, and is the one that processes can share.

mod chunk;
mod exact;
mod findings;
mod fingerprinted;
mod labelling;
mod ledger;
mod setting;
mod sizer;
mod swelling;

use tlars_world::StopReason;

use crate::checkpoint::is_fingerprinted;
use crate::threads::{self, StartFailure};
use crate::{
    Counterexample, Counts, DiskError, Incomplete, Options, Outcome, ProcessFailure, SearchError,
    States, System, Verdict,
};
use exact::Exact;
use fingerprinted::Fingerprinted;
use ledger::Ledger;
use setting::Setting;

/// Explores the system's reachable states, until they run out or something is wrong.
pub fn search<S: System>(system: &S, options: Options<'_>) -> Outcome<S::Fault> {
    let (world, stop) = (&*options.world, &options.stop);
    let workers = threads::worker_count(world, options.workers, system.shape());
    let outcome = threads::watch(world, stop, workers, || {
        let setting = Setting::new(system, &options, stop, workers);
        if options.peers.is_some() || options.resume.as_deref().is_some_and(is_fingerprinted) {
            return Fingerprinted::new(&setting).run(Fingerprinted::start);
        }
        match Exact::new(&setting).run() {
            exact::End::Outcome(outcome) => *outcome,
            exact::End::HandedOver(successor) => successor.run(Fingerprinted::take_over),
        }
    });
    stop.set_has_checkpoints(false);
    outcome.unwrap_or_else(|error| {
        let ledger = Ledger::<()>::new(system.shape(), &options);
        outcome_of(Vec::new(), Err(error.into()), Counts::default(), ledger, None)
    })
}

/// Why a search ends before it is complete.
enum Stop {
    /// It is in the ledger.
    Violation,
    Liveness(Counterexample),
    Incomplete(Incomplete),
    Error(SearchError),
}

impl Stop {
    fn into_verdict<Fault>(self) -> Verdict<Fault> {
        match self {
            Self::Liveness(counterexample) => Verdict::Liveness(counterexample),
            Self::Incomplete(reason) => Verdict::Incomplete(reason),
            Self::Error(error) => Verdict::Error(error),
            Self::Violation => unreachable!("violations are explained from the ledger"),
        }
    }
}

/// `verdicts` are those of the ledger's violations.
fn outcome_of<Fault, Entry>(
    mut verdicts: Vec<Verdict<Fault>>,
    end: Result<(), Stop>,
    counts: Counts,
    ledger: Ledger<Entry>,
    states: Option<Box<States>>,
) -> Outcome<Fault> {
    let mut cut_short = None;
    match end {
        Ok(()) => {}
        Err(Stop::Violation) => assert!(!verdicts.is_empty(), "the violation has a verdict"),
        Err(Stop::Incomplete(reason)) if !verdicts.is_empty() => cut_short = Some(reason),
        Err(stop) => verdicts.push(stop.into_verdict()),
    }
    let mut verdicts = verdicts.into_iter();
    Outcome {
        verdict: verdicts.next().unwrap_or(Verdict::Complete),
        further_violations: verdicts.collect(),
        violations_left_out: ledger.left_out,
        cut_short,
        counts,
        coverage: ledger.coverage,
        vacuity: None,
        resumable: false,
        states,
    }
}

/// Whether the checkpoint of a search that is ending was `written`. If not, that is why it ends.
fn note_last_checkpoint(end: &mut Result<(), Stop>, written: Result<(), Stop>) -> bool {
    let Err(failure) = written else { return true };
    // The first failure of a disk or a process is the one that explains the rest.
    if !matches!(
        end,
        Err(Stop::Error(_) | Stop::Incomplete(Incomplete::Disk(_) | Incomplete::Process(_)))
    ) {
        *end = Err(failure);
    }
    false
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

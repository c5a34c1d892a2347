//! Random walks, for models too large to search.
//!
//! Each walk draws from a generator of its own, seeded by its number, and results are added up
//! in that order. So a seed gives the same walks and the same failure with any number of workers.

mod loops;
mod walk;

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};

use tlars_world::{Native, StopToken, World};

use crate::liveness::{Prepared, Problem};
use crate::observer::Observers;
use crate::threads::{self, REPORT_INTERVAL, share};
use crate::{Conclusion, Coverage, Observer, System, Trace, Vacuity};
use walk::{SharedWalks, Walker};

/// Runs of walks in a round, for each worker. More of them even out walks of unequal cost.
const RUNS_PER_WORKER: u64 = 8;

/// Checks every initial state, then walks from them, choosing among those of
/// [some successors](crate::Worker::some_successors) that leave a state and meet the constraints.
/// Observers see the walks of all threads, also some that come after a failing one.
pub fn simulate<S: System>(
    system: &S,
    options: SimulationOptions<'_>,
    observers: Vec<&mut (dyn Observer<S> + '_)>,
) -> Simulation<S::Fault> {
    let (world, stop) = (&*options.world, &options.stop);
    let mut total = Simulation::new(system.shape().actions);
    let workers = threads::worker_count(world, options.workers, system.shape());
    let finished = threads::watch(world, stop, workers, || {
        threads::pool(world, workers).map(|pool| {
            pool.install(|| take_walks(system, &options, observers, workers, &mut total))
        })
    });
    total.conclusion = match finished.and_then(|finished| finished) {
        Ok(conclusion) => conclusion.err().unwrap_or(Conclusion::Complete),
        Err(failure) => failure.into(),
    };
    total
}

#[derive(Clone)]
pub struct SimulationOptions<'a> {
    /// The number of threads. Zero means one for each core.
    pub workers: usize,
    /// The number of walks. Without it, only a violation or a limit ends the simulation.
    pub traces: Option<u64>,
    /// The most states in a walk.
    pub depth: u64,
    pub seed: u64,
    pub check_deadlock: bool,
    /// The temporal properties to check on the steps of each walk.
    pub temporal: Option<&'a Problem>,
    pub world: Arc<dyn World>,
    pub stop: StopToken,
    /// Called about ten times a second.
    pub progress: Option<&'a (dyn Fn(SimulationCounts) + Sync)>,
    /// Given each walk and its number, on the thread that took it.
    pub on_walk: Option<&'a (dyn Fn(u64, Trace) + Sync)>,
}

impl Default for SimulationOptions<'_> {
    fn default() -> Self {
        Self {
            workers: 0,
            traces: None,
            depth: 100,
            seed: 0,
            check_deadlock: true,
            temporal: None,
            world: Arc::new(Native),
            stop: StopToken::default(),
            progress: None,
            on_walk: None,
        }
    }
}

#[derive(Debug)]
pub struct Simulation<Fault> {
    /// `Complete` means only that every walk asked for was taken and found nothing.
    pub conclusion: Conclusion<Fault>,
    pub counts: SimulationCounts,
    /// Indexed by action. `found` counts the steps that walks took.
    pub coverage: Vec<Coverage>,
    /// Of the first walk that has one.
    pub vacuity: Option<Vacuity>,
}

/// `--json` gives these fields.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
pub struct SimulationCounts {
    /// The walks taken, a failing one included.
    pub traces: u64,
    /// The states on those walks.
    pub states: u64,
    pub generated: u64,
    /// The most states in one walk.
    pub depth: u64,
}

impl<Fault> Simulation<Fault> {
    fn new(actions: usize) -> Self {
        let coverage = vec![Coverage::default(); actions];
        Self {
            conclusion: Conclusion::Complete,
            counts: SimulationCounts::default(),
            coverage,
            vacuity: None,
        }
    }

    /// Adds the next run of walks, and fails with its conclusion if that ends the simulation.
    fn add(&mut self, run: Self) -> Result<(), Conclusion<Fault>> {
        self.counts.traces += run.counts.traces;
        self.counts.states += run.counts.states;
        self.counts.generated += run.counts.generated;
        self.counts.depth = self.counts.depth.max(run.counts.depth);
        self.vacuity = self.vacuity.take().or(run.vacuity);
        self.coverage.iter_mut().zip(&run.coverage).for_each(|(total, part)| total.add(part));
        if matches!(run.conclusion, Conclusion::Complete) { Ok(()) } else { Err(run.conclusion) }
    }
}

fn take_walks<S: System>(
    system: &S,
    options: &SimulationOptions,
    observers: Vec<&mut (dyn Observer<S> + '_)>,
    workers: usize,
    total: &mut Simulation<S::Fault>,
) -> Result<(), Conclusion<S::Fault>> {
    let shape = system.shape();
    let observers = (!observers.is_empty()).then(|| Mutex::new(Observers::new(system, observers)));
    let mut walkers: Vec<_> =
        (0..workers).map(|_| Walker::new(system, observers.as_ref())).collect();
    let initial = walkers[0].initial_states(&options.stop, &mut total.counts)?;
    let first_failure = AtomicU64::new(u64::MAX);
    let temporal = options.temporal.map(Prepared::new);
    let shared = SharedWalks { initial, options, temporal, first_failure };
    let walks = if shared.initial.is_empty() { 0 } else { options.traces.unwrap_or(u64::MAX) };

    let now = || options.world.clock();
    let (mut run_length, mut reported) = (1u64, now());
    while total.counts.traces < walks {
        let (first, started) = (total.counts.traces, now());
        let boundary = |run: u64| first.saturating_add(run * run_length).min(walks);
        // A sequential system must see the counts of all the walks before.
        let count = if shape.sequential { 1 } else { RUNS_PER_WORKER * workers as u64 };
        let mut runs: Vec<_> = (0..count).map(|_| None).collect();
        let before = total.counts;
        share(&mut walkers, (0..).zip(&mut runs), |walker, (run, result)| {
            *result = Some(walker.run(&shared, boundary(run)..boundary(run + 1), before));
        });
        runs.into_iter().flatten().try_for_each(|run| total.add(run))?;

        // A sequential system sees the counts, so its rounds must not follow the clock.
        if now() - started < REPORT_INTERVAL / 4 && !shape.sequential {
            run_length *= 2;
        }
        if let Some(listener) = options.progress.filter(|_| now() - reported >= REPORT_INTERVAL) {
            reported = now();
            listener(total.counts);
        }
    }
    Ok(())
}

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::{Coverage, System, Verdict};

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
    pub max_time: Option<Duration>,
    /// Stop as soon as this is true.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Called about ten times a second.
    pub progress: Option<&'a (dyn Fn(SimulationCounts) + Sync)>,
}

impl Default for SimulationOptions<'_> {
    fn default() -> Self {
        Self {
            workers: 0,
            traces: None,
            depth: 100,
            seed: 0,
            check_deadlock: true,
            max_time: None,
            interrupt: None,
            progress: None,
        }
    }
}

#[derive(Debug)]
pub struct Simulation<Fault> {
    /// `Complete` means only that every walk asked for was taken and found nothing.
    pub verdict: Verdict<Fault>,
    pub counts: SimulationCounts,
    /// Indexed by action. `found` counts the steps that walks took.
    pub coverage: Vec<Coverage>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct SimulationCounts {
    /// The walks taken, a failing one included.
    pub traces: u64,
    /// The states on those walks.
    pub states: u64,
    pub generated: u64,
    /// The most states in one walk.
    pub depth: u64,
}

pub fn simulate<S: System>(_system: &S, _options: SimulationOptions<'_>) -> Simulation<S::Fault> {
    unimplemented!()
}

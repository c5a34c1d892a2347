//! One thread's walks.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Simulation, SimulationCounts, SimulationOptions};
use crate::successors::SuccessorKind;
use crate::threads::Halt;
use crate::{ActionId, Checked, Code, Position, Shape, Step, Successors, Trace, Verdict, Worker};

/// What all walks share.
pub(super) struct SharedWalks<'a> {
    pub(super) initial: Vec<Box<[Code]>>,
    pub(super) options: &'a SimulationOptions<'a>,
    pub(super) halt: &'a Halt,
    /// The lowest number of a walk known to fail. Later walks no longer matter.
    pub(super) first_failure: AtomicU64,
}

#[repr(align(128))]
pub(super) struct Walker<W: Worker> {
    worker: W,
    shape: Shape,
    successors: Successors<W::Fault>,
    /// The states of the walk at hand, end to end, and the action that led to each.
    states: Vec<Code>,
    actions: Vec<Option<ActionId>>,
}

type Walked<W> = Result<(), Verdict<<W as Worker>::Fault>>;

impl<W: Worker> Walker<W> {
    pub(super) fn new(worker: W, shape: Shape) -> Self {
        let successors = Successors::new(shape);
        Self { worker, shape, successors, states: Vec::new(), actions: Vec::new() }
    }

    pub(super) fn initial_states(
        &mut self,
        halt: &Halt,
        counts: &mut SimulationCounts,
    ) -> Result<Vec<Box<[Code]>>, Verdict<W::Fault>> {
        let mut initial = Successors::new(self.shape);
        let result = self.worker.initial_states(&mut initial);
        counts.generated = initial.len() as u64;
        let states: Vec<Box<[Code]>> =
            (0..initial.recorded).map(|row| initial.state(row).into()).collect();
        for state in &states {
            halt.check().map_err(Verdict::Incomplete)?;
            self.start_at(state);
            self.check(*counts)?;
        }
        match initial.take_violations().next().map(|(_, fault)| fault).or(result.err()) {
            Some(fault) => Err(Verdict::Fault { fault, trace: Trace::new() }),
            None => Ok(states),
        }
    }

    /// Takes the walks with these numbers, up to one that fails.
    pub(super) fn run(
        &mut self,
        shared: &SharedWalks,
        walks: Range<u64>,
        before: SimulationCounts,
    ) -> Simulation<W::Fault> {
        let mut run = Simulation::new(self.shape.actions);
        for number in walks {
            let walked = self.walk(shared, number, before, &mut run);
            run.counts.traces += 1;
            run.counts.depth = run.counts.depth.max(self.actions.len() as u64);
            if let Err(verdict) = walked {
                shared.first_failure.fetch_min(number, Ordering::Relaxed);
                run.verdict = verdict;
                break;
            }
        }
        run
    }

    fn walk(
        &mut self,
        shared: &SharedWalks,
        number: u64,
        before: SimulationCounts,
        run: &mut Simulation<W::Fault>,
    ) -> Walked<W> {
        let mut random = Random::new(shared.options.seed, number);
        self.start_at(&shared.initial[random.below(shared.initial.len())]);
        run.counts.states += 1;
        let so_far = |run: &Simulation<W::Fault>| SimulationCounts {
            generated: before.generated + run.counts.generated,
            states: before.states + run.counts.states,
            traces: number + 1,
            ..before
        };
        loop {
            // What a walk after a failing one returns is never looked at.
            if shared.halt.is_set() || shared.first_failure.load(Ordering::Relaxed) < number {
                return Err(Verdict::Incomplete(shared.halt.reason()));
            }
            if self.actions.len() as u64 >= shared.options.depth {
                return Ok(());
            }
            self.expand(so_far(run), random.0.u64(..), run)?;
            if self.successors.is_empty() && shared.options.check_deadlock {
                return Err(Verdict::Deadlock { trace: self.trace() });
            }
            let row = random.below(self.successors.recorded);
            let steps = self.successors.steps.iter();
            let Some(step) =
                steps.filter(|step| step.successor_kind() == SuccessorKind::Recorded).nth(row)
            else {
                return Ok(());
            };
            run.coverage[step.action().0 as usize].found += 1;
            run.counts.states += 1;
            self.actions.push(Some(step.action()));
            self.states.extend_from_slice(self.successors.state(row));
            self.check(so_far(run))?;
        }
    }

    fn start_at(&mut self, state: &[Code]) {
        self.states.clear();
        self.states.extend_from_slice(state);
        self.actions.clear();
        self.actions.push(None);
    }

    fn expand(
        &mut self,
        counts: SimulationCounts,
        seed: u64,
        run: &mut Simulation<W::Fault>,
    ) -> Walked<W> {
        self.successors.clear();
        let state = &self.states[self.states.len() - self.shape.state_columns..];
        let result =
            self.worker.some_successors(state, &self.position(counts), seed, &mut self.successors);
        run.counts.generated += self.successors.len() as u64;
        for &step in &self.successors.steps {
            run.coverage[step.action().0 as usize].count(step, 1);
        }
        let violation = self.successors.take_violations().next().map(|(_, fault)| fault);
        match violation.or(result.err()) {
            Some(fault) => Err(Verdict::Fault { fault, trace: self.trace() }),
            None => Ok(()),
        }
    }

    fn check(&mut self, counts: SimulationCounts) -> Walked<W> {
        let state = &self.states[self.states.len() - self.shape.state_columns..];
        match self.worker.check_state(state, &self.position(counts)) {
            Checked::Fine => Ok(()),
            Checked::Violated(fault) | Checked::Failed(fault) => {
                Err(Verdict::Fault { fault, trace: self.trace() })
            }
        }
    }

    fn position(&self, counts: SimulationCounts) -> Position {
        let level = self.actions.len() as u64;
        let SimulationCounts { generated, states, traces, .. } = counts;
        Position { level, generated, distinct: states, queued: 0, walks: traces }
    }

    fn trace(&self) -> Trace {
        let columns = self.shape.state_columns;
        let step = |(index, &action): (usize, _)| Step {
            action,
            state: self.states[index * columns..][..columns].into(),
        };
        self.actions.iter().enumerate().map(step).collect()
    }
}

struct Random(fastrand::Rng);

impl Random {
    /// The walks of neighbouring seeds are unrelated, and so are neighbouring walks.
    fn new(seed: u64, walk: u64) -> Self {
        let scramble = |word| fastrand::Rng::with_seed(word).u64(..);
        Self(fastrand::Rng::with_seed(scramble(scramble(seed).wrapping_add(walk))))
    }

    /// Draws the same on machines of any word size. Gives zero when there is no choice.
    fn below(&mut self, bound: usize) -> usize {
        self.0.u64(..bound.max(1) as u64) as usize
    }
}

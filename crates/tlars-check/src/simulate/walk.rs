//! One thread's walks.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use tlars_world::StopToken;

use super::{Simulation, SimulationCounts, SimulationOptions, loops};
use crate::liveness::Prepared;
use crate::observer::{Observers, Origin};
use crate::successors::SuccessorKind;
use crate::{
    ActionId, Code, Conclusion, Observation, Position, Reached, Rest, Shape, Step, StepsEnd,
    Successor, Successors, System, Trace, Vacuity, Worker,
};

const LONG_WALK: usize = 256;

/// What all walks share.
pub(super) struct SharedWalks<'a> {
    pub(super) initial: Vec<Box<[Code]>>,
    pub(super) options: &'a SimulationOptions<'a>,
    pub(super) temporal: Option<Prepared<'a>>,
    /// The lowest number of a walk known to fail. Later walks no longer matter.
    pub(super) first_failure: AtomicU64,
}

#[repr(align(128))]
pub(super) struct Walker<'a, 'o, S: System> {
    worker: S::Worker<'a>,
    observers: Option<&'a Mutex<Observers<'o, S>>>,
    shape: Shape,
    successors: Successors<S::Fault>,
    walk: Walk,
}

/// The states of a walk, end to end, and the action that led to each.
pub(super) struct Walk {
    columns: usize,
    states: Vec<Code>,
    actions: Vec<Option<ActionId>>,
}

type Walked<S> = Result<(), Conclusion<<S as System>::Fault>>;

impl<'a, 'o, S: System> Walker<'a, 'o, S> {
    pub(super) fn new(system: &'a S, observers: Option<&'a Mutex<Observers<'o, S>>>) -> Self {
        let (worker, shape) = (system.worker(), system.shape());
        let successors = Successors::new(shape);
        let walk = Walk { columns: shape.state_columns, states: Vec::new(), actions: Vec::new() };
        Self { worker, observers, shape, successors, walk }
    }

    pub(super) fn initial_states(
        &mut self,
        stop: &StopToken,
        counts: &mut SimulationCounts,
    ) -> Result<Vec<Box<[Code]>>, Conclusion<S::Fault>> {
        let mut initial = Successors::new(self.shape);
        let result = self.worker.initial_states(&mut initial);
        let end = StepsEnd::of(&result);
        observe(self.observers, |it| it.show_steps(Origin::Initial(Rest::None), &initial, end));
        counts.generated = initial.len() as u64;
        let states: Vec<Box<[Code]>> =
            (0..initial.recorded).map(|row| initial.state(row).into()).collect();
        for state in &states {
            stop.check().map_err(|reason| Conclusion::Incomplete(reason.into()))?;
            self.walk.start_at(state);
            self.check(*counts)?;
        }
        match initial.take_violations().next().map(|(_, fault)| fault).or(result.err()) {
            Some(fault) => Err(Conclusion::Fault { fault, trace: Trace::new() }),
            None => Ok(states),
        }
    }

    /// Takes the walks with these numbers, up to one that fails.
    pub(super) fn run(
        &mut self,
        shared: &SharedWalks,
        walks: Range<u64>,
        before: SimulationCounts,
    ) -> Simulation<S::Fault> {
        let mut run = Simulation::new(self.shape.actions);
        for number in walks {
            let walked = self.walk(shared, number, before, &mut run);
            if let Some(observer) = shared.options.on_walk {
                observer(number, self.trace());
            }
            run.counts.traces += 1;
            run.counts.depth = run.counts.depth.max(self.walk.len() as u64);
            if let Err(conclusion) = walked {
                shared.first_failure.fetch_min(number, Ordering::Relaxed);
                run.conclusion = conclusion;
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
        run: &mut Simulation<S::Fault>,
    ) -> Walked<S> {
        let mut random = Random::new(shared.options.seed, number);
        self.walk.start_at(&shared.initial[random.below(shared.initial.len())]);
        run.counts.states += 1;
        let so_far = |run: &Simulation<S::Fault>| SimulationCounts {
            generated: before.generated + run.counts.generated,
            states: before.states + run.counts.states,
            traces: number + 1,
            ..before
        };
        let is_cut_off = loop {
            // What a walk after a failing one returns is never looked at.
            if shared.options.stop.is_set() || shared.first_failure.load(Ordering::Relaxed) < number
            {
                return Err(Conclusion::Incomplete(shared.options.stop.cause().into()));
            }
            if self.walk.len() as u64 >= shared.options.depth {
                break false;
            }
            self.expand(so_far(run), random.0.u64(..), run)?;
            if self.successors.is_empty() && shared.options.check_deadlock {
                return Err(Conclusion::Deadlock { trace: self.trace() });
            }
            let row = random.below(self.successors.recorded);
            let steps = self.successors.steps.iter();
            let Some(step) =
                steps.filter(|step| step.successor_kind() == SuccessorKind::Recorded).nth(row)
            else {
                break self.successors.iter().any(|it| matches!(it, Successor::Discarded { .. }));
            };
            run.coverage[step.action().0 as usize].found += 1;
            run.counts.states += 1;
            self.walk.push(Some(step.action()), self.successors.state(row));
            self.check(so_far(run))?;
            // A walk without a limit may never end.
            if self.walk.len() >= LONG_WALK && self.walk.len().is_power_of_two() {
                self.check_liveness(shared, so_far(run), false)?;
            }
        };
        let vacuity =
            self.check_liveness(shared, so_far(run), is_cut_off && run.vacuity.is_none())?;
        run.vacuity = run.vacuity.take().or(vacuity);
        Ok(())
    }

    fn check_liveness(
        &mut self,
        shared: &SharedWalks,
        counts: SimulationCounts,
        is_cut_off: bool,
    ) -> Result<Option<Vacuity>, Conclusion<S::Fault>> {
        let Some(temporal) = &shared.temporal else { return Ok(None) };
        let position = self.position(counts);
        loops::check(
            &mut self.worker,
            &|state, to, labels| {
                observe(self.observers, |it| {
                    it.show(|| Observation::Labelled { state, to, labels })
                })
            },
            &self.walk,
            position,
            is_cut_off,
            temporal,
            &shared.options.stop,
        )
    }

    fn expand(
        &mut self,
        counts: SimulationCounts,
        seed: u64,
        run: &mut Simulation<S::Fault>,
    ) -> Walked<S> {
        self.successors.clear();
        let (state, position) = (self.walk.reached(), self.position(counts));
        let result =
            self.worker.some_successors(state.codes, &position, seed, &mut self.successors);
        if self.observers.is_some() {
            // Observers get them all, which must not change the walk.
            let mut all = Successors::new(self.shape);
            let (all, end) = match result {
                Ok(Rest::MaybeMore) => {
                    let end =
                        StepsEnd::of(&self.worker.successors(state.codes, &position, &mut all));
                    (&all, end)
                }
                _ => (&self.successors, StepsEnd::of(&result)),
            };
            observe(self.observers, |it| it.show_steps(Origin::State(state), all, end));
        }
        run.counts.generated += self.successors.len() as u64;
        for &step in &self.successors.steps {
            run.coverage[step.action().0 as usize].count(step, 1);
        }
        let violation = self.successors.take_violations().next().map(|(_, fault)| fault);
        match violation.or(result.err()) {
            Some(fault) => Err(Conclusion::Fault { fault, trace: self.trace() }),
            None => Ok(()),
        }
    }

    fn check(&mut self, counts: SimulationCounts) -> Walked<S> {
        let state = self.walk.reached();
        let fault = self.worker.check_state(state.codes, &self.position(counts)).fault();
        let found = || Observation::Found { state, key: state.codes, fault: fault.as_ref() };
        observe(self.observers, |it| it.show(found));
        fault.map_or(Ok(()), |fault| Err(Conclusion::Fault { fault, trace: self.trace() }))
    }

    fn position(&self, counts: SimulationCounts) -> Position {
        let level = self.walk.len() as u64;
        let SimulationCounts { generated, states, traces, .. } = counts;
        Position { level, generated, distinct: states, queued: 0, walks: traces }
    }

    fn trace(&self) -> Trace {
        self.walk.trace(self.walk.len())
    }
}

#[inline]
fn observe<'o, S: System>(
    observers: Option<&Mutex<Observers<'o, S>>>,
    show: impl FnOnce(&mut Observers<'o, S>),
) {
    if let Some(observers) = observers {
        show(&mut observers.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

impl Walk {
    fn reached(&self) -> Reached<'_> {
        Reached { number: self.len() as u64 - 1, level: self.len() as u64, codes: self.last() }
    }

    pub(super) fn len(&self) -> usize {
        self.actions.len()
    }

    pub(super) fn state(&self, index: usize) -> &[Code] {
        &self.states[index * self.columns..][..self.columns]
    }

    pub(super) fn action(&self, index: usize) -> Option<ActionId> {
        self.actions[index]
    }

    /// The first so many states.
    pub(super) fn trace(&self, length: usize) -> Trace {
        let step = |index| Step { action: self.action(index), state: self.state(index).into() };
        (0..length).map(step).collect()
    }

    pub(super) fn last(&self) -> &[Code] {
        self.state(self.len() - 1)
    }

    fn start_at(&mut self, state: &[Code]) {
        self.states.clear();
        self.actions.clear();
        self.push(None, state);
    }

    fn push(&mut self, action: Option<ActionId>, state: &[Code]) {
        self.actions.push(action);
        self.states.extend_from_slice(state);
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

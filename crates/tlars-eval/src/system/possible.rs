//! Looking among the states that a search has found for those of which a `_POSSIBLE` is true.
//!
//! The states are in the order of their discovery, so after a breadth-first search the first
//! witness is a nearest one. The search itself pays nothing, and a checkpoint need not remember
//! what was found. A simulation keeps no states, so each walk is looked at as it ends.

use std::sync::{Mutex, PoisonError};

use tlars_check::{
    ActionId, Code, DiskError, Position, States, Step, Successor, Successors, System, Trace, Worker,
};

use super::predicate::Predicate;
use super::{Explorer, Fault, Label, Program, Stage, lock};

pub(super) struct Possibility {
    pub(super) label: Label,
    pub(super) predicate: Predicate,
    pub(super) is_of_steps: bool,
}

pub enum Sighting {
    /// The search's way to such a state or step.
    Seen(Trace),
    Unseen,
    /// The predicate has no value at the end of this behavior.
    Failed(Box<Fault>, Trace),
}

pub struct Sightings<'a> {
    pub each: Vec<(&'a Label, Sighting)>,
    /// Whether it was told to stop before it had looked at all the states that it needed.
    pub was_stopped: bool,
    /// Whether the steps from some state were needed and could not be made.
    pub lacks_steps: bool,
}

impl Program {
    /// The way by which the search came to the state with this number.
    pub fn trace_to(&self, states: &States, number: usize) -> Result<Trace, DiskError> {
        Seeker::new(self).trace(states, number)
    }

    pub fn seek_possibilities(
        &self,
        states: &States,
        must_stop: impl Fn() -> bool,
    ) -> Result<Sightings<'_>, DiskError> {
        let mut seeker = Seeker::new(self);
        let mut each: Vec<_> =
            self.possibilities.iter().map(|it| (&it.label, Sighting::Unseen)).collect();
        for number in 0..states.len() {
            let sought =
                self.possibilities.iter().zip(&mut each).map(|(it, found)| (it, &mut found.1));
            let mut sought = sought.filter(|it| matches!(it.1, Sighting::Unseen)).peekable();
            if sought.peek().is_none() {
                break;
            } else if must_stop() {
                return Ok(Sightings { each, was_stopped: true, lacks_steps: seeker.lacks_steps });
            }
            let (state, mut steps) = (states.get(number)?, None);
            for (possibility, sighting) in sought {
                if let Some(hit) =
                    seeker.look(possibility, &state, states.level(number), &mut steps)
                {
                    *sighting = hit.after(seeker.trace(states, number)?);
                }
            }
        }
        Ok(Sightings { each, was_stopped: false, lacks_steps: seeker.lacks_steps })
    }

    /// There is none if the model has no possibility.
    pub fn walk_seeker(&self) -> Option<WalkSeeker<'_>> {
        let found: Vec<_> =
            self.possibilities.iter().map(|_| (u64::MAX, Sighting::Unseen)).collect();
        (!found.is_empty()).then(|| WalkSeeker(Mutex::new((Seeker::new(self), found))))
    }
}

/// Keeps each possibility's sighting on the walk with the least number, whichever ends first.
pub struct WalkSeeker<'a>(Mutex<(Seeker<'a>, Vec<(u64, Sighting)>)>);

impl<'a> WalkSeeker<'a> {
    pub fn look_at(&self, number: u64, walk: &[Step]) {
        let (seeker, found) = &mut *lock(&self.0);
        for (index, step) in walk.iter().enumerate() {
            let (all, mut steps) = (&seeker.program.possibilities, None);
            for (possibility, best) in all.iter().zip(&mut *found).filter(|it| it.1.0 > number) {
                if let Some(hit) =
                    seeker.look(possibility, &step.state, index as u64 + 1, &mut steps)
                {
                    *best = (number, hit.after(walk[..=index].to_vec()));
                }
            }
        }
    }

    pub fn finish(self) -> Sightings<'a> {
        let (seeker, found) = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let labels = seeker.program.possibilities.iter().map(|it| &it.label);
        let each = labels.zip(found.into_iter().map(|it| it.1)).collect();
        Sightings { each, was_stopped: false, lacks_steps: seeker.lacks_steps }
    }
}

struct Seeker<'a> {
    program: &'a Program,
    explorer: Explorer<'a>,
    lacks_steps: bool,
}

type Steps = Vec<(ActionId, Box<[Code]>)>;

/// A possibility is true, or fails, in a state or after one more step from it.
struct Hit {
    step: Option<Step>,
    fault: Option<Box<Fault>>,
}

impl Hit {
    fn after(self, mut trace: Trace) -> Sighting {
        trace.extend(self.step);
        match self.fault {
            Some(fault) => Sighting::Failed(fault, trace),
            None => Sighting::Seen(trace),
        }
    }
}

impl<'a> Seeker<'a> {
    fn new(program: &'a Program) -> Self {
        let mut explorer = program.worker();
        explorer.silence();
        Self { program, explorer, lacks_steps: false }
    }

    /// `steps` keeps those from the state, once they have been needed.
    fn look(
        &mut self,
        possibility: &Possibility,
        state: &[Code],
        level: u64,
        steps: &mut Option<Steps>,
    ) -> Option<Hit> {
        let mut candidates = Vec::new();
        if !possibility.is_of_steps {
            candidates.push((None, level, state, state));
        }
        // Under a view, most states are met only as successors.
        if possibility.is_of_steps
            || self.program.layout.keys.has_view && !self.program.shape().sequential
        {
            let steps = steps.get_or_insert_with(|| {
                let steps = self.steps(state, level);
                self.lacks_steps |= steps.is_none();
                steps.unwrap_or_default()
            });
            candidates.extend(steps.iter().map(|(action, next)| match possibility.is_of_steps {
                true => (Some(*action), level, state, &**next),
                false => (Some(*action), level + 1, &**next, &**next),
            }));
        }
        candidates.into_iter().find_map(|(action, level, from, to)| {
            let position = Position { level, ..Position::default() };
            let stage = || Stage::Property(possibility.label.clone());
            let found = self.explorer.holds(&possibility.predicate, from, to, &position, stage);
            (!matches!(found, Ok(false))).then(|| Hit {
                step: action.map(|_| Step { action, state: to.into() }),
                fault: found.err(),
            })
        })
    }

    /// Those that meet the constraints.
    fn steps(&mut self, state: &[Code], level: u64) -> Option<Steps> {
        let mut out = Successors::new(self.program.shape());
        self.explorer
            .successors(state, &Position { level, ..Position::default() }, &mut out)
            .ok()?;
        let steps = out.iter().filter_map(|successor| match successor {
            Successor::State { action, state, .. } => Some((action, state.into())),
            Successor::Unchanged { action } => Some((action, state.into())),
            Successor::Discarded { .. } => None,
        });
        Some(steps.collect())
    }

    fn trace(&mut self, states: &States, number: usize) -> Result<Trace, DiskError> {
        let mut trace = states.path(number)?;
        for index in 1..trace.len() {
            let steps = self.steps(&trace[index - 1].state, index as u64).unwrap_or_default();
            trace[index].action = steps.iter().find(|it| it.1 == trace[index].state).map(|it| it.0);
        }
        Ok(trace)
    }
}

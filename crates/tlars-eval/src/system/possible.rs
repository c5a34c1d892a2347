//! Looking among the states that a search has found for those of which a `_POSSIBLE` is true.
//!
//! The states are in the order of their discovery, so after a breadth-first search the first
//! witness is a nearest one. The search itself pays nothing, and a checkpoint need not remember
//! what was found.

use tlars_check::{
    ActionId, Code, DiskError, Position, States, Step, Successor, Successors, System, Trace, Worker,
};

use super::predicate::Predicate;
use super::{Explorer, Fault, Label, Program, Stage};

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
        let mut seeker = Seeker { program: self, states, explorer: self.worker() };
        seeker.explorer.silence();
        seeker.trace(number)
    }

    pub fn seek_possibilities(
        &self,
        states: &States,
        must_stop: impl Fn() -> bool,
    ) -> Result<Sightings<'_>, DiskError> {
        let mut seeker = Seeker { program: self, states, explorer: self.worker() };
        seeker.explorer.silence();
        let mut each: Vec<_> =
            self.possibilities.iter().map(|it| (&it.label, Sighting::Unseen)).collect();
        let mut lacks_steps = false;
        for number in 0..states.len() {
            let sought =
                self.possibilities.iter().zip(&mut each).map(|(it, found)| (it, &mut found.1));
            let mut sought = sought.filter(|it| matches!(it.1, Sighting::Unseen)).peekable();
            if sought.peek().is_none() {
                break;
            } else if must_stop() {
                return Ok(Sightings { each, was_stopped: true, lacks_steps });
            }
            lacks_steps |= !seeker.look_at(number, sought)?;
        }
        Ok(Sightings { each, was_stopped: false, lacks_steps })
    }
}

struct Seeker<'a> {
    program: &'a Program,
    states: &'a States,
    explorer: Explorer<'a>,
}

impl Seeker<'_> {
    /// Whether the state's successors could be made, if they were needed.
    fn look_at<'s>(
        &mut self,
        number: usize,
        sought: impl Iterator<Item = (&'s Possibility, &'s mut Sighting)>,
    ) -> Result<bool, DiskError> {
        let (state, level) = (self.states.get(number)?, self.states.level(number));
        let mut steps = None;
        for (possibility, sighting) in sought {
            let mut candidates = Vec::new();
            if !possibility.is_of_steps {
                candidates.push((None, level, &*state, &*state));
            }
            // Under a view, most states are met only as successors.
            if possibility.is_of_steps
                || self.program.keys.has_view && !self.program.shape().sequential
            {
                let steps = steps.get_or_insert_with(|| self.steps(&state, level));
                candidates.extend(steps.iter().flatten().map(|(action, next)| {
                    match possibility.is_of_steps {
                        true => (Some(*action), level, &*state, &**next),
                        false => (Some(*action), level + 1, &**next, &**next),
                    }
                }));
            }
            for (action, level, from, to) in candidates {
                let (position, stage) = (Position { level, ..Position::default() }, || {
                    Stage::Property(possibility.label.clone())
                });
                let found = self.explorer.holds(&possibility.predicate, from, to, &position, stage);
                if !matches!(found, Ok(false)) {
                    let mut trace = self.trace(number)?;
                    trace.extend(action.map(|_| Step { action, state: to.into() }));
                    *sighting = match found {
                        Ok(_) => Sighting::Seen(trace),
                        Err(fault) => Sighting::Failed(fault, trace),
                    };
                    break;
                }
            }
        }
        Ok(!matches!(steps, Some(None)))
    }

    /// Those that meet the constraints.
    fn steps(&mut self, state: &[Code], level: u64) -> Option<Vec<(ActionId, Box<[Code]>)>> {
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

    fn trace(&mut self, number: usize) -> Result<Trace, DiskError> {
        let mut trace = self.states.path(number)?;
        for index in 1..trace.len() {
            let steps = self.steps(&trace[index - 1].state, index as u64).unwrap_or_default();
            trace[index].action = steps.iter().find(|it| it.1 == trace[index].state).map(|it| it.0);
        }
        Ok(trace)
    }
}

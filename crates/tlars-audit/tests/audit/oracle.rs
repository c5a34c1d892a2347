//! A breadth-first search on the reference interpreter, counted as TLC counts.

use std::collections::HashSet;

use tlars_model::Model;
use tlars_operators::Result;
use tlars_reference::{Check, Interpreter, Lasso, Moment, Solutions};
use tlars_value::Value;

/// How many lassos are tried on a property that is said to hold.
const LASSOS: usize = 40;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Summary {
    /// The generated and the distinct states. Liveness is no part of it.
    Safe(u64, u64),
    /// What is violated, and in which state of the trace.
    Violated(String, u64),
    Error,
}

pub(crate) struct Oracle<'m> {
    interpreter: Interpreter<'m>,
    model: &'m Model,
    generated: u64,
    seen: HashSet<Vec<Value>>,
    /// Each distinct state, as the path to it.
    paths: Vec<Vec<Vec<Value>>>,
    /// The index of a path, and that of a state on it to which its last one leads.
    loops: Vec<(usize, usize)>,
}

impl<'m> Oracle<'m> {
    pub(crate) fn new(interpreter: Interpreter<'m>, model: &'m Model) -> Self {
        let (generated, seen, paths, loops) = Default::default();
        Self { interpreter, model, generated, seen, paths, loops }
    }

    pub(crate) fn search(&mut self) -> Result<Summary> {
        let initial = self.interpreter.initial_states();
        if let Some(broken) = self.admit_all(&[], initial)? {
            return Ok(Summary::Violated(broken.to_owned(), 1));
        }
        let mut index = 0;
        while let Some(path) = self.paths.get(index).cloned() {
            let level = path.len() as u64;
            let successors = self.interpreter.successors(&path[path.len() - 1], level);
            if successors.states.is_empty()
                && successors.ending.is_ok()
                && self.model.check_deadlock
            {
                return Ok(Summary::Violated("deadlock".to_owned(), level));
            }
            let is_target =
                |&at: &usize| at + 1 == path.len() || successors.states.contains(&path[at]);
            let loops: Vec<_> = (0..path.len()).filter(is_target).collect();
            for start in loops {
                let step = Moment { state: &path[path.len() - 1], level, next: Some(&path[start]) };
                if start + 1 == path.len()
                    || self.interpreter.first_false(Check::ActionConstraint, step)?.is_none()
                {
                    self.loops.push((index, start));
                }
            }
            if let Some(broken) = self.admit_all(&path, successors)? {
                return Ok(Summary::Violated(broken.to_owned(), level + 1));
            }
            index += 1;
        }
        Ok(Summary::Safe(self.generated, self.paths.len() as u64))
    }

    /// Whether one of some lassos along the search's tree is fair and violates the property.
    pub(crate) fn refutes(&mut self, property: &str) -> Result<bool> {
        for &(path, loop_start) in self.loops.iter().step_by(self.loops.len() / LASSOS + 1) {
            let lasso = Lasso { states: &self.paths[path], loop_start };
            if !self.interpreter.satisfies(property, lasso)? && self.interpreter.is_fair(lasso)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn admit_all(&mut self, path: &[Vec<Value>], found: Solutions) -> Result<Option<&'m str>> {
        for state in &found.states {
            if let Some(broken) = self.admit(path, state)? {
                return Ok(Some(broken));
            }
        }
        found.ending.map(|()| None)
    }

    /// Takes in a generated state, and says what it violates.
    fn admit(&mut self, path: &[Vec<Value>], state: &Vec<Value>) -> Result<Option<&'m str>> {
        self.generated += 1;
        let level = path.len() as u64;
        let reached = Moment { state, level: level + 1, next: None };
        let step = path.last().map(|source| Moment { state: source, level, next: Some(state) });
        let mut first_false = |check, at: Option<Moment>| {
            at.map_or(Ok(None), |at| self.interpreter.first_false(check, at))
        };
        let is_inside = first_false(Check::Constraint, Some(reached))?.is_none()
            && first_false(Check::ActionConstraint, step)?.is_none();
        let is_new = is_inside && self.seen.insert(state.clone());
        if is_new {
            self.paths.push([path, std::slice::from_ref(state)].concat());
        }
        match first_false(Check::Invariant, (is_new || !is_inside).then_some(reached))? {
            None => first_false(Check::ActionProperty, step),
            broken => Ok(broken),
        }
    }
}

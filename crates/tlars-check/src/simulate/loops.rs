//! Looks for a fair behavior that violates a temporal property among the steps of one walk.
//!
//! States are told apart by all their codes, never by a key, so every loop is a real one. Whether
//! an action is enabled is asked of the system, so a walk that was merely cut short is not fair.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use tlars_world::StopToken;

use super::walk::Walk;
use crate::liveness::{self, Graph, Prepared, StepLabel, Violation};
use crate::{
    ActionId, Code, Conclusion, Counterexample, Labels, LassoEnd, Position, Reached, SearchError,
    Step, Vacuity, Worker,
};

/// Hears of the labels of a state, or of its step to another.
type Show<'a> = &'a dyn Fn(Reached, Option<&[Code]>, &Labels);

/// The distinct states of a walk, in the order of their first visits.
struct Visited<'w>(IndexMap<&'w [Code], Node, FxBuildHasher>);

struct Node {
    first_visit: usize,
    /// The state that each distinct step leads to, and the first action that took it.
    steps: Vec<(u32, Option<ActionId>)>,
}

/// `position` is that of the walk's end, where it `is_cut_off` if all its steps were discarded.
pub(super) fn check<W: Worker>(
    worker: &mut W,
    show: Show,
    walk: &Walk,
    position: Position,
    is_cut_off: bool,
    temporal: &Prepared,
    stop: &StopToken,
) -> Result<Option<Vacuity>, Conclusion<W::Fault>> {
    let visited = Visited::of(walk);
    let graph = visited
        .graph(worker, show, position)
        .map_err(|(fault, index)| Conclusion::Fault { fault, trace: walk.trace(index + 1) })?;
    let failure = |error| match error {
        liveness::Error::Interrupted => Conclusion::Incomplete(stop.cause().into()),
        liveness::Error::TooComplex { property } => {
            Conclusion::Error(SearchError::TooComplex { property })
        }
    };
    // The other threads have walks of their own.
    match temporal.check(&graph, usize::MAX, stop.flag()).map_err(failure)? {
        Some(found) if temporal.problem.bears_out(&found) => {
            Err(Conclusion::Liveness(visited.counterexample(&found)))
        }
        Some(found) => {
            Err(Conclusion::Error(SearchError::Replay { state: found.lasso.visits.len() }))
        }
        None if is_cut_off => {
            let unchecked = temporal.unchecked(&graph, stop.flag()).map_err(failure)?;
            let last = unchecked.iter().find(|it| visited.state(it.state) == walk.last());
            Ok(last.map(|it| Vacuity::CutOff { property: it.property, state: walk.last().into() }))
        }
        None => Ok(None),
    }
}

impl<'w> Visited<'w> {
    fn of(walk: &'w Walk) -> Self {
        let mut nodes = IndexMap::<_, Node, _>::default();
        let mut source = None;
        for index in 0..walk.len() {
            let entry = nodes.entry(walk.state(index));
            let target = entry.index();
            entry.or_insert(Node { first_visit: index, steps: Vec::new() });
            if let Some(source) = source.replace(target)
                && nodes[source].action_to(target as u32).is_none()
            {
                nodes[source].steps.push((target as u32, walk.action(index)));
            }
        }
        Self(nodes)
    }

    /// A fault comes with its place in the walk.
    fn graph<W: Worker>(
        &self,
        worker: &mut W,
        show: Show,
        end: Position,
    ) -> Result<Graph, (W::Fault, usize)> {
        let (mut graph, mut labels) = (Graph::new(1), Labels::default());
        for (&state, node) in &self.0 {
            let position = Position { level: node.first_visit as u64 + 1, ..end };
            let here = |fault| (fault, node.first_visit);
            let reached =
                Reached { number: position.level - 1, level: position.level, codes: state };
            labels.clear();
            worker.label_state(state, &position, &mut labels).map_err(here)?;
            show(reached, None, &labels);
            let label = graph.state_label(&labels);
            let mut label_step = |to| -> Result<StepLabel, _> {
                labels.clear();
                worker.label_step(state, to, &position, &mut labels).map_err(here)?;
                show(reached, Some(to), &labels);
                Ok(graph.step_label(&labels))
            };
            let stutter = label_step(state)?;
            let edges = node.steps.iter().map(|&(to, _)| Ok((to, label_step(self.state(to))?)));
            let edges = edges.collect::<Result<Vec<_>, _>>()?;
            graph.push_numbered(graph.states(), label, stutter, edges);
        }
        Ok(graph)
    }

    fn counterexample(&self, violation: &Violation) -> Counterexample {
        let Violation { property, lasso, .. } = violation;
        let visits = &lasso.visits;
        let action = |from: usize, to: usize| {
            self.0[visits[from].state as usize].action_to(visits[to].state)
        };
        let step = |index: usize| Step {
            action: index.checked_sub(1).and_then(|before| action(before, index)),
            state: self.state(visits[index].state).into(),
        };
        let ending = LassoEnd::of(violation, action(visits.len() - 1, lasso.loop_start()));
        Counterexample::new(*property, (0..visits.len()).map(step).collect(), ending, visits)
    }

    fn state(&self, number: u32) -> &'w [Code] {
        self.0.keys()[number as usize]
    }
}

impl Node {
    fn action_to(&self, target: u32) -> Option<ActionId> {
        self.steps.iter().find(|step| step.0 == target)?.1
    }
}

//! Builds a short cycle within an accepting component.
//!
//! The shortest is as hard to find as a salesman's tour, so this walks to the nearest edge that
//! the conditions still want, again and again, and then home.

use super::Error;
use super::bits;
use super::budget::Budget;
use super::condition::{Condition, Marks};
use super::graph::{Edge, Edges};
use super::lasso::Move;
use super::refine::Accepting;
use crate::Labels;

/// A cycle that starts at the component's entry and satisfies the conditions.
pub(super) fn through(
    component: &Accepting,
    edges: &Edges,
    marks: &Marks,
    conditions: &[&Condition],
    budget: &Budget,
) -> Result<Vec<Move>, Error> {
    let mut places = vec![Place::Outside; edges.nodes()];
    for &node in &component.nodes {
        places[node as usize] = Place::Inside;
    }
    let mut walk = Walk { component, edges, marks, places, here: component.entry };
    let mut moves = Vec::new();
    let mut met = vec![0; marks.width];
    loop {
        let mut wanted = Labels::default();
        for condition in conditions {
            condition.wants(&met, &component.marks, &mut wanted);
        }
        let leg = if !wanted.words().is_empty() {
            walk.advance(budget, |edge| bits::intersects(wanted.words(), marks.of(edge.letter)))?
        } else if moves.is_empty() || walk.here != component.entry {
            // The way home can enable a strongly fair action, and so add to what is wanted.
            walk.advance(budget, |edge| edge.target == component.entry)?
        } else {
            return Ok(moves);
        };
        leg.iter().for_each(|step| bits::unite(&mut met, marks.of(step.letter)));
        moves.extend(leg);
    }
}

struct Walk<'a> {
    component: &'a Accepting,
    edges: &'a Edges,
    marks: &'a Marks,
    places: Vec<Place>,
    here: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Outside,
    Inside,
    Queued,
}

/// A node in the queue, reached by `letter` from the one at position `parent`.
struct Reached {
    node: u32,
    parent: u32,
    letter: u32,
}

impl Walk<'_> {
    /// Goes by a shortest way along the nearest edge of the component that is a goal.
    fn advance(
        &mut self,
        budget: &Budget,
        is_goal: impl Fn(Edge) -> bool,
    ) -> Result<Vec<Move>, Error> {
        let mut queue = vec![Reached { node: self.here, parent: 0, letter: 0 }];
        self.places[self.here as usize] = Place::Queued;
        let avoid = self.component.avoid.words();
        let mut position = 0;
        let goal = 'search: loop {
            budget.poll()?;
            // The component is strongly connected and has a goal, so the queue cannot run out.
            for &edge in self.edges.of(queue[position].node) {
                let place = &mut self.places[edge.target as usize];
                let is_avoided = bits::intersects(avoid, self.marks.of(edge.letter));
                if *place == Place::Outside || is_avoided {
                    continue;
                }
                let reached =
                    Reached { node: edge.target, parent: position as u32, letter: edge.letter };
                if is_goal(edge) {
                    break 'search reached;
                }
                if std::mem::replace(place, Place::Queued) == Place::Inside {
                    queue.push(reached);
                }
            }
            position += 1;
        };

        queue.iter().for_each(|reached| self.places[reached.node as usize] = Place::Inside);
        self.here = goal.node;
        let earlier =
            |reached: &&Reached| (reached.parent != 0).then(|| &queue[reached.parent as usize]);
        let mut leg: Vec<_> = std::iter::successors(Some(&goal), earlier)
            .map(|step| Move { from: queue[step.parent as usize].node, letter: step.letter })
            .collect();
        leg.reverse();
        Ok(leg)
    }
}

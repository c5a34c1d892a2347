//! Builds a short cycle within an accepting component.
//!
//! The shortest is as hard to find as a salesman's tour, so this walks to the nearest edge that
//! the conditions still want, again and again, and then home.

use super::Error;
use super::bits;
use super::graph::Edge;
use super::lasso::Move;
use super::refine::{Accepting, Refiner};
use crate::Labels;

/// A cycle that starts at the component's entry and satisfies the refiner's conditions.
pub(super) fn through(component: &Accepting, refiner: &Refiner) -> Result<Vec<Move>, Error> {
    let mut places = vec![Membership::Outside; refiner.edges.nodes()];
    for &node in &component.nodes {
        places[node as usize] = Membership::Inside;
    }
    let mut walk = Walk { component, refiner, places };
    // A short cycle often enables few of the strongly fair actions, and so need take few. But
    // paying only for what has been enabled so far can mean many laps, so both ways are tried.
    let thorough = walk.tour(&component.marks, usize::MAX)?;
    let thrifty = walk.tour(&[], thorough.len())?;
    Ok(if thrifty.len() < thorough.len() { thrifty } else { thorough })
}

struct Walk<'a> {
    component: &'a Accepting,
    refiner: &'a Refiner<'a>,
    places: Vec<Membership>,
}

#[derive(Clone, Copy, PartialEq)]
enum Membership {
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
    /// Builds a cycle without counting on avoiding the `feared` marks. Stops short, with no
    /// cycle, once it has `give_up_at` moves.
    fn tour(&mut self, feared: &[u64], give_up_at: usize) -> Result<Vec<Move>, Error> {
        let (marks, entry) = (self.refiner.marks, self.component.entry);
        let (mut met, mut not_avoided) = (vec![0; marks.width], vec![0; marks.width]);
        bits::unite(&mut not_avoided, feared);
        let mut moves = Vec::new();
        let mut here = entry;
        while moves.len() < give_up_at {
            let mut wanted = Labels::default();
            for condition in &self.refiner.conditions {
                condition.wants(&met, &not_avoided, &self.component.marks, &mut wanted);
            }
            let (wanted, walked) = (wanted.words(), moves.len());
            let is_wanted = |edge: Edge| bits::intersects(wanted, marks.of(edge.letter));
            here = if !wanted.is_empty() {
                self.advance(here, is_wanted, &mut moves)?
            } else if moves.is_empty() || here != entry {
                self.advance(here, |edge| edge.target == entry, &mut moves)?
            } else {
                break;
            };
            moves[walked..].iter().for_each(|step| bits::unite(&mut met, marks.of(step.letter)));
            bits::unite(&mut not_avoided, &met);
        }
        Ok(moves)
    }

    /// Goes by a shortest way along the nearest edge that is a goal, and returns its target.
    fn advance(
        &mut self,
        from: u32,
        is_goal: impl Fn(Edge) -> bool,
        moves: &mut Vec<Move>,
    ) -> Result<u32, Error> {
        let Refiner { edges, marks, budget, .. } = self.refiner;
        let mut queue = vec![Reached { node: from, parent: 0, letter: 0 }];
        self.places[from as usize] = Membership::Queued;
        let avoid = self.component.avoid.words();
        let mut position = 0;
        let goal = 'search: loop {
            budget.poll()?;
            // The component is strongly connected and has a goal, so the queue cannot run out.
            for &edge in edges.of(queue[position].node) {
                let place = &mut self.places[edge.target as usize];
                let is_avoided = bits::intersects(avoid, marks.of(edge.letter));
                if *place == Membership::Outside || is_avoided {
                    continue;
                }
                let reached =
                    Reached { node: edge.target, parent: position as u32, letter: edge.letter };
                if is_goal(edge) {
                    break 'search reached;
                }
                if std::mem::replace(place, Membership::Queued) == Membership::Inside {
                    queue.push(reached);
                }
            }
            position += 1;
        };

        queue.iter().for_each(|reached| self.places[reached.node as usize] = Membership::Inside);
        let earlier =
            |reached: &&Reached| (reached.parent != 0).then(|| &queue[reached.parent as usize]);
        let as_move =
            |step: &Reached| Move { from: queue[step.parent as usize].node, letter: step.letter };
        let walked = moves.len();
        moves.extend(std::iter::successors(Some(&goal), earlier).map(as_move));
        moves[walked..].reverse();
        Ok(goal.node)
    }
}

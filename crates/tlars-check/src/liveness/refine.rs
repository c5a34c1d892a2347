//! Finds components that hold a cycle which satisfies some conditions.
//!
//! A cycle can use every edge of a component. If that is not good enough, some marks must be
//! avoided, so their edges are removed and what is left is split into components again. Each
//! round disposes of a mark for good, which bounds the rounds by the number of marks. Only a
//! disjunction with several ways of avoiding marks, such as `<>[]p \/ <>[]q`, makes it branch.

use super::Error;
use super::budget::Budget;
use super::components::{Component, Components};
use super::condition::{Condition, Demands, Marks};
use super::graph::Edges;
use crate::Labels;

pub(super) struct Refiner<'a> {
    pub(super) edges: &'a Edges,
    pub(super) marks: &'a Marks,
    pub(super) conditions: Vec<&'a Condition>,
    pub(super) budget: &'a Budget<'a>,
}

/// A component that satisfies the conditions when all its edges without a mark in `avoid` are
/// used.
pub(super) struct Accepting {
    /// The least of `nodes`.
    pub(super) entry: u32,
    pub(super) nodes: Vec<u32>,
    pub(super) avoid: Labels,
    pub(super) marks: Vec<u64>,
}

/// A subgraph that is yet to be split into components.
struct Task<'a> {
    nodes: Vec<u32>,
    avoid: Labels,
    /// The alternatives chosen so far, the latest last.
    chosen: Vec<&'a Condition>,
}

enum Judgement<'a> {
    Accepting,
    Hopeless,
    Open(Demands<'a>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnChoice {
    /// Reports only accepting components. Some that only branching finds may be left out.
    Branch,
    /// Reports the component as it is, although it may hold no good cycle. None is lost.
    Report,
}

impl<'a> Refiner<'a> {
    /// Narrows `nodes` down to those of the components that are reported.
    pub(super) fn nodes(&self, nodes: Vec<u32>, on_choice: OnChoice) -> Result<Vec<u32>, Error> {
        let mut found = Vec::new();
        self.run(nodes, on_choice, |component, _| found.extend(component.nodes))?;
        Ok(found)
    }

    /// An accepting component, preferring the least node: the nearest to an initial one.
    pub(super) fn earliest_accepting(&self, nodes: Vec<u32>) -> Result<Option<Accepting>, Error> {
        let mut best: Option<Accepting> = None;
        self.run(nodes, OnChoice::Branch, |component, avoid| {
            let entry = component.nodes.iter().copied().fold(u32::MAX, u32::min);
            if best.as_ref().is_none_or(|best| entry < best.entry) {
                let (nodes, marks) = (component.nodes.to_vec(), component.marks.to_vec());
                best = Some(Accepting { entry, nodes, avoid: avoid.clone(), marks });
            }
        })?;
        Ok(best)
    }

    fn run(
        &self,
        nodes: Vec<u32>,
        on_choice: OnChoice,
        mut report: impl FnMut(&Component, &Labels),
    ) -> Result<(), Error> {
        let mut components = Components::new(self.edges, self.marks);
        let mut good_letters = vec![None; self.marks.letters()];
        let mut tasks = vec![Task { nodes, avoid: Labels::default(), chosen: Vec::new() }];
        let mut has_reported = false;
        while let Some(task) = tasks.pop() {
            if !task.chosen.is_empty() {
                // A nearer cycle is not worth an exponential search.
                if has_reported {
                    continue;
                }
                let edges: usize = task.nodes.iter().map(|&node| self.edges.of(node).len()).sum();
                self.budget.spend(edges + 64 * task.chosen.len())?;
            }
            components.run(&task.nodes, &task.avoid, self.budget, |component| {
                let verdict = match component.only_letter {
                    Some(letter) => {
                        let known = &mut good_letters[letter as usize];
                        let is_good = *known.get_or_insert_with(|| self.holds(component.marks));
                        if is_good { Judgement::Accepting } else { Judgement::Hopeless }
                    }
                    None => self.judge(component.marks, &task),
                };
                match verdict {
                    Judgement::Hopeless => {}
                    Judgement::Open(demands) if demands.avoid != task.avoid => {
                        let (nodes, chosen) = (component.nodes.to_vec(), task.chosen.clone());
                        tasks.push(Task { nodes, avoid: demands.avoid, chosen });
                    }
                    Judgement::Open(demands) if on_choice == OnChoice::Branch => {
                        tasks.extend(demands.choice.iter().rev().map(|&alternative| Task {
                            nodes: component.nodes.to_vec(),
                            avoid: task.avoid.clone(),
                            chosen: [&task.chosen[..], &[alternative]].concat(),
                        }));
                    }
                    Judgement::Accepting | Judgement::Open(_) => {
                        has_reported = true;
                        report(&component, &task.avoid);
                    }
                }
            })?;
        }
        Ok(())
    }

    fn judge(&self, marks: &[u64], task: &Task<'a>) -> Judgement<'a> {
        if self.holds(marks) {
            return Judgement::Accepting;
        }
        // The latest choice comes first, so that it is carried out before another is made.
        let conditions = || task.chosen.iter().rev().chain(&self.conditions);
        if !conditions().all(|condition| condition.may_hold_within(marks)) {
            return Judgement::Hopeless;
        }
        let mut demands = Demands { avoid: task.avoid.clone(), ..Demands::default() };
        conditions().for_each(|condition| condition.demand(marks, &mut demands));
        Judgement::Open(demands)
    }

    fn holds(&self, marks: &[u64]) -> bool {
        self.conditions.iter().all(|condition| condition.holds(marks))
    }
}

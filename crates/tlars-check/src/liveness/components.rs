//! Tarjan's strongly connected components of a subgraph, with an explicit stack.

use super::Error;
use super::bits;
use super::budget::Budget;
use super::condition::Marks;
use super::graph::{Edge, Edges};
use crate::Labels;

/// The rank of a node that is not in the subgraph, or whose component has been reported.
const OUTSIDE: u32 = 0;
const UNVISITED: u32 = u32::MAX;

/// A component with at least one edge.
pub(super) struct Component<'a> {
    pub(super) nodes: &'a [u32],
    /// The union of the marks of its edges.
    pub(super) marks: &'a [u64],
    /// Present if all its edges have the same letter, as when a state can only stutter.
    pub(super) only_letter: Option<u32>,
}

/// Keeps its tables between runs, so that a run costs only the size of its subgraph.
pub(super) struct Components<'a> {
    edges: &'a Edges,
    marks: &'a Marks,
    /// For a node on `open`, its position there, counted from one.
    ranks: Vec<u32>,
    open: Vec<u32>,
    frames: Vec<Frame>,
    union: Vec<u64>,
}

struct Frame {
    node: u32,
    next_edge: u32,
    lowest_rank: u32,
}

impl<'a> Components<'a> {
    pub(super) fn new(edges: &'a Edges, marks: &'a Marks) -> Self {
        let (ranks, union) = (vec![OUTSIDE; edges.nodes()], vec![0; marks.width]);
        Self { edges, marks, ranks, open: Vec::new(), frames: Vec::new(), union }
    }

    /// Reports the components among `nodes`, using only the edges with no mark in `avoid`.
    pub(super) fn run(
        &mut self,
        nodes: &[u32],
        avoid: &Labels,
        budget: &Budget,
        mut report: impl FnMut(Component),
    ) -> Result<(), Error> {
        for &node in nodes {
            self.ranks[node as usize] = UNVISITED;
        }
        for &root in nodes {
            if self.ranks[root as usize] == UNVISITED {
                self.enter(root);
            }
            while let Some(mut frame) = self.frames.pop() {
                if let Some(child) = self.next_child(&mut frame, avoid) {
                    self.frames.push(frame);
                    self.enter(child);
                } else if frame.lowest_rank == self.ranks[frame.node as usize] {
                    self.close(frame.lowest_rank as usize - 1, avoid, &mut report);
                } else if let Some(parent) = self.frames.last_mut() {
                    parent.lowest_rank = parent.lowest_rank.min(frame.lowest_rank);
                }
                budget.poll()?;
            }
        }
        Ok(())
    }

    fn enter(&mut self, node: u32) {
        self.open.push(node);
        let rank = self.open.len() as u32;
        self.ranks[node as usize] = rank;
        self.frames.push(Frame { node, next_edge: 0, lowest_rank: rank });
    }

    fn next_child(&self, frame: &mut Frame, avoid: &Labels) -> Option<u32> {
        for &edge in &self.edges.of(frame.node)[frame.next_edge as usize..] {
            frame.next_edge += 1;
            match self.rank_across(edge, avoid) {
                OUTSIDE => {}
                UNVISITED => return Some(edge.target),
                rank => frame.lowest_rank = frame.lowest_rank.min(rank),
            }
        }
        None
    }

    /// Reports and removes the component that begins at `open[start]`.
    fn close(&mut self, start: usize, avoid: &Labels, report: &mut impl FnMut(Component)) {
        let nodes = &self.open[start..];
        let mut latest = None;
        let mut mixed = false;
        for &node in nodes {
            for &edge in self.edges.of(node) {
                // An edge from this component to any open node stays inside it.
                if latest == Some(edge.letter) || self.rank_across(edge, avoid) == OUTSIDE {
                    continue;
                }
                if latest.replace(edge.letter).is_some() {
                    mixed = true;
                    bits::unite(&mut self.union, self.marks.of(edge.letter));
                } else {
                    self.union.copy_from_slice(self.marks.of(edge.letter));
                }
            }
        }
        if latest.is_some() {
            report(Component { nodes, marks: &self.union, only_letter: latest.filter(|_| !mixed) });
        }
        for node in self.open.drain(start..) {
            self.ranks[node as usize] = OUTSIDE;
        }
    }

    fn rank_across(&self, edge: Edge, avoid: &Labels) -> u32 {
        let rank = self.ranks.get(edge.target as usize).copied().unwrap_or(OUTSIDE);
        let avoid = avoid.words();
        let is_usable = || avoid.is_empty() || !bits::intersects(avoid, self.marks.of(edge.letter));
        if rank != OUTSIDE && is_usable() { rank } else { OUTSIDE }
    }
}

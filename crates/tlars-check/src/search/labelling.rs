//! What a chunk adds to the graph that liveness is checked on.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::liveness::Graph;
use crate::store::Number;
use crate::{Code, Labels, Position, Successors, Worker};

/// The nodes and edges of one chunk. Labels are numbered within the chunk.
#[derive(Default)]
pub(super) struct Labelling {
    state_labels: LabelSet,
    step_labels: LabelSet,
    nodes: Vec<Node>,
    /// The label of the step to each recorded successor.
    labels_of_rows: Vec<u32>,
    pub(super) targets: Vec<Number>,
    edges: Vec<(Number, u32)>,
}

type LabelSet = IndexSet<Labels, FxBuildHasher>;

struct Node {
    label: u32,
    stutter: u32,
    rows: Range<usize>,
    /// Once the rows are resolved.
    end_of_edges: usize,
}

impl Labelling {
    pub(super) fn clear(&mut self) {
        self.state_labels.clear();
        self.step_labels.clear();
        self.nodes.clear();
        self.labels_of_rows.clear();
        self.edges.clear();
    }

    /// Labels a state and the steps to its successors, which start at `first_row`.
    pub(super) fn label<W: Worker>(
        &mut self,
        worker: &mut W,
        labels: &mut Labels,
        state: &[Code],
        position: &Position,
        successors: &Successors<W::Fault>,
        first_row: usize,
    ) -> Result<(), W::Fault> {
        let label =
            intern(&mut self.state_labels, labels, |out| worker.label_state(state, position, out))?;
        let mut label_step = |to| {
            intern(&mut self.step_labels, labels, |out| worker.label_step(state, to, position, out))
        };
        let stutter = label_step(state)?;
        for row in first_row..successors.recorded {
            self.labels_of_rows.push(label_step(successors.state(row))?);
        }
        self.nodes.push(Node {
            label,
            stutter,
            rows: first_row..successors.recorded,
            end_of_edges: 0,
        });
        Ok(())
    }

    /// The labels of the node with this index, then those of its step to each state.
    pub(super) fn of<'a, Fault>(
        &'a self,
        index: usize,
        state: &'a [Code],
        successors: &'a Successors<Fault>,
    ) -> impl Iterator<Item = (Option<&'a [Code]>, &'a Labels)> {
        self.nodes.get(index).into_iter().flat_map(move |node| {
            let steps =
                node.rows.clone().map(|row| (successors.state(row), self.labels_of_rows[row]));
            let steps = [(state, node.stutter)].into_iter().chain(steps);
            let steps = steps.map(|(to, label)| (Some(to), &self.step_labels[label as usize]));
            [(None, &self.state_labels[node.label as usize])].into_iter().chain(steps)
        })
    }

    /// Adds the first nodes to the graph, which have these numbers.
    pub(super) fn add_to(&self, graph: &mut Graph, numbers: Range<Number>) {
        let states: Vec<_> = self.state_labels.iter().map(|l| graph.state_label(l)).collect();
        let steps: Vec<_> = self.step_labels.iter().map(|l| graph.step_label(l)).collect();
        let mut start = 0;
        for (number, node) in numbers.zip(&self.nodes) {
            let edges = self.edges[start..node.end_of_edges].iter();
            let edges = edges.map(|&(target, label)| (target, steps[label as usize]));
            graph.push_numbered(
                number,
                states[node.label as usize],
                steps[node.stutter as usize],
                edges,
            );
            start = node.end_of_edges;
        }
    }

    /// Turns rows into edges, keeping the first of each that are equal.
    pub(super) fn resolve(&mut self) {
        let mut distinct = IndexSet::with_hasher(FxBuildHasher);
        for node in &mut self.nodes {
            let rows = node.rows.clone();
            let edges = rows.clone().map(|row| (self.targets[row], self.labels_of_rows[row]));
            if rows.len() > 32 {
                distinct.extend(edges);
                self.edges.extend(distinct.drain(..));
            } else {
                let first = self.edges.len();
                for edge in edges {
                    if !self.edges[first..].contains(&edge) {
                        self.edges.push(edge);
                    }
                }
            }
            node.end_of_edges = self.edges.len();
        }
    }
}

fn intern<Fault>(
    set: &mut LabelSet,
    labels: &mut Labels,
    compute: impl FnOnce(&mut Labels) -> Result<(), Fault>,
) -> Result<u32, Fault> {
    labels.clear();
    compute(labels)?;
    Ok(set.get_index_of(labels).unwrap_or_else(|| set.insert_full(labels.clone()).0) as u32)
}

//! Builds the labelled graph during the search, and decides when to check it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::AtomicBool;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::chunk::ThreadState;
use super::sizer::BatchSizes;
use super::{Search, Stop};
use crate::liveness::{self, Graph, Problem};
use crate::store::Number;
use crate::threads::share;
use crate::{Labels, Order, Position, Progress, SearchError, Successors, System, Worker};

/// Smaller graphs are checked only once they are whole.
const FIRST_CHECK: Number = 1 << 12;

/// The nodes and edges of one chunk. Labels are numbered within the chunk.
#[derive(Default)]
pub(super) struct Labelling {
    state_labels: LabelSet,
    step_labels: LabelSet,
    nodes: Vec<Node>,
    /// The label of the step to each recorded successor.
    labels_of_rows: Vec<u32>,
    targets: Vec<Number>,
    edges: Vec<(Number, u32)>,
}

type LabelSet = IndexSet<Labels, FxBuildHasher>;

struct Node {
    label: u32,
    stutter: u32,
    /// Where the node's rows end and, once they are resolved, where its edges do.
    end: usize,
}

impl Labelling {
    pub(super) fn clear(&mut self) {
        self.state_labels.clear();
        self.step_labels.clear();
        self.nodes.clear();
        self.labels_of_rows.clear();
        self.edges.clear();
    }

    /// Labels the thread's state and the steps to its successors, which start at `first_row`.
    pub(super) fn label<W: Worker>(
        &mut self,
        thread: &mut ThreadState<W>,
        position: &Position,
        successors: &Successors<W::Fault>,
        first_row: usize,
    ) -> Result<(), W::Fault> {
        let ThreadState { worker, state, labels, .. } = thread;
        let label =
            intern(&mut self.state_labels, labels, |out| worker.label_state(state, position, out))?;
        let mut label_step = |to| {
            intern(&mut self.step_labels, labels, |out| worker.label_step(state, to, position, out))
        };
        let stutter = label_step(state)?;
        for row in first_row..successors.recorded {
            self.labels_of_rows.push(label_step(successors.state(row))?);
        }
        self.nodes.push(Node { label, stutter, end: successors.recorded });
        Ok(())
    }

    /// Adds the first nodes to the graph, which have these numbers.
    pub(super) fn add_to(&self, graph: &mut Graph, numbers: Range<Number>) {
        let states: Vec<_> = self.state_labels.iter().map(|l| graph.state_label(l)).collect();
        let steps: Vec<_> = self.step_labels.iter().map(|l| graph.step_label(l)).collect();
        let mut start = 0;
        for (number, node) in numbers.zip(&self.nodes) {
            let edges = self.edges[start..node.end].iter();
            let edges = edges.map(|&(target, label)| (target, steps[label as usize]));
            graph.push_numbered(
                number,
                states[node.label as usize],
                steps[node.stutter as usize],
                edges,
            );
            start = node.end;
        }
    }

    /// Turns rows into edges, keeping the first of each that are equal.
    fn resolve(&mut self) {
        let mut start = 0;
        let mut distinct = IndexSet::with_hasher(FxBuildHasher);
        for node in &mut self.nodes {
            let rows = start..node.end;
            start = node.end;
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
            node.end = self.edges.len();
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

impl<S: System> Search<'_, S> {
    /// Gives a batch's new states their numbers, then looks up the target of every step.
    pub(super) fn resolve_edges(&mut self, sizes: BatchSizes) {
        let chunks = &mut self.chunks[..sizes.chunks];
        let mut key = smallvec::SmallVec::<[_; 32]>::from_elem(0, self.shape.columns_of_key());
        let mut number = self.committed.log.len();
        for states in chunks.iter().map(|chunk| &chunk.findings.states) {
            for row in 0..states.len() {
                states.key(row, &mut key);
                self.table.set_number(&key, number);
                // The search is stopped before the numbers run out.
                number = number.saturating_add(1);
            }
        }
        share(&mut self.thread_states[..sizes.threads], chunks.iter_mut(), |_, chunk| {
            if let Some(labelling) = chunk.labelling.as_mut().filter(|_| sizes.sources > 0) {
                labelling.targets.resize(chunk.successors.recorded, 0);
                self.table.numbers(&chunk.probes, &mut labelling.targets);
                labelling.resolve();
            }
        });
    }

    /// Checks when the graph has passed a power of four, which a breadth-first search sees before
    /// a level. That depends on the graph alone, so a resumed search checks at the same points.
    pub(super) fn check_liveness_if_due(&mut self, level: u64) -> Result<(), Stop> {
        // A violation would end the search, which keep-going asks not to happen.
        let Some(problem) = self.options.temporal.filter(|_| !self.options.keep_going) else {
            return Ok(());
        };
        let (expanded, levels) = (self.committed.expanded, self.committed.log.levels());
        let before = match self.options.order {
            _ if expanded < FIRST_CHECK => return Ok(()),
            Order::BreadthFirst if expanded != levels.end_of(level - 1) => return Ok(()),
            Order::BreadthFirst => levels.end_of(level - 2),
            Order::DepthFirst => expanded - 1,
        };
        if before.checked_ilog(4) == expanded.checked_ilog(4) {
            return Ok(());
        }
        self.check_liveness(problem)
    }

    pub(super) fn check_liveness_finally(&mut self) -> Result<(), Stop> {
        let Some(problem) = self.options.temporal else { return Ok(()) };
        self.check_liveness(problem)?;
        if !problem.fairness.is_empty() {
            self.no_fair_behavior = !self.in_pool(|search| {
                let Some((graph, _)) = search.graph_in_order() else { return Ok(true) };
                liveness::has_fair_behavior(&graph, problem, search.halt.flag())
                    .map_err(|error| search.stop_for(error))
            })?;
        }
        Ok(())
    }

    pub(super) fn check_liveness(&mut self, problem: &Problem) -> Result<(), Stop> {
        self.check_liveness_until(problem, self.halt.flag())
    }

    pub(super) fn check_liveness_until(
        &mut self,
        problem: &Problem,
        stop: &AtomicBool,
    ) -> Result<(), Stop> {
        self.report(Progress::CheckingLiveness(self.committed.counts()));
        self.in_pool(|search| {
            let Some((graph, numbers)) = search.graph_in_order() else { return Ok(()) };
            let found = liveness::check(&graph, problem, stop);
            let Some(mut violation) = found.map_err(|error| search.stop_for(error))? else {
                return Ok(());
            };
            if let Some(numbers) = numbers {
                let visits = violation.lasso.visits.iter_mut();
                visits.for_each(|visit| visit.state = numbers[visit.state as usize]);
            }
            Err(Stop::Liveness(search.replay().lasso(problem, &violation)?))
        })
    }

    /// With the states' numbers, if they are not those of the graph's nodes.
    fn graph_in_order(&self) -> Option<(Cow<'_, Graph>, Option<Vec<Number>>)> {
        let graph = self.committed.graph.as_ref()?;
        Some(match self.options.order {
            Order::BreadthFirst => (Cow::Borrowed(graph), None),
            Order::DepthFirst => {
                let (sorted, numbers) = graph.sorted();
                (Cow::Owned(sorted), Some(numbers))
            }
        })
    }

    fn stop_for(&self, error: liveness::Error) -> Stop {
        match error {
            liveness::Error::Interrupted => self.halt.reason().into(),
            liveness::Error::TooComplex { property } => SearchError::TooComplex { property }.into(),
        }
    }
}

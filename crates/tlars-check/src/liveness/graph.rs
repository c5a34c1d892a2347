//! The labelled state graph, at eight bytes for each edge and sixteen for each state.
//!
//! An edge carries a *letter*: the number of the pair of its source's label and its own. Formulas
//! are then evaluated once for each letter, and the search never looks at states' labels.

use std::io;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use tlars_memory::push_sparingly;

use super::bits;
use crate::Labels;

/// An append-only graph whose states are numbered in the order they are pushed.
///
/// The first states are the initial ones, and each later state must have an edge from an earlier
/// one, as in a breadth-first search. Edges to states not yet pushed are ignored by the checks,
/// so a graph can be checked while it grows.
#[derive(Debug, Clone, Default)]
pub struct Graph {
    initial_states: u32,
    /// The first edge of each state is its stuttering loop.
    edges: Edges,
    state_labels: IndexSet<Labels, FxBuildHasher>,
    step_labels: IndexSet<Labels, FxBuildHasher>,
    letters: IndexSet<(StateLabel, StepLabel), FxBuildHasher>,
}

/// A set of state predicates, as numbered by one graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct StateLabel(u32);

/// A set of action predicates, as numbered by one graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct StepLabel(u32);

impl Graph {
    pub fn new(initial_states: u32) -> Self {
        Self { initial_states, ..Self::default() }
    }

    pub fn state_label(&mut self, labels: &Labels) -> StateLabel {
        StateLabel(intern(&mut self.state_labels, labels))
    }

    pub fn step_label(&mut self, labels: &Labels) -> StepLabel {
        StepLabel(intern(&mut self.step_labels, labels))
    }

    /// Adds a state, the label of its stuttering step, and its successors. Unless the numbers come
    /// in order, the graph must be [sorted](Self::sorted) to be checked.
    pub(crate) fn push_numbered(
        &mut self,
        state: u32,
        label: StateLabel,
        stutter: StepLabel,
        successors: impl IntoIterator<Item = (u32, StepLabel)>,
    ) {
        let mut latest = (stutter, self.letters.insert_full((label, stutter)).0 as u32);
        self.edges.push(Edge { target: state, letter: latest.1 });
        for (target, step) in successors {
            if (target, step) == (state, stutter) {
                continue;
            }
            if step != latest.0 {
                latest = (step, self.letters.insert_full((label, step)).0 as u32);
            }
            self.edges.push(Edge { target, letter: latest.1 });
        }
        self.edges.finish_node();
    }

    /// The states pushed so far, numbered afresh in their order, and the number that each had.
    pub(crate) fn sorted(&self) -> (Self, Vec<u32>) {
        let mut nodes: Vec<u32> = (0..self.states()).collect();
        nodes.sort_unstable_by_key(|&node| self.stutter(node).target);
        let numbers: Vec<u32> = nodes.iter().map(|&node| self.stutter(node).target).collect();
        let mut edges = Edges::default();
        for node in nodes {
            for &edge in self.edges.of(node) {
                if let Ok(target) = numbers.binary_search(&edge.target) {
                    edges.push(Edge { target: target as u32, ..edge });
                }
            }
            edges.finish_node();
        }
        let graph = Self {
            initial_states: numbers.partition_point(|&it| it < self.initial_states) as u32,
            edges,
            state_labels: self.state_labels.clone(),
            step_labels: self.step_labels.clone(),
            letters: self.letters.clone(),
        };
        (graph, numbers)
    }

    /// The number of states pushed so far.
    pub fn states(&self) -> u32 {
        self.edges.nodes() as u32
    }

    pub fn size_in_bytes(&self) -> usize {
        // An index set stores a hash and a table slot beside each entry.
        let overhead = 2 * size_of::<usize>();
        let width =
            |labels: &IndexSet<Labels, _>| labels.last().map_or(0, |last| last.words().len());
        let table = |labels: &IndexSet<Labels, _>| {
            labels.len() * (size_of::<Labels>() + overhead + 8 * width(labels))
        };
        size_of_val(&*self.edges.ends)
            + size_of_val(&*self.edges.list)
            + self.letters.len() * (size_of::<(StateLabel, StepLabel)>() + overhead)
            + table(&self.state_labels)
            + table(&self.step_labels)
    }

    /// Writes the graph in many small pieces, so `out` should be buffered.
    pub fn save(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut write = |word: u64| out.write_all(&word.to_le_bytes());
        write(self.initial_states.into())?;
        for labels in [&self.state_labels, &self.step_labels] {
            write(labels.len() as u64)?;
            for label in labels {
                write(label.words().len() as u64)?;
                label.words().iter().try_for_each(|&word| write(word))?;
            }
        }
        write(self.letters.len() as u64)?;
        self.letters.iter().try_for_each(|(state, step)| write(join(state.0, step.0)))?;
        write(self.states().into())?;
        for state in 0..self.states() {
            let edges = self.edges.of(state);
            write(edges.len() as u64)?;
            edges.iter().try_for_each(|edge| write(join(edge.target, edge.letter)))?;
        }
        Ok(())
    }

    /// Reads exactly what [`Graph::save`] wrote.
    pub fn restore(input: &mut dyn io::Read) -> io::Result<Self> {
        let mut read = || {
            let mut bytes = [0; 8];
            input.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
        };
        let mut graph = Self::new(read()? as u32);
        for labels in [&mut graph.state_labels, &mut graph.step_labels] {
            for _ in 0..read()? {
                let words = (0..read()?).map(|_| read()).collect::<io::Result<Vec<_>>>()?;
                require(labels.insert(labels_from(&words)))?;
            }
        }
        for _ in 0..read()? {
            let (state, step) = split(read()?);
            require((state as usize) < graph.state_labels.len())?;
            require((step as usize) < graph.step_labels.len())?;
            require(graph.letters.insert((StateLabel(state), StepLabel(step))))?;
        }
        for state in 0..read()? as u32 {
            for _ in 0..read()? {
                let (target, letter) = split(read()?);
                require((letter as usize) < graph.letters.len())?;
                graph.edges.push(Edge { target, letter });
            }
            graph.edges.finish_node();
            require(graph.edges.of(state).first().is_some_and(|edge| edge.target == state))?;
        }
        Ok(graph)
    }

    /// Whether a search that has found so many states, the first of them initial, could have
    /// built this graph: its edges lead to those states, and reach them all in order.
    pub(crate) fn fits(&self, initial: u32, found: u32) -> bool {
        let mut reached = initial;
        for state in 0..self.states() {
            if state >= reached {
                return false;
            }
            for edge in self.edges.of(state) {
                if edge.target > reached || edge.target >= found {
                    return false;
                }
                reached += u32::from(edge.target == reached);
            }
        }
        self.initial_states == initial && reached == found
    }

    pub(super) fn initial_states(&self) -> u32 {
        self.initial_states.min(self.states())
    }

    pub(super) fn edges(&self) -> &Edges {
        &self.edges
    }

    pub(super) fn stutter(&self, state: u32) -> Edge {
        self.edges.of(state)[0]
    }

    pub(super) fn letters(&self) -> usize {
        self.letters.len()
    }

    pub(super) fn letter(&self, letter: u32) -> Letter<'_> {
        let (state, step) = self.letters[letter as usize];
        Letter {
            state: &self.state_labels[state.0 as usize],
            step: &self.step_labels[step.0 as usize],
        }
    }
}

/// The predicates that hold of a step and of the state it leaves.
#[derive(Clone, Copy)]
pub(super) struct Letter<'a> {
    pub(super) state: &'a Labels,
    pub(super) step: &'a Labels,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Edge {
    pub(super) target: u32,
    pub(super) letter: u32,
}

/// Adjacency lists, end to end.
#[derive(Debug, Clone, Default)]
pub(super) struct Edges {
    ends: Vec<usize>,
    list: Vec<Edge>,
}

impl Edges {
    pub(super) fn push(&mut self, edge: Edge) {
        push_sparingly(&mut self.list, edge);
    }

    /// Gives the edges pushed since the last call to the next node.
    pub(super) fn finish_node(&mut self) {
        push_sparingly(&mut self.ends, self.list.len());
    }

    pub(super) fn of(&self, node: u32) -> &[Edge] {
        let node = node as usize;
        let start = if node == 0 { 0 } else { self.ends[node - 1] };
        &self.list[start..self.ends[node]]
    }

    /// Every edge turned round. Each target must be a node.
    pub(super) fn reversed(&self) -> Self {
        // Each node's list is filled from its start, so these come to be the ends.
        let mut ends = vec![0; self.nodes()];
        self.list.iter().for_each(|edge| ends[edge.target as usize] += 1);
        ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let mut list = self.list.clone();
        for node in 0..self.nodes() as u32 {
            for edge in self.of(node) {
                let end = &mut ends[edge.target as usize];
                list[*end] = Edge { target: node, ..*edge };
                *end += 1;
            }
        }
        Self { ends, list }
    }

    pub(super) fn nodes(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn count(&self) -> usize {
        self.list.len()
    }
}

fn intern(table: &mut IndexSet<Labels, FxBuildHasher>, labels: &Labels) -> u32 {
    table.get_index_of(labels).unwrap_or_else(|| table.insert_full(labels.clone()).0) as u32
}

fn labels_from(words: &[u64]) -> Labels {
    let mut labels = Labels::default();
    (0..64 * words.len()).filter(|&index| bits::contains(words, index)).for_each(|i| labels.set(i));
    labels
}

fn join(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

fn split(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}

fn require(condition: bool) -> io::Result<()> {
    let damaged = || io::Error::new(io::ErrorKind::InvalidData, "the liveness graph is damaged");
    condition.then_some(()).ok_or_else(damaged)
}

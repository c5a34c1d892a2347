//! The graph and a tableau, run side by side.
//!
//! Nodes are numbered breadth first, so the least node of a set has the shortest path to it.
//! Edges are stored only where the cycle could lie; elsewhere a parent is enough.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::budget::Budget;
use super::condition::{Condition, Marks};
use super::graph::{Edge, Edges};
use super::lasso::{Move, Path};
use super::tableau::Tableau;
use super::{Error, Graph};

pub(super) struct Product {
    /// Their letters are indices into `transitions`.
    pub(super) edges: Edges,
    /// The graph's marks, and after them one for each eventuality that is settled.
    pub(super) marks: Marks,
    pub(super) acceptance: Condition,
    /// The nodes whose states are candidates.
    pub(super) candidates: Vec<u32>,
    nodes: Vec<Node>,
    transitions: Transitions,
    /// The tableau's state that has no obligation left.
    fulfilled: Option<u32>,
}

/// The successors in the tableau, by its state and the graph's letter.
type Transitions = IndexMap<(u32, u32), SmallVec<[u32; 4]>, FxBuildHasher>;

#[derive(Clone, Copy)]
struct Node {
    state: u32,
    tableau_state: u32,
    /// The edge of the product by which it was found. Means nothing for an initial node.
    parent: Move,
}

/// Stands for the parent of an initial node.
const NO_NODE: u32 = u32::MAX;

impl Product {
    pub(super) fn build(
        graph: &Graph,
        graph_marks: &Marks,
        mut tableau: Tableau,
        candidate_states: &[u32],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut is_candidate = vec![false; graph.states() as usize];
        for &state in candidate_states {
            is_candidate[state as usize] = true;
        }
        let mut nodes = Numbering::new(graph.states());
        for state in 0..graph.initial_states() {
            let parent = Move { from: NO_NODE, letter: 0 };
            nodes.number(Node { state, tableau_state: Tableau::INITIAL, parent });
        }

        let mut edges = Edges::default();
        let mut transitions = Transitions::default();
        let mut candidates = Vec::new();
        while let Some(&Node { state, tableau_state, .. }) = nodes.list.get(edges.nodes()) {
            let from = edges.nodes() as u32;
            let may_loop = is_candidate[state as usize];
            candidates.extend(may_loop.then_some(from));
            for edge in graph.edges().of(state).iter().filter(|edge| edge.target < graph.states()) {
                let key = (tableau_state, edge.letter);
                let transition = match transitions.get_index_of(&key) {
                    Some(known) => known,
                    None => {
                        let next = tableau.successors(key.0, graph.letter(key.1), budget)?;
                        transitions.insert_full(key, next).0
                    }
                };
                let parent = Move { from, letter: transition as u32 };
                for &tableau_state in &transitions[transition] {
                    let target = nodes.number(Node { state: edge.target, tableau_state, parent });
                    if may_loop && is_candidate[edge.target as usize] {
                        edges.push(Edge { target, letter: parent.letter });
                    }
                }
            }
            edges.finish_node();
            if nodes.list.len().max(transitions.len()) >= NO_NODE as usize {
                return Err(budget.exhausted());
            }
            budget.allow_product(nodes.list.len() + transitions.len() + edges.count())?;
        }

        let (marks, acceptance) = mark(&transitions, graph_marks, &tableau);
        let (nodes, fulfilled) = (nodes.list, tableau.fulfilled());
        Ok(Self { edges, marks, acceptance, candidates, nodes, transitions, fulfilled })
    }

    /// The graph's state in a node.
    pub(super) fn state(&self, node: u32) -> u32 {
        self.nodes[node as usize].state
    }

    /// The states, with repeats, that some run of the tableau reaches and can go on from.
    pub(super) fn states_with_a_future(&self, graph: &Graph) -> impl Iterator<Item = u32> {
        let goes_on = |node: &&Node| {
            !self.transitions[&(node.tableau_state, graph.stutter(node.state).letter)].is_empty()
        };
        self.nodes.iter().filter(goes_on).map(|node| node.state)
    }

    /// A shortest path that leaves the tableau no obligation. It then stutters.
    pub(super) fn path_to_settled(&self, graph: &Graph) -> Option<Path> {
        let fulfilled = self.fulfilled?;
        let node = self.nodes.iter().position(|node| node.tableau_state == fulfilled)? as u32;
        let from = self.state(node);
        let cycle = vec![Move { from, letter: graph.stutter(from).letter }];
        Some(Path { prefix: self.way_to(node), cycle })
    }

    /// Leads up to a cycle of the product, and puts it all in the graph's terms.
    pub(super) fn path(&self, cycle: &[Move]) -> Path {
        let cycle_in_graph = cycle.iter().map(|&step| self.project(step)).collect();
        Path { prefix: self.way_to(cycle[0].from), cycle: cycle_in_graph }
    }

    fn way_to(&self, node: u32) -> Vec<Move> {
        let parent =
            |node: u32| Some(self.nodes[node as usize].parent).filter(|it| it.from != NO_NODE);
        let backwards = std::iter::successors(parent(node), |step| parent(step.from));
        let mut way: Vec<_> = backwards.map(|step| self.project(step)).collect();
        way.reverse();
        way
    }

    fn project(&self, step: Move) -> Move {
        let (_, letter) = self.transitions.keys()[step.letter as usize];
        Move { from: self.state(step.from), letter }
    }
}

fn mark(transitions: &Transitions, graph_marks: &Marks, tableau: &Tableau) -> (Marks, Condition) {
    let width = graph_marks.width + tableau.eventualities().div_ceil(64);
    let mut words = vec![0; width * transitions.len()];
    for (row, &(tableau_state, letter)) in words.chunks_mut(width).zip(transitions.keys()) {
        let (inherited, own) = row.split_at_mut(graph_marks.width);
        inherited.copy_from_slice(graph_marks.of(letter));
        tableau.settled(tableau_state).for_each(|index| own[index / 64] |= 1 << (index % 64));
    }
    let settles = |index| Condition::Meets(64 * graph_marks.width + index);
    (Marks { width, words }, Condition::All((0..tableau.eventualities()).map(settles).collect()))
}

/// Most tableaux have a few states, each paired with much of the graph, so the first few get an
/// array each. The pairs of a large tableau are sparse, and go in a hash table.
struct Numbering {
    list: Vec<Node>,
    states: usize,
    dense: [Vec<u32>; 8],
    sparse: FxHashMap<(u32, u32), u32>,
}

impl Numbering {
    fn new(states: u32) -> Self {
        let (dense, sparse) = Default::default();
        Self { list: Vec::new(), states: states as usize, dense, sparse }
    }

    fn number(&mut self, node: Node) -> u32 {
        let number = match self.dense.get_mut(node.tableau_state as usize) {
            Some(numbers) => {
                if numbers.is_empty() {
                    numbers.resize(self.states, NO_NODE);
                }
                &mut numbers[node.state as usize]
            }
            None => self.sparse.entry((node.state, node.tableau_state)).or_insert(NO_NODE),
        };
        if *number == NO_NODE {
            *number = self.list.len() as u32;
            self.list.push(node);
        }
        *number
    }
}

//! Where each state of a small graph is drawn.
//!
//! A state's row is its level in the search, so the distance from the top is the length of its
//! shortest trace. `rust-sugiyama` orders and spaces each row to keep edges short and uncrossed.
//! It is given only the edges from one level to the next: they form an acyclic graph that needs
//! no bends, which is what keeps thousands of states to a fraction of a second.

use rust_sugiyama::configure::{Config, RankingType};
use tlars_check::Code;
use tlars_eval::Action;

/// Nodes are numbered from zero, in the order of discovery.
pub(super) struct Node<'a> {
    /// Initial states have level 1.
    pub(super) level: u64,
    pub(super) state: &'a [Code],
    /// The number of each successor, once for each name of an action that leads to it.
    pub(super) edges: Vec<(usize, &'a Action)>,
    /// Whether the edges are all of its successors within the constraints.
    pub(super) is_explored: bool,
}

/// Further edges into a state would cost time and hardly move it.
const PARENTS_CONSIDERED: usize = 6;

/// The position of each node within its row, from zero. Neighbours are at least 1 apart.
pub(super) fn slots(nodes: &[Node]) -> Vec<f64> {
    let config = Config {
        vertex_spacing: 1.0,
        ranking_type: RankingType::Up,
        transpose: false,
        ..Config::default()
    };
    let mut slots = vec![0.0; nodes.len()];
    for (positions, ..) in rust_sugiyama::from_edges(&forward_edges(nodes), &config) {
        for (number, (x, _)) in positions {
            if let Some(slot) = slots.get_mut(number) {
                *slot = x;
            }
        }
    }
    separate(nodes, &mut slots);
    slots
}

/// One more vertex, above the initial states, holds the graph in one piece.
fn forward_edges(nodes: &[Node]) -> Vec<(u32, u32)> {
    let mut parents = vec![Vec::new(); nodes.len()];
    for (number, node) in nodes.iter().enumerate() {
        if node.level == 1 {
            parents[number].push(nodes.len());
        }
        for &(target, _) in &node.edges {
            let known = &mut parents[target];
            if nodes[target].level == node.level + 1
                && known.len() < PARENTS_CONSIDERED
                && !known.contains(&number)
            {
                known.push(number);
            }
        }
    }
    let edges = parents.into_iter().enumerate().flat_map(|(child, parents)| {
        parents.into_iter().map(move |parent| (parent as u32, child as u32))
    });
    edges.collect()
}

/// Pushes apart states that overlap, as one whose parent is unknown may, and starts at zero.
fn separate(nodes: &[Node], slots: &mut [f64]) {
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.sort_by(|&a, &b| nodes[a].level.cmp(&nodes[b].level).then(slots[a].total_cmp(&slots[b])));
    for pair in order.windows(2) {
        if nodes[pair[0]].level == nodes[pair[1]].level {
            slots[pair[1]] = slots[pair[1]].max(slots[pair[0]] + 1.0);
        }
    }
    let least = slots.iter().copied().fold(f64::INFINITY, f64::min);
    slots.iter_mut().for_each(|slot| *slot -= least);
}

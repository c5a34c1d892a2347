//! The whole state graph, if it is small enough to draw.

use indexmap::IndexSet;
use serde::Serialize;

use super::values::{ValueId, Values};
use crate::export::graph::{Graph, Node};
use crate::export::layout;

const MAX_STATES: usize = 2_000;
const MAX_EDGES: usize = 100_000;

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Drawing<'a> {
    Drawn { nodes: Vec<DrawnState>, actions: IndexSet<&'a str> },
    Absent { absent: String },
}

#[derive(Serialize)]
pub(super) struct DrawnState {
    level: u64,
    slot: f64,
    explored: bool,
    state: ValueId,
    /// Each target, with the index of its action.
    edges: Vec<(usize, usize)>,
}

impl<'a> Drawing<'a> {
    pub(super) fn of_shared_search() -> Self {
        Self::Absent {
            absent: "There is no graph, since no process has all the states.".to_owned(),
        }
    }

    /// Also returns the nodes that it has drawn.
    pub(super) fn of(graph: Option<&Graph<'a>>, values: &mut Values) -> (Self, Vec<Node<'a>>) {
        let absent = |absent| (Self::Absent { absent }, Vec::new());
        let Some(graph) = graph else {
            return absent("There is no graph, since no search was made.".to_owned());
        };
        let nodes = match drawable_nodes(graph) {
            Ok(nodes) => nodes,
            Err(reason) => return absent(reason),
        };
        let mut actions = IndexSet::new();
        let drawn = nodes.iter().zip(layout::slots(&nodes)).map(|(node, slot)| DrawnState {
            level: node.level,
            slot,
            explored: node.is_explored,
            state: values.state(graph.program, &node.state),
            edges: (node.edges.iter())
                .map(|&(to, action)| (to, actions.insert_full(&*action.name).0))
                .collect(),
        });
        (Self::Drawn { nodes: drawn.collect(), actions }, nodes)
    }
}

/// All nodes, or a sentence on why they are not drawn.
fn drawable_nodes<'a>(graph: &Graph<'a>) -> Result<Vec<Node<'a>>, String> {
    let too_large = |limit: usize, things: &str| {
        format!(
            "The whole graph is not drawn, since it has over {limit} {things}. Check a smaller \
             model, or write it with `--dot`."
        )
    };
    match graph.len() {
        0 => return Err("There is no graph, since no state was found.".to_owned()),
        1..=MAX_STATES => {}
        _ => return Err(too_large(MAX_STATES, "states")),
    }
    let unreadable = |error| format!("There is no graph, since reading it failed: {error}.");
    let (mut nodes, mut edges) = (Vec::new(), 0);
    for node in graph.nodes().map_err(unreadable)? {
        let node = node.map_err(unreadable)?;
        edges += node.edges.len();
        if edges > MAX_EDGES {
            return Err(too_large(MAX_EDGES, "edges"));
        }
        nodes.push(node);
    }
    Ok(nodes)
}

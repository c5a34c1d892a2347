//! The whole state graph, if it is small enough to draw.

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Serialize;
use tlars_eval::Program;
use typed_json::json;

use super::values::Values;
use crate::export::graph::{Graph, Node};
use crate::export::layout;
use crate::report::Report;

const MAX_STATES: usize = 2_000;
const MAX_EDGES: usize = 100_000;

pub(super) fn of<'a>(
    program: &Program,
    nodes: &[Node<'a>],
    values: &mut Values,
) -> impl Serialize + use<'a> {
    let mut actions = IndexSet::new();
    let drawn = nodes.iter().zip(layout::slots(nodes)).map(|(node, slot)| {
        let edges = node.edges.iter().map(|&(to, by)| (to, actions.insert_full(&*by.name).0));
        json!({
            "level": node.level,
            "slot": slot,
            "explored": node.is_explored,
            "state": values.state(program, &node.state),
            "edges": edges.collect_vec(),
        })
    });
    json!({ "nodes": drawn.collect_vec(), "actions": actions })
}

/// All nodes, or a sentence on why they are not drawn.
pub(super) fn nodes<'a>(
    report: &Report,
    graph: Option<&Graph<'a>>,
) -> Result<Vec<Node<'a>>, String> {
    let too_large = |limit: usize, things: &str| {
        format!(
            "The whole graph is not drawn, since it has over {limit} {things}. Check a smaller \
             model, or write it with `--dot`."
        )
    };
    if report.traffic.is_some() {
        return Err("There is no graph, since no process has all the states.".to_owned());
    }
    let graph = graph.ok_or("There is no graph, since no search was made.")?;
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

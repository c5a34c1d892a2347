//! The whole state graph, if it is small enough to draw.

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Serialize;
use tlars_eval::Program;
use typed_json::json;

use super::values::Values;
use crate::export::graph::Graph;
use crate::export::layout::{self, Node};
use crate::report::Report;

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
            "state": values.state(program, node.state),
            "edges": edges.collect_vec(),
        })
    });
    json!({ "nodes": drawn.collect_vec(), "actions": actions })
}

/// All nodes, or a sentence on why they are not drawn.
pub(super) fn nodes<'a>(
    report: &Report,
    graph: Option<(&'a Graph, &'a Program)>,
) -> Result<Vec<Node<'a>>, String> {
    if report.traffic.is_some() {
        return Err("There is no graph, since no process has all the states.".to_owned());
    }
    let (graph, program) = graph.ok_or("There is no graph, since no search was made.")?;
    let states = graph.drawable.as_ref()?;
    if states.is_empty() {
        return Err("There is no graph, since no state was found.".to_owned());
    }
    let nodes = states.iter().zip(&graph.explored);
    let mut nodes = nodes
        .map(|((level, state), &is_explored)| Node {
            level: *level,
            state,
            edges: vec![],
            is_explored,
        })
        .collect_vec();
    let added = graph.for_each_edge(program, |edge| {
        nodes[edge.source].edges.extend((!edge.is_discarded).then_some((edge.target, edge.action)));
        Ok(())
    });
    added.map(|_| nodes).map_err(|it| format!("There is no graph, since reading it failed: {it}."))
}

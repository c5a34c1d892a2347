//! The whole state graph, if it is small enough to draw.

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Serialize;
use tlars_eval::Program;
use typed_json::json;

use super::values::Values;
use crate::export::graph::{Graph, Undrawn};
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
    let states = match &graph.drawable {
        Ok(states) if !states.is_empty() => states,
        Ok(_) => return Err("There is no graph, since no state was found.".to_owned()),
        Err(Undrawn::Over(limit, things)) => {
            return Err(format!(
                "The whole graph is not drawn, since it has over {limit} {things}. Check a smaller \
                 model, or write it with `--dot`."
            ));
        }
        Err(_) => return Err("There is no graph, since the states have left memory.".to_owned()),
    };
    let node = |(number, (level, state)): (_, &'a (_, Box<_>))| {
        let is_explored = graph.is_explored(number);
        Node { number, level: *level, state, edges: Vec::new(), is_explored }
    };
    let mut nodes = states.iter().enumerate().map(node).collect_vec();
    let added = graph.for_each_edge(program, |edge| {
        nodes[edge.source].edges.extend((!edge.is_discarded).then_some((edge.target, edge.action)));
        Ok(())
    });
    added.map(|_| nodes).map_err(|it| format!("There is no graph, since reading it failed: {it}."))
}

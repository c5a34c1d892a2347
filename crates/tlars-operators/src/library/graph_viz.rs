//! The module GraphViz. Nodes are numbered, and a label is always a quoted string.

use itertools::Itertools;
use tlars_value::Value;

use super::Native;
use super::graphs::nodes_and_edges;
use super::text::{CappedText, unquoted};
use crate::{Context, Evaluator, Lambda, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![Native::general("DotDiGraph", dot)]
}

fn dot<E: Evaluator>(
    context: &mut Context<E>,
    graph: &[Value],
    labels: &[E::Lambda],
) -> Result<Value> {
    let (nodes, edges) = nodes_and_edges(context, graph[0])?;
    let ends: Vec<_> = edges.iter().map(|&edge| context.pair(edge)).try_collect()?;
    // An end that is no node needs a number too. Graphviz adds a node for it.
    let all = nodes.iter().copied().chain(ends.iter().flat_map(|&(from, to)| [from, to]));
    let all = context.set_of(&all.collect_vec())?;
    let number = |node| all.position(node).map(|found| found.expect("it was just added") + 1);

    let mut text = CappedText::default();
    text.push("digraph MyGraph {")?;
    for &node in nodes.iter() {
        text.push(&format!("{}{}", number(node)?, label(context, &labels[0], node)?))?;
    }
    for (&edge, (from, to)) in edges.iter().zip(ends) {
        let label = label(context, &labels[1], edge)?;
        text.push(&format!("{}->{}{label}", number(from)?, number(to)?))?;
    }
    text.push("}")?;
    Ok(context.string(text.as_str()))
}

fn label<E: Evaluator>(context: &mut Context<E>, of: &E::Lambda, part: Value) -> Result<String> {
    let label = of.call(context, &[part])?;
    let text = unquoted(context, label)?.replace('\\', "\\\\").replace('"', "\\\"");
    Ok(format!("[label=\"{}\"];", text.replace('\n', "\\n")))
}

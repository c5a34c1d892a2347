//! The modules Graphs, UndirectedGraphs and Relation, which all ask what leads where.
//!
//! As in TLC, an edge that does not join two nodes of its graph is ignored.

use petgraph::algo::{has_path_connecting, kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use tlars_value::{Set, Value};

use super::Native;
use super::support::check_words;
use crate::{Brief, Context, Error, Evaluator, Result};

pub(super) fn directed_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SimplePath", |context, graph| simple_paths(context, graph, Edges::Pairs)),
        Native::general("AreConnectedIn", |context, it, _| connects(context, it, Edges::Pairs)),
        Native::unary("ConnectionsIn", |context, graph| {
            ValueGraph::new(context, graph, Edges::Pairs)?.closure(context, Steps::Any)
        }),
        Native::unary("IsStronglyConnected", |context, graph| {
            Ok(ValueGraph::new(context, graph, Edges::Pairs)?.is_strongly_connected())
        }),
        Native::unary("HasCycle", |context, graph| {
            let graph = ValueGraph::new(context, graph, Edges::Pairs)?;
            Ok(Value::bool(toposort(&graph.edges, None).is_err()))
        }),
        Native::binary("Ancestors", |context, graph, node| {
            let mut graph = ValueGraph::new(context, graph, Edges::Pairs)?;
            graph.edges.reverse();
            graph.descendants(context, node)
        }),
        Native::binary("Descendants", |context, graph, node| {
            ValueGraph::new(context, graph, Edges::Pairs)?.descendants(context, node)
        }),
    ]
}

pub(super) fn undirected_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SimplePath", |context, graph| simple_paths(context, graph, Edges::Sets)),
        Native::general("AreConnectedIn", |context, it, _| connects(context, it, Edges::Sets)),
        Native::unary("ConnectedComponents", |context, graph| {
            let graph = ValueGraph::new(context, graph, Edges::Sets)?;
            let components = kosaraju_scc(&graph.edges).into_iter();
            let components: Vec<_> = components.map(|found| graph.subset(context, found)).collect();
            Ok(context.heap.set(&components)?)
        }),
    ]
}

pub(super) fn relation_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::binary("TransitiveClosure", |context, relation, set| {
            ValueGraph::of_relation(context, relation, set)?.closure(context, Steps::OneOrMore)
        }),
        Native::binary("ReflexiveTransitiveClosure", |context, relation, set| {
            ValueGraph::of_relation(context, relation, set)?.closure(context, Steps::Any)
        }),
        Native::binary("IsConnected", |context, relation, set| {
            Ok(ValueGraph::of_relation(context, relation, set)?.is_strongly_connected())
        }),
    ]
}

/// Nodes are named by their positions in `nodes`.
struct ValueGraph {
    nodes: Set<'static>,
    edges: DiGraph<(), ()>,
}

#[derive(Clone, Copy)]
enum Edges {
    Pairs,
    /// They lead both ways. Loops are left out, since they connect nothing.
    Sets,
}

#[derive(Clone, Copy)]
enum Steps {
    Any,
    OneOrMore,
}

impl ValueGraph {
    fn new<E: Evaluator>(context: &mut Context<E>, record: Value, kind: Edges) -> Result<Self> {
        let (nodes, edges) = nodes_and_edges(context, record)?;
        let mut graph = Self::without_edges(nodes);
        for &edge in edges.elements() {
            let ends = match kind {
                Edges::Pairs => context.function(edge)?.as_sequence(),
                Edges::Sets => Some(context.set(edge)?.elements()),
            };
            if let Some(&[from, to]) = ends
                && let (Some(from), Some(to)) = (nodes.position(from)?, nodes.position(to)?)
            {
                graph.add_edge(from, to);
                if let Edges::Sets = kind {
                    graph.add_edge(to, from);
                }
            }
        }
        Ok(graph)
    }

    fn of_relation<E: Evaluator>(
        context: &mut Context<E>,
        relation: Value,
        set: Value,
    ) -> Result<Self> {
        let mut graph = Self::without_edges(context.set(set)?);
        for (index, &pair) in graph.pairs(context)?.iter().enumerate() {
            let answer = context.apply(relation, pair)?;
            if context.truth(answer)? {
                graph.add_edge(index / graph.nodes.len(), index % graph.nodes.len());
            }
        }
        Ok(graph)
    }

    fn without_edges(nodes: Set<'static>) -> Self {
        let mut edges = DiGraph::new();
        nodes.iter().for_each(|_| _ = edges.add_node(()));
        Self { nodes, edges }
    }

    fn add_edge(&mut self, from: usize, to: usize) {
        self.edges.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }

    fn descendants<E: Evaluator>(&self, context: &mut Context<E>, node: Value) -> Result<Value> {
        let node = context.element(node)?;
        let Some(position) = self.nodes.position(node)? else {
            return Err(Error::new(format!("{} is not a node of the graph", Brief(node))));
        };
        Ok(self.subset(context, self.reached_from(position, Steps::OneOrMore).collect()))
    }

    /// The function that says of each pair of nodes whether the first leads to the second.
    fn closure<E: Evaluator>(&self, context: &mut Context<E>, steps: Steps) -> Result<Value> {
        let pairs = self.pairs(context)?;
        let start = context.heap.begin();
        for from in 0..self.nodes.len() {
            let mut row = vec![Value::FALSE; self.nodes.len()];
            self.reached_from(from, steps).for_each(|to| row[to.index()] = Value::TRUE);
            context.heap.extend(&row);
        }
        Ok(context.heap.finish_function(start, pairs))
    }

    fn is_strongly_connected(&self) -> Value {
        Value::bool(kosaraju_scc(&self.edges).len() <= 1)
    }

    fn reached_from(&self, node: usize, steps: Steps) -> impl Iterator<Item = NodeIndex> {
        let mut search = Dfs::new(&self.edges, NodeIndex::new(node));
        if let Steps::OneOrMore = steps {
            search.stack = self.edges.neighbors(NodeIndex::new(node)).collect();
        }
        search.iter(&self.edges)
    }

    fn subset<E: Evaluator>(
        &self,
        context: &mut Context<E>,
        mut positions: Vec<NodeIndex>,
    ) -> Value {
        positions.sort_unstable();
        let nodes: Vec<_> = positions.into_iter().map(|it| self.nodes[it.index()]).collect();
        context.heap.sorted_set(&nodes)
    }

    /// All pairs of nodes. In their order the second node varies fastest.
    fn pairs<E: Evaluator>(&self, context: &mut Context<E>) -> Result<Set<'static>> {
        context.reserve(self.nodes.len().saturating_pow(2), 2)?;
        let factors = context.heap.tuple(&[self.nodes.value(); 2]);
        let pairs = context.product(factors)?;
        context.set(pairs)
    }
}

pub(super) fn nodes_and_edges<E: Evaluator>(
    context: &mut Context<E>,
    graph: Value,
) -> Result<(Set<'static>, Set<'static>)> {
    let (nodes, edges) = (context.field(graph, "node")?, context.field(graph, "edge")?);
    let (nodes, edges) = (context.set(nodes)?, context.set(edges)?);
    context.spend(nodes.len() + edges.len()).map(|()| (nodes, edges))
}

fn connects<E: Evaluator>(context: &mut Context<E>, given: &[Value], kind: Edges) -> Result<Value> {
    let ValueGraph { nodes, edges } = ValueGraph::new(context, given[2], kind)?;
    let Some(from) = nodes.position(context.element(given[0])?)? else { return Ok(Value::FALSE) };
    let to = nodes.position(context.element(given[1])?)?.map(NodeIndex::new);
    Ok(Value::bool(
        to.is_some_and(|to| has_path_connecting(&edges, NodeIndex::new(from), to, None)),
    ))
}

fn simple_paths<E: Evaluator>(context: &mut Context<E>, of: Value, kind: Edges) -> Result<Value> {
    let ValueGraph { nodes, edges } = ValueGraph::new(context, of, kind)?;
    let (mut path, mut is_on_path) = (Vec::new(), vec![false; nodes.len()]);
    // For the start and for each node of the path, what has yet to be tried after it.
    let mut untried: Vec<Box<dyn Iterator<Item = _>>> = vec![Box::new(edges.node_indices())];
    let (paths, mut words) = (context.heap.begin(), 0);
    while let Some(candidates) = untried.last_mut() {
        let Some(next) = candidates.find(|node| !is_on_path[node.index()]) else {
            untried.pop();
            path.pop().into_iter().for_each(|last: usize| is_on_path[last] = false);
            continue;
        };
        path.push(next.index());
        is_on_path[next.index()] = true;
        untried.push(Box::new(edges.neighbors(next)));

        words += path.len();
        check_words(words)?;
        context.spend(path.len())?;
        let start = context.heap.begin();
        path.iter().for_each(|&node| context.heap.push(nodes[node]));
        let sequence = context.heap.finish_tuple(start);
        context.push(paths, sequence)?;
    }
    Ok(context.heap.finish_set(paths)?)
}

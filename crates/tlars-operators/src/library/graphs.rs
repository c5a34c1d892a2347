//! The modules Graphs, UndirectedGraphs and Relation, which all ask what leads where.
//!
//! As in TLC, an edge that does not join two nodes of its graph is ignored.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use tlars_value::{Set, Value};

use super::Native;
use super::support::check_words;
use crate::{Brief, Context, Error, Evaluator, Result};

pub(super) fn directed_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SimplePath", |context, graph| {
            ValueGraph::directed(context, graph)?.simple_paths(context)
        }),
        Native::general("AreConnectedIn", |context, arguments, _| {
            ValueGraph::directed(context, arguments[2])?.connects(
                context,
                arguments[0],
                arguments[1],
            )
        }),
        Native::unary("ConnectionsIn", |context, graph| {
            ValueGraph::directed(context, graph)?.closure(context, Steps::Any)
        }),
        Native::unary("IsStronglyConnected", |context, graph| {
            Ok(Value::bool(ValueGraph::directed(context, graph)?.is_strongly_connected()))
        }),
        Native::unary("HasCycle", |context, graph| {
            Ok(Value::bool(toposort(&ValueGraph::directed(context, graph)?.edges, None).is_err()))
        }),
        Native::binary("Ancestors", |context, graph, node| {
            let mut graph = ValueGraph::directed(context, graph)?;
            graph.edges.reverse();
            graph.descendants(context, node)
        }),
        Native::binary("Descendants", |context, graph, node| {
            ValueGraph::directed(context, graph)?.descendants(context, node)
        }),
    ]
}

pub(super) fn undirected_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SimplePath", |context, graph| {
            ValueGraph::undirected(context, graph)?.simple_paths(context)
        }),
        Native::general("AreConnectedIn", |context, arguments, _| {
            ValueGraph::undirected(context, arguments[2])?.connects(
                context,
                arguments[0],
                arguments[1],
            )
        }),
        Native::unary("ConnectedComponents", |context, graph| {
            ValueGraph::undirected(context, graph)?.components(context)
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
            Ok(Value::bool(
                ValueGraph::of_relation(context, relation, set)?.is_strongly_connected(),
            ))
        }),
    ]
}

/// Nodes are named by their positions in `nodes`.
struct ValueGraph {
    nodes: Set<'static>,
    edges: DiGraph<(), ()>,
}

#[derive(Clone, Copy)]
enum Steps {
    Any,
    OneOrMore,
}

impl ValueGraph {
    fn directed<E: Evaluator>(context: &mut Context<E>, record: Value) -> Result<Self> {
        let (mut graph, edges) = Self::take_apart(context, record)?;
        for &edge in edges.elements() {
            if let Some(&[from, to]) = context.function(edge)?.as_sequence() {
                graph.join(from, to)?;
            }
        }
        Ok(graph)
    }

    /// Loops are left out, since they connect nothing.
    fn undirected<E: Evaluator>(context: &mut Context<E>, record: Value) -> Result<Self> {
        let (mut graph, edges) = Self::take_apart(context, record)?;
        for &edge in edges.elements() {
            if let &[a, b] = context.set(edge)?.elements() {
                graph.join(a, b)?;
                graph.join(b, a)?;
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

    /// A graph with the record's nodes, and the edges yet to be added.
    fn take_apart<E: Evaluator>(
        context: &mut Context<E>,
        record: Value,
    ) -> Result<(Self, Set<'static>)> {
        let (nodes, edges) = (context.field(record, "node")?, context.field(record, "edge")?);
        let (nodes, edges) = (context.set(nodes)?, context.set(edges)?);
        context.spend(nodes.len() + edges.len())?;
        Ok((Self::without_edges(nodes), edges))
    }

    fn without_edges(nodes: Set<'static>) -> Self {
        let mut edges = DiGraph::new();
        nodes.iter().for_each(|_| _ = edges.add_node(()));
        Self { nodes, edges }
    }

    fn join(&mut self, from: Value, to: Value) -> Result<()> {
        if let (Some(from), Some(to)) = (self.nodes.position(from)?, self.nodes.position(to)?) {
            self.add_edge(from, to);
        }
        Ok(())
    }

    fn add_edge(&mut self, from: usize, to: usize) {
        self.edges.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }

    fn connects<E: Evaluator>(
        &self,
        context: &mut Context<E>,
        from: Value,
        to: Value,
    ) -> Result<Value> {
        let Some(from) = self.nodes.position(context.element(from)?)? else {
            return Ok(Value::FALSE);
        };
        let to = self.nodes.position(context.element(to)?)?;
        Ok(Value::bool(
            to.is_some_and(|to| self.reached_from(from, Steps::Any).any(|it| it.index() == to)),
        ))
    }

    fn descendants<E: Evaluator>(&self, context: &mut Context<E>, node: Value) -> Result<Value> {
        let node = context.element(node)?;
        let Some(position) = self.nodes.position(node)? else {
            return Err(Error::new(format!("{} is not a node of the graph", Brief(node))));
        };
        Ok(self.subset(context, self.reached_from(position, Steps::OneOrMore).collect()))
    }

    fn components<E: Evaluator>(&self, context: &mut Context<E>) -> Result<Value> {
        let components = kosaraju_scc(&self.edges).into_iter();
        let components: Vec<_> = components.map(|found| self.subset(context, found)).collect();
        Ok(context.heap.set(&components)?)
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

    fn is_strongly_connected(&self) -> bool {
        kosaraju_scc(&self.edges).len() <= 1
    }

    fn simple_paths<E: Evaluator>(&self, context: &mut Context<E>) -> Result<Value> {
        let (mut path, mut is_on_path) = (Vec::new(), vec![false; self.nodes.len()]);
        // For the start and for each node of the path, what has yet to be tried after it.
        let mut untried: Vec<Box<dyn Iterator<Item = _>>> =
            vec![Box::new(self.edges.node_indices())];
        let (paths, mut words) = (context.heap.begin(), 0);
        while let Some(candidates) = untried.last_mut() {
            let Some(next) = candidates.find(|node| !is_on_path[node.index()]) else {
                untried.pop();
                path.pop().into_iter().for_each(|last: usize| is_on_path[last] = false);
                continue;
            };
            path.push(next.index());
            is_on_path[next.index()] = true;
            untried.push(Box::new(self.edges.neighbors(next)));

            words += path.len();
            check_words(words)?;
            context.spend(path.len())?;
            let start = context.heap.begin();
            path.iter().for_each(|&node| context.heap.push(self.nodes[node]));
            let sequence = context.heap.finish_tuple(start);
            context.push(paths, sequence)?;
        }
        Ok(context.heap.finish_set(paths)?)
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

//! The modules Graphs, UndirectedGraphs and Relation, which all ask what leads where.
//!
//! As in TLC, an edge that does not join two nodes of its graph is ignored.

use tlars_value::{Set, Value};

use super::Native;
use super::support::check_words;
use crate::{Brief, Context, Error, Evaluator, Result};

pub(super) fn directed_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SimplePath", |context, graph| {
            Graph::directed(context, graph)?.simple_paths(context)
        }),
        Native::general("AreConnectedIn", |context, arguments, _| {
            Graph::directed(context, arguments[2])?.connects(context, arguments[0], arguments[1])
        }),
        Native::unary("ConnectionsIn", |context, graph| {
            Graph::directed(context, graph)?.closure(context, Steps::Any)
        }),
        Native::unary("IsStronglyConnected", |context, graph| {
            Ok(Value::bool(Graph::directed(context, graph)?.is_strongly_connected()))
        }),
        Native::unary("HasCycle", |context, graph| {
            Ok(Value::bool(Graph::directed(context, graph)?.has_cycle()))
        }),
        Native::binary("Ancestors", |context, graph, node| {
            Graph::directed(context, graph)?.reversed().descendants(context, node)
        }),
        Native::binary("Descendants", |context, graph, node| {
            Graph::directed(context, graph)?.descendants(context, node)
        }),
    ]
}

pub(super) fn undirected_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SimplePath", |context, graph| {
            Graph::undirected(context, graph)?.simple_paths(context)
        }),
        Native::general("AreConnectedIn", |context, arguments, _| {
            Graph::undirected(context, arguments[2])?.connects(context, arguments[0], arguments[1])
        }),
        Native::unary("ConnectedComponents", |context, graph| {
            Graph::undirected(context, graph)?.components(context)
        }),
    ]
}

pub(super) fn relation_natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::binary("TransitiveClosure", |context, relation, set| {
            Graph::of_relation(context, relation, set)?.closure(context, Steps::OneOrMore)
        }),
        Native::binary("ReflexiveTransitiveClosure", |context, relation, set| {
            Graph::of_relation(context, relation, set)?.closure(context, Steps::Any)
        }),
        Native::binary("IsConnected", |context, relation, set| {
            Ok(Value::bool(Graph::of_relation(context, relation, set)?.is_strongly_connected()))
        }),
    ]
}

/// Nodes are named by their positions in `nodes`.
struct Graph {
    nodes: Set<'static>,
    successors: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
enum Steps {
    Any,
    OneOrMore,
}

impl Graph {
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
                graph.successors[index / graph.nodes.len()].push(index % graph.nodes.len());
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
        Self { nodes, successors: vec![Vec::new(); nodes.len()] }
    }

    fn join(&mut self, from: Value, to: Value) -> Result<()> {
        if let (Some(from), Some(to)) = (self.nodes.position(from)?, self.nodes.position(to)?) {
            self.successors[from].push(to);
        }
        Ok(())
    }

    fn reversed(&self) -> Self {
        let mut reversed = Self::without_edges(self.nodes);
        for (from, successors) in self.successors.iter().enumerate() {
            successors.iter().for_each(|&to| reversed.successors[to].push(from));
        }
        reversed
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
        Ok(Value::bool(to.is_some_and(|to| self.reached_from(from, Steps::Any)[to])))
    }

    fn descendants<E: Evaluator>(&self, context: &mut Context<E>, node: Value) -> Result<Value> {
        let node = context.element(node)?;
        let Some(position) = self.nodes.position(node)? else {
            return Err(Error::new(format!("{} is not a node of the graph", Brief(node))));
        };
        let found = self.visit(&self.successors[position], &mut vec![false; self.nodes.len()]);
        Ok(self.subset(context, found))
    }

    fn components<E: Evaluator>(&self, context: &mut Context<E>) -> Result<Value> {
        let mut seen = vec![false; self.nodes.len()];
        let components = (0..self.nodes.len()).map(|node| self.visit(&[node], &mut seen));
        let components = components.filter(|found| !found.is_empty());
        let components: Vec<_> = components.map(|found| self.subset(context, found)).collect();
        Ok(context.heap.set(&components)?)
    }

    /// The function that says of each pair of nodes whether the first leads to the second.
    fn closure<E: Evaluator>(&self, context: &mut Context<E>, steps: Steps) -> Result<Value> {
        let pairs = self.pairs(context)?;
        let start = context.heap.begin();
        for from in 0..self.nodes.len() {
            for is_reached in self.reached_from(from, steps) {
                context.heap.push(Value::bool(is_reached));
            }
        }
        Ok(context.heap.finish_function(start, pairs))
    }

    fn is_strongly_connected(&self) -> bool {
        let first_reaches_all = |graph: &Self| !graph.reached_from(0, Steps::Any).contains(&false);
        self.nodes.is_empty() || first_reaches_all(self) && first_reaches_all(&self.reversed())
    }

    /// Removes nodes that no edge leads to, for as long as there are any.
    fn has_cycle(&self) -> bool {
        let mut incoming = vec![0_usize; self.nodes.len()];
        self.successors.iter().flatten().for_each(|&to| incoming[to] += 1);
        let mut free: Vec<_> = (0..incoming.len()).filter(|&node| incoming[node] == 0).collect();
        while let Some(node) = free.pop() {
            for &to in &self.successors[node] {
                incoming[to] -= 1;
                free.extend((incoming[to] == 0).then_some(to));
            }
        }
        incoming.iter().any(|&edges| edges > 0)
    }

    fn simple_paths<E: Evaluator>(&self, context: &mut Context<E>) -> Result<Value> {
        let all: Vec<_> = (0..self.nodes.len()).collect();
        let (mut path, mut is_on_path) = (Vec::new(), vec![false; all.len()]);
        // For the start and for each node of the path, what has yet to be tried after it.
        let mut untried = vec![all.iter()];
        let (paths, mut words) = (context.heap.begin(), 0);
        while let Some(candidates) = untried.last_mut() {
            let Some(&next) = candidates.find(|&&node| !is_on_path[node]) else {
                untried.pop();
                path.pop().into_iter().for_each(|last: usize| is_on_path[last] = false);
                continue;
            };
            path.push(next);
            is_on_path[next] = true;
            untried.push(self.successors[next].iter());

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

    fn reached_from(&self, node: usize, steps: Steps) -> Vec<bool> {
        let mut seen = vec![false; self.nodes.len()];
        match steps {
            Steps::Any => self.visit(&[node], &mut seen),
            Steps::OneOrMore => self.visit(&self.successors[node], &mut seen),
        };
        seen
    }

    /// Marks `starts` and all that they lead to, and returns the nodes that were not marked yet.
    fn visit(&self, starts: &[usize], seen: &mut [bool]) -> Vec<usize> {
        let (mut found, mut next, mut expanded) = (Vec::new(), starts, 0);
        loop {
            found.extend(
                next.iter().copied().filter(|&node| !std::mem::replace(&mut seen[node], true)),
            );
            let Some(&node) = found.get(expanded) else { return found };
            (next, expanded) = (&self.successors[node], expanded + 1);
        }
    }

    fn subset<E: Evaluator>(&self, context: &mut Context<E>, mut positions: Vec<usize>) -> Value {
        positions.sort_unstable();
        let nodes: Vec<_> = positions.into_iter().map(|position| self.nodes[position]).collect();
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

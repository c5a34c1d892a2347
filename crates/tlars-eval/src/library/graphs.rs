//! The modules Graphs, UndirectedGraphs and Relation, which all ask what leads where.
//!
//! As in TLC, an edge that does not join two nodes of its graph is ignored.

use tlars_value::{Set, Value};

use super::Native;
use super::support::check_words;
use crate::error::{Brief, Error, Result};
use crate::runtime::Machine;

pub(super) static DIRECTED_NATIVES: &[Native] = &[
    Native::unary("SimplePath", |machine, graph| {
        Graph::directed(machine, graph)?.simple_paths(machine)
    }),
    Native::general("AreConnectedIn", |machine, arguments, _| {
        Graph::directed(machine, arguments[2])?.connects(machine, arguments[0], arguments[1])
    }),
    Native::unary("ConnectionsIn", |machine, graph| {
        Graph::directed(machine, graph)?.closure(machine, Steps::Any)
    }),
    Native::unary("IsStronglyConnected", |machine, graph| {
        Ok(Value::bool(Graph::directed(machine, graph)?.is_strongly_connected()))
    }),
    Native::unary("HasCycle", |machine, graph| {
        Ok(Value::bool(Graph::directed(machine, graph)?.has_cycle()))
    }),
    Native::binary("Ancestors", |machine, graph, node| {
        Graph::directed(machine, graph)?.reversed().descendants(machine, node)
    }),
    Native::binary("Descendants", |machine, graph, node| {
        Graph::directed(machine, graph)?.descendants(machine, node)
    }),
];

pub(super) static UNDIRECTED_NATIVES: &[Native] = &[
    Native::unary("SimplePath", |machine, graph| {
        Graph::undirected(machine, graph)?.simple_paths(machine)
    }),
    Native::general("AreConnectedIn", |machine, arguments, _| {
        Graph::undirected(machine, arguments[2])?.connects(machine, arguments[0], arguments[1])
    }),
    Native::unary("ConnectedComponents", |machine, graph| {
        Graph::undirected(machine, graph)?.components(machine)
    }),
];

pub(super) static RELATION_NATIVES: &[Native] = &[
    Native::binary("TransitiveClosure", |machine, relation, set| {
        Graph::of_relation(machine, relation, set)?.closure(machine, Steps::OneOrMore)
    }),
    Native::binary("ReflexiveTransitiveClosure", |machine, relation, set| {
        Graph::of_relation(machine, relation, set)?.closure(machine, Steps::Any)
    }),
    Native::binary("IsConnected", |machine, relation, set| {
        Ok(Value::bool(Graph::of_relation(machine, relation, set)?.is_strongly_connected()))
    }),
];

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
    fn directed(machine: &mut Machine, record: Value) -> Result<Self> {
        let (mut graph, edges) = Self::take_apart(machine, record)?;
        for &edge in edges.elements() {
            if let Some(&[from, to]) = machine.function(edge)?.as_sequence() {
                graph.join(from, to)?;
            }
        }
        Ok(graph)
    }

    /// Loops are left out, since they connect nothing.
    fn undirected(machine: &mut Machine, record: Value) -> Result<Self> {
        let (mut graph, edges) = Self::take_apart(machine, record)?;
        for &edge in edges.elements() {
            if let &[a, b] = machine.set(edge)?.elements() {
                graph.join(a, b)?;
                graph.join(b, a)?;
            }
        }
        Ok(graph)
    }

    fn of_relation(machine: &mut Machine, relation: Value, set: Value) -> Result<Self> {
        let mut graph = Self::without_edges(machine.set(set)?);
        for (index, &pair) in graph.pairs(machine)?.iter().enumerate() {
            let answer = machine.apply(relation, pair)?;
            if machine.truth(answer)? {
                graph.successors[index / graph.nodes.len()].push(index % graph.nodes.len());
            }
        }
        Ok(graph)
    }

    /// A graph with the record's nodes, and the edges yet to be added.
    fn take_apart(machine: &mut Machine, record: Value) -> Result<(Self, Set<'static>)> {
        let (nodes, edges) = (machine.field(record, "node")?, machine.field(record, "edge")?);
        let (nodes, edges) = (machine.set(nodes)?, machine.set(edges)?);
        machine.spend(nodes.len() + edges.len())?;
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

    fn connects(&self, machine: &mut Machine, from: Value, to: Value) -> Result<Value> {
        let Some(from) = self.nodes.position(machine.element(from)?)? else {
            return Ok(Value::FALSE);
        };
        let to = self.nodes.position(machine.element(to)?)?;
        Ok(Value::bool(to.is_some_and(|to| self.reached_from(from, Steps::Any)[to])))
    }

    fn descendants(&self, machine: &mut Machine, node: Value) -> Result<Value> {
        let node = machine.element(node)?;
        let Some(position) = self.nodes.position(node)? else {
            return Err(Error::new(format!("{} is not a node of the graph", Brief(node))));
        };
        let found = self.visit(&self.successors[position], &mut vec![false; self.nodes.len()]);
        Ok(self.subset(machine, found))
    }

    fn components(&self, machine: &mut Machine) -> Result<Value> {
        let mut seen = vec![false; self.nodes.len()];
        let components = (0..self.nodes.len()).map(|node| self.visit(&[node], &mut seen));
        let components = components.filter(|found| !found.is_empty());
        let components: Vec<_> = components.map(|found| self.subset(machine, found)).collect();
        Ok(machine.heap.set(&components)?)
    }

    /// The function that says of each pair of nodes whether the first leads to the second.
    fn closure(&self, machine: &mut Machine, steps: Steps) -> Result<Value> {
        let pairs = self.pairs(machine)?;
        let start = machine.heap.begin();
        for from in 0..self.nodes.len() {
            for is_reached in self.reached_from(from, steps) {
                machine.heap.push(Value::bool(is_reached));
            }
        }
        Ok(machine.heap.finish_function(start, pairs))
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

    fn simple_paths(&self, machine: &mut Machine) -> Result<Value> {
        let all: Vec<_> = (0..self.nodes.len()).collect();
        let (mut path, mut is_on_path) = (Vec::new(), vec![false; all.len()]);
        // For the start and for each node of the path, what has yet to be tried after it.
        let mut untried = vec![all.iter()];
        let (paths, mut words) = (machine.heap.begin(), 0);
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
            machine.spend(path.len())?;
            let start = machine.heap.begin();
            path.iter().for_each(|&node| machine.heap.push(self.nodes[node]));
            let sequence = machine.heap.finish_tuple(start);
            machine.push(paths, sequence)?;
        }
        Ok(machine.heap.finish_set(paths)?)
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

    fn subset(&self, machine: &mut Machine, mut positions: Vec<usize>) -> Value {
        positions.sort_unstable();
        let nodes: Vec<_> = positions.into_iter().map(|position| self.nodes[position]).collect();
        machine.heap.sorted_set(&nodes)
    }

    /// All pairs of nodes. In their order the second node varies fastest.
    fn pairs(&self, machine: &mut Machine) -> Result<Set<'static>> {
        machine.reserve(self.nodes.len().saturating_pow(2), 2)?;
        let factors = machine.heap.tuple(&[self.nodes.value(); 2]);
        let pairs = machine.product(factors)?;
        machine.set(pairs)
    }
}

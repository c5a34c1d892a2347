//! Which parts of its inputs a node reads, such as just `pc[p]` of `pc`.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tlars_value::Value;

use super::{Graph, NodeId, Op, Term, memoized};
use crate::runtime::Register;

/// More parts of one input count as the part that holds them all.
const MOST_PATHS: usize = 6;

/// Constant arguments, applied one after another.
pub(crate) type Path = Box<[Value]>;

/// All that is read of one input. No path begins with another.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Parts(Vec<Path>);

impl Parts {
    pub(crate) fn paths(&self) -> &[Path] {
        &self.0
    }

    /// The smallest part that holds them all.
    pub(crate) fn enclosing(&self) -> &[Value] {
        let paths = self.0.iter().map(|path| &**path);
        let common = paths.reduce(|a, b| &a[..a.iter().zip(b).take_while(|(a, b)| a == b).count()]);
        common.unwrap_or_default()
    }

    pub(crate) fn merge(&mut self) {
        self.0 = vec![self.enclosing().into()];
    }

    fn add(&mut self, path: &[Value]) {
        if !self.0.iter().any(|own| path.starts_with(own)) {
            self.0.retain(|own| !own.starts_with(path));
            self.0.push(path.into());
        }
        if self.0.len() > MOST_PATHS {
            self.merge();
        }
    }
}

/// For each node, the parts of each of its inputs.
#[derive(Default)]
pub(crate) struct Paths(FxHashMap<NodeId, Arc<[Parts]>>);

impl Paths {
    pub(crate) fn of(&mut self, graph: &Graph, term: Term) -> Arc<[Parts]> {
        memoized(self, |it| &mut it.0, term.node, |it| it.derive(graph, term))
    }

    fn derive(&mut self, graph: &Graph, term: Term) -> Arc<[Parts]> {
        if let Some((_, path)) = graph.as_part(term, |key| graph.canonical_constant(key)) {
            return [Parts(vec![path])].into();
        }
        let inputs = graph.facts(term).inputs.clone();
        let reads_more_than_its_children = matches!(
            graph.op(term),
            Op::Call(_)
                | Op::Prime
                | Op::Unchanged
                | Op::Changed(_)
                | Op::ActionOrStutter
                | Op::Compose
        );
        let mut parts = vec![Parts::default(); inputs.len()];
        for child in graph.children(term).into_iter().filter(|_| !reads_more_than_its_children) {
            let child_inputs = graph.facts(child).inputs.clone();
            for (input, read) in child_inputs.iter().zip(&*self.of(graph, child)) {
                let Ok(place) = inputs.binary_search(input) else { continue };
                read.paths().iter().for_each(|path| parts[place].add(path));
            }
        }
        parts.iter_mut().filter(|it| it.0.is_empty()).for_each(|it| it.add(&[]));
        parts.into()
    }
}

impl Graph {
    /// A register applied to keys, such as `network[1][2]`, if each is what `as_key` takes.
    pub(crate) fn as_part<Key>(
        &self,
        mut term: Term,
        as_key: impl Fn(Term) -> Option<Key>,
    ) -> Option<(Register, Box<[Key]>)> {
        let mut keys = Vec::new();
        while let (Op::Index, &[function, key]) = self.form(term) {
            keys.push(as_key(key)?);
            term = function;
        }
        Some((self.as_read(term)?, keys.into_iter().rev().collect()))
    }

    pub(crate) fn canonical_constant(&self, term: Term) -> Option<Value> {
        self.constant(term).filter(|value| value.is_canonical())
    }
}

//! Which nodes say the same thing in different places of the text, and so can share a cache.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tlars_syntax::Span;

use super::{Graph, NodeId, Op, Term};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Meaning(usize);

type Structure = (Op, Box<[Meaning]>, Option<Span>);

#[derive(Default)]
pub(crate) struct Meanings {
    of_nodes: FxHashMap<NodeId, Meaning>,
    all: IndexSet<Structure, FxBuildHasher>,
}

impl Meanings {
    /// Where an operator `may_warn` as it runs, its place is part of its meaning.
    pub(crate) fn of(
        &mut self,
        graph: &Graph,
        term: Term,
        may_warn: &impl Fn(&Op) -> bool,
    ) -> Meaning {
        if let Some(&meaning) = self.of_nodes.get(&term.node) {
            return meaning;
        }
        let node = graph.node(term);
        let children = node.children.iter().map(|&child| self.of(graph, child, may_warn));
        let children = tlars_syntax::with_stack(|| children.collect());
        let span = node.span.filter(|_| may_warn(&node.op));
        let meaning = Meaning(self.all.insert_full((node.op.clone(), children, span)).0);
        self.of_nodes.insert(term.node, meaning);
        meaning
    }
}

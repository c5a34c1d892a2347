//! Which nodes say the same thing in different places of the text, and so can share a cache.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tlars_syntax::Span;

use super::{Graph, NodeId, Op, Term, memoized};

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
        memoized(
            self,
            |it| &mut it.of_nodes,
            term.node,
            |this| {
                let node = graph.node(term);
                let children =
                    node.children.iter().map(|&it| this.of(graph, it, may_warn)).collect();
                let span = node.span.filter(|_| may_warn(&node.op));
                Meaning(this.all.insert_full((node.op.clone(), children, span)).0)
            },
        )
    }
}

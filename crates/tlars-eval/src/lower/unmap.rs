//! Turning the expressions that replace an instance's variables back into variables.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::compile::Compiler;
use crate::ir::{Mapping, NodeId, Op, RoutineId, Term, memoized};

type Mappings = BTreeSet<Mapping>;

/// Keeps the unmapped copies of routines.
#[derive(Default)]
pub(super) struct Unmapper {
    /// By the original, which is no copy itself.
    made: IndexMap<(RoutineId, Mappings), RoutineId>,
    /// How many of them have a body.
    finished: usize,
}

struct Unmapping<'a> {
    compiler: &'a mut Compiler,
    made: &'a mut IndexMap<(RoutineId, Mappings), RoutineId>,
    mappings: Mappings,
    nodes: FxHashMap<NodeId, Term>,
}

impl Unmapper {
    /// `term`, with the `Op::Mapped` nodes of these mappings as the variables that they map.
    pub(super) fn unmap(
        &mut self,
        compiler: &mut Compiler,
        term: Term,
        mappings: Mappings,
    ) -> Term {
        if mappings.is_empty() {
            return term;
        }
        let (is_settled, made) = (compiler.graph.is_settled(), &mut self.made);
        let term = Unmapping { compiler, made, mappings, nodes: FxHashMap::default() }.term(term);
        if is_settled {
            self.finish(compiler);
        }
        term
    }

    /// Gives the copies their bodies. Every other routine must have its own by now.
    pub(super) fn finish(&mut self, compiler: &mut Compiler) {
        while let Some((key, &copy)) = self.made.get_index(self.finished) {
            let (body, mappings, made) =
                (compiler.graph.body(key.0), key.1.clone(), &mut self.made);
            let body =
                Unmapping { compiler, made, mappings, nodes: FxHashMap::default() }.term(body);
            self.finished += 1;
            compiler.graph.close_routine(copy, body);
        }
    }
}

impl Unmapping<'_> {
    fn term(&mut self, term: Term) -> Term {
        let facts = self.compiler.graph.facts(term);
        if !facts.has_mapped && !facts.is_provisional {
            return term;
        }
        let new = memoized(self, |it| &mut it.nodes, term.node, |it| it.node(term));
        self.compiler.graph.inside(term, new)
    }

    fn node(&mut self, term: Term) -> Term {
        let node = self.compiler.graph.node(term).clone();
        let op = match node.op {
            Op::Mapped(mapping) if self.mappings.contains(&mapping) => {
                return self.compiler.graph.read(mapping.register);
            }
            Op::Call(routine) => Op::Call(self.routine(routine)),
            op => op,
        };
        let children: Vec<_> = node.children.iter().map(|&child| self.term(child)).collect();
        self.compiler.build(op, &children, node.span)
    }

    fn routine(&mut self, routine: RoutineId) -> RoutineId {
        let key = match self.made.iter().find(|entry| *entry.1 == routine) {
            Some(((original, earlier), _)) => (*original, earlier | &self.mappings),
            None => (routine, self.mappings.clone()),
        };
        let graph = &mut self.compiler.graph;
        *self.made.entry(key).or_insert_with(|| {
            let original = graph.routine(routine);
            let mut captured = original.facts.inputs.to_vec();
            captured.retain(|&input| input >= graph.layout.first_slot());
            graph.open_routine(original.parameters.clone(), original.names.clone(), captured)
        })
    }
}

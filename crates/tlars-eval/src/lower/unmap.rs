//! Turning the expressions that replace an instance's variables back into variables.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::compile::Compiler;
use crate::ir::{Mapping, NodeId, Op, RoutineId, Term};

type Mappings = BTreeSet<Mapping>;

/// Keeps the unmapped copies of routines.
#[derive(Default)]
pub(super) struct Unmapper {
    /// By the original, which is no copy itself.
    made: IndexMap<(RoutineId, Mappings), RoutineId>,
    /// How many of them have a body.
    finished: usize,
}

struct Unmapping {
    mappings: Mappings,
    nodes: FxHashMap<NodeId, Term>,
}

impl Unmapper {
    /// `term`, with the `Op::Mapped` nodes of these mappings as the variables that they map.
    pub(super) fn unmap(
        &mut self,
        compiler: &mut Compiler,
        term: Term,
        mappings: impl Iterator<Item = Mapping>,
    ) -> Term {
        let mut unmapping = Unmapping { mappings: mappings.collect(), nodes: FxHashMap::default() };
        if unmapping.mappings.is_empty() {
            return term;
        }
        let is_settled = compiler.graph.is_settled();
        let term = self.unmap_term(compiler, term, &mut unmapping);
        if is_settled {
            self.finish(compiler);
        }
        term
    }

    /// Gives the copies their bodies. Every other routine must have its own by now.
    pub(super) fn finish(&mut self, compiler: &mut Compiler) {
        while let Some((key, &copy)) = self.made.get_index(self.finished) {
            let body = compiler.graph.routine(key.0).body.expect("the original is closed");
            let mut unmapping = Unmapping { mappings: key.1.clone(), nodes: FxHashMap::default() };
            let body = self.unmap_term(compiler, body, &mut unmapping);
            self.finished += 1;
            compiler.graph.close_routine(copy, body);
        }
    }

    fn unmap_term(
        &mut self,
        compiler: &mut Compiler,
        term: Term,
        unmapping: &mut Unmapping,
    ) -> Term {
        let facts = compiler.graph.facts(term);
        if !facts.has_mapped && !facts.is_provisional {
            return term;
        }
        let new = match unmapping.nodes.get(&term.node) {
            Some(&new) => new,
            None => tlars_syntax::with_stack(|| self.unmap_node(compiler, term, unmapping)),
        };
        unmapping.nodes.insert(term.node, new);
        compiler.graph.inside(term, new)
    }

    fn unmap_node(
        &mut self,
        compiler: &mut Compiler,
        term: Term,
        unmapping: &mut Unmapping,
    ) -> Term {
        let span = compiler.graph.span(term);
        let op = match compiler.graph.op(term).clone() {
            Op::Mapped(mapping) if unmapping.mappings.contains(&mapping) => {
                return compiler.graph.read(mapping.register);
            }
            Op::Call(routine) => {
                Op::Call(self.unmap_routine(compiler, routine, &unmapping.mappings))
            }
            op => op,
        };
        let children = compiler.graph.children(term).into_iter();
        let children: Vec<_> =
            children.map(|child| self.unmap_term(compiler, child, unmapping)).collect();
        compiler.build(op, &children, span)
    }

    fn unmap_routine(
        &mut self,
        compiler: &mut Compiler,
        routine: RoutineId,
        mappings: &Mappings,
    ) -> RoutineId {
        let key = match self.made.iter().find(|entry| *entry.1 == routine) {
            Some(((original, earlier), _)) => (*original, earlier | mappings),
            None => (routine, mappings.clone()),
        };
        let graph = &mut compiler.graph;
        *self.made.entry(key).or_insert_with(|| {
            let original = graph.routine(routine);
            let mut captured = original.facts.inputs.to_vec();
            captured.retain(|&input| input >= graph.layout.first_slot());
            graph.open_routine(original.parameters.clone(), original.names.clone(), captured)
        })
    }
}

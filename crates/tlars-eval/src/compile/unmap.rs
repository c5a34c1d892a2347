//! Turning the expressions that replace an instance's variables back into variables.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Compiler;
use crate::ir::{Mapping, NodeId, Op, RoutineId, Term};

type Mappings = BTreeSet<Mapping>;

/// The unmapped copies of routines.
#[derive(Default)]
pub(super) struct Copies {
    /// By the original, which is no copy itself.
    made: IndexMap<(RoutineId, Mappings), RoutineId>,
    /// How many of them have a body.
    finished: usize,
}

struct Unmapping {
    mappings: Mappings,
    nodes: FxHashMap<NodeId, Term>,
}

impl Compiler {
    /// `term`, with the `Op::Mapped` nodes of these mappings as the variables that they map.
    pub(crate) fn unmap(&mut self, term: Term, mappings: impl Iterator<Item = Mapping>) -> Term {
        let mut unmapping = Unmapping { mappings: mappings.collect(), nodes: FxHashMap::default() };
        if unmapping.mappings.is_empty() {
            return term;
        }
        let is_settled = self.graph.is_settled();
        let term = self.unmap_term(term, &mut unmapping);
        if is_settled {
            self.finish_unmapping();
        }
        term
    }

    /// Gives the copies their bodies. Every other routine must have its own by now.
    pub(crate) fn finish_unmapping(&mut self) {
        while let Some((key, &copy)) = self.copies.made.get_index(self.copies.finished) {
            let body = self.graph.routine(key.0).body.expect("the original is closed");
            let mut unmapping = Unmapping { mappings: key.1.clone(), nodes: FxHashMap::default() };
            let body = self.unmap_term(body, &mut unmapping);
            self.copies.finished += 1;
            self.graph.close_routine(copy, body);
        }
    }

    fn unmap_term(&mut self, term: Term, unmapping: &mut Unmapping) -> Term {
        let facts = self.graph.facts(term);
        if !facts.has_mapped && !facts.is_provisional {
            return term;
        }
        let new = match unmapping.nodes.get(&term.node) {
            Some(&new) => new,
            None => tlars_syntax::with_stack(|| self.unmap_node(term, unmapping)),
        };
        unmapping.nodes.insert(term.node, new);
        self.graph.inside(term, new)
    }

    fn unmap_node(&mut self, term: Term, unmapping: &mut Unmapping) -> Term {
        let span = self.graph.node(term).span;
        let op = match self.graph.op(term).clone() {
            Op::Mapped(mapping) if unmapping.mappings.contains(&mapping) => {
                return self.graph.read(mapping.register);
            }
            Op::Call(routine) => Op::Call(self.unmap_routine(routine, &unmapping.mappings)),
            op => op,
        };
        let children = self.graph.children(term).into_iter();
        let children: Vec<_> = children.map(|child| self.unmap_term(child, unmapping)).collect();
        self.build(op, &children, span)
    }

    fn unmap_routine(&mut self, routine: RoutineId, mappings: &Mappings) -> RoutineId {
        let key = match self.copies.made.iter().find(|entry| *entry.1 == routine) {
            Some(((original, earlier), _)) => (*original, earlier | mappings),
            None => (routine, mappings.clone()),
        };
        let graph = &mut self.graph;
        *self.copies.made.entry(key).or_insert_with(|| {
            let original = graph.routine(routine);
            let mut captured = original.facts.inputs.to_vec();
            captured.retain(|&input| input >= graph.layout.first_slot());
            graph.open_routine(original.parameters.clone(), original.names.clone(), captured)
        })
    }
}

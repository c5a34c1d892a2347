//! Turning the expressions that replace an instance's variables back into variables.

use rustc_hash::FxHashMap;

use super::Compiler;
use crate::ir::{NodeId, Op, RoutineId, Term};

struct Unmapping<'a> {
    mapped: &'a [Term],
    nodes: FxHashMap<NodeId, Term>,
    routines: FxHashMap<RoutineId, RoutineId>,
}

impl Compiler {
    /// `term`, with each of the `Op::Mapped` terms in `mapped` as the variable that it maps.
    pub(crate) fn unmap(&mut self, term: Term, mapped: &[Term]) -> Term {
        if mapped.is_empty() {
            return term;
        }
        let mut unmapping =
            Unmapping { mapped, nodes: FxHashMap::default(), routines: FxHashMap::default() };
        self.unmap_term(term, &mut unmapping)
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
            Op::Mapped(variable) if unmapping.mapped.iter().any(|own| own.node == term.node) => {
                return self.graph.read(variable);
            }
            Op::Call(routine) => match self.unmap_routine(routine, unmapping) {
                Some(routine) => Op::Call(routine),
                None => Op::Fail(
                    "ENABLED of a recursive call is not supported under a refinement mapping"
                        .into(),
                ),
            },
            op => op,
        };
        let children = self.graph.children(term).into_iter();
        let children: Vec<_> = children.map(|child| self.unmap_term(child, unmapping)).collect();
        self.build(op, &children, span)
    }

    fn unmap_routine(
        &mut self,
        routine: RoutineId,
        unmapping: &mut Unmapping,
    ) -> Option<RoutineId> {
        if let Some(&copy) = unmapping.routines.get(&routine) {
            return Some(copy);
        }
        let (parameters, body) =
            (self.graph.routine(routine).parameters.clone(), self.graph.routine(routine).body?);
        let inputs = self.graph.facts(body).inputs.iter().copied();
        let is_captured =
            |input: &_| *input >= self.graph.layout.first_slot() && !parameters.contains(input);
        let captured = inputs.filter(is_captured).collect();
        let copy = self.graph.open_routine(
            parameters,
            self.graph.routine(routine).names.clone(),
            captured,
        );
        unmapping.routines.insert(routine, copy);
        let body = self.unmap_term(body, unmapping);
        self.graph.close_routine(copy, body);
        Some(copy)
    }
}

//! The temporal formulas in the order written, for an audit to find the predicates' numbers.

use super::{Program, Temporal};
use crate::ir::{Graph, Op, Term};

const MOST_ATOMS: usize = 1_000_000;

/// A largest part without a temporal operator of the specification or a property.
#[derive(Debug, Clone, Copy)]
pub struct Atom {
    /// How many `[]`, `<>`, fairness conditions and `IF`s are around it.
    pub depth: usize,
    pub truth: Truth,
}

/// How the search knows whether an atom holds.
#[derive(Debug, Clone, Copy)]
pub enum Truth {
    Constant(bool),
    /// By the state predicate with this number.
    State(usize),
    Step(usize),
    /// It is no predicate of a liveness property or a fairness condition.
    Unlabelled,
}

impl Program {
    /// From left to right, up to a constant that decides a junction.
    pub fn temporal_atoms(&self) -> Vec<Atom> {
        let (graph, mut atoms) = (&self.compiler.read().graph, Vec::new());
        if let Some(temporal) = &self.temporal {
            for &formula in &temporal.formulas {
                temporal.add_atoms(graph, formula, 0, &mut atoms);
            }
        }
        atoms
    }
}

impl Temporal {
    /// Returns whether the term is a single atom.
    fn add_atoms(&self, graph: &Graph, term: Term, depth: usize, atoms: &mut Vec<Atom>) -> bool {
        let constant = |term| graph.truth(term);
        if atoms.len() > MOST_ATOMS {
            return false;
        } else if !graph.facts(term).is_temporal {
            let state = self.state_predicates.get_index_of(&term.node).map(Truth::State);
            let step = self.step_predicates.get_index_of(&term.node).map(Truth::Step);
            let truth = state.or(step).or(constant(term).map(Truth::Constant));
            atoms.push(Atom { depth, truth: truth.unwrap_or(Truth::Unlabelled) });
            return true;
        }
        let (op, first) = (graph.op(term), atoms.len());
        let decisive = match op {
            Op::And | Op::Every | Op::Implies => Some(false),
            Op::Or => Some(true),
            _ => None,
        };
        let mut is_atom = !matches!(op, Op::Always | Op::Eventually | Op::Fair(_));
        let inner = depth + usize::from(!is_atom || *op == Op::If);
        for &part in &graph.node(term).children {
            is_atom &= self.add_atoms(graph, part, inner, atoms);
            if decisive.is_some() && constant(part) == decisive {
                break;
            }
        }
        if is_atom {
            atoms.splice(first.., [Atom { depth, truth: Truth::Unlabelled }]);
        }
        is_atom
    }
}

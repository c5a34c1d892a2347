//! An *outline* is a formula lowered to be looked at rather than run. No quantifier is unrolled, so
//! each constant in it is one of the specification's own, and those with model values have a place.

use tlars_model::{Body, Expr, Operator};
use tlars_syntax::Span;

use super::{Lowerer, SubstitutionId};
use crate::ir::{Op, Term};
use crate::runtime::holds_closure;

impl Lowerer<'_> {
    /// Absent if they are too large to be expanded in full.
    pub(crate) fn outlines(&mut self, formulas: &[&Expr]) -> Option<Vec<Term>> {
        let printer = self.compiler.machine.host.silence();
        self.compiler.graph.is_outline = true;
        let mut outliner = Lowerer::new(self.compiler, self.model);
        // Named constants keep their values, which may have been dear, or drawn at random.
        for (key @ (callee, arguments), &term) in &self.expanded {
            if let Operator::Definition(id) = callee.operator
                && let Body::Expr(body) = &self.model.spec[id].body
                && arguments.is_empty()
                && callee.captured.is_empty()
                && callee.substitution == SubstitutionId::default()
                && outliner.compiler.graph.constant(term).is_some_and(|it| !holds_closure(it))
            {
                let term = outliner.placed(term, &[], body.span);
                outliner.expanded.insert(key.clone(), term);
            }
        }
        let terms = formulas.iter().map(|formula| outliner.assumption(formula)).collect();
        self.compiler.graph.is_outline = false;
        self.compiler.machine.host.settings.printer = printer;
        (self.compiler.graph.len() <= super::apply::MAX_NODES).then_some(terms)
    }

    /// A constant that has just been folded keeps those that it came from, to be blamed.
    pub(super) fn folded_from(&mut self, term: Term, children: &[Term], span: Span) -> Term {
        match self.compiler.graph.span(term) {
            None => self.placed(term, children, span),
            Some(_) => term,
        }
    }

    pub(super) fn placed(&mut self, term: Term, parts: &[Term], span: Span) -> Term {
        let graph = &mut self.compiler.graph;
        match *graph.op(term) {
            Op::Constant(value) if graph.is_outline && value.has_model_value() => {
                let is_constant = |part: &Term| matches!(graph.op(*part), Op::Constant(_));
                let sources: Vec<_> = parts.iter().copied().filter(is_constant).collect();
                graph.add(Op::Constant(value), &sources, Some(span))
            }
            _ => term,
        }
    }
}

//! Recursive temporal operators. A temporal formula must be written out in full, so they are
//! expanded like any other definition, until constants end the recursion.

use tlars_model::{DefinitionId, Expr, Level, Operator};
use tlars_syntax::Span;

use super::{Binding, Lowerer};
use crate::ir::{Op, Term};

const MAX_CALLS: usize = 10_000;
const MAX_DEPTH: usize = 400;

#[derive(Default)]
pub(super) struct Unrolling {
    /// The calls being expanded, outermost first.
    open: Vec<DefinitionId>,
    /// The calls that the outermost may still come to.
    calls_left: usize,
}

impl Lowerer<'_> {
    pub(super) fn is_temporal_call(&self, id: DefinitionId, arguments: &[Binding]) -> bool {
        let is_temporal = |argument: &Binding| match *argument {
            Binding::Term(term) => self.compiler.graph.facts(term).is_temporal,
            Binding::Operator(ref callee) => matches!(
                callee.operator,
                Operator::Definition(id) if self.model.spec[id].level == Level::Temporal
            ),
        };
        self.model.spec[id].level == Level::Temporal || arguments.iter().any(is_temporal)
    }

    pub(super) fn unrolled(
        &mut self,
        id: DefinitionId,
        span: Span,
        expand: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let unrolling = &mut self.unrolling;
        unrolling.calls_left = match unrolling.open.len() {
            0 => MAX_CALLS,
            MAX_DEPTH => 0,
            _ => unrolling.calls_left.saturating_sub(1),
        };
        if unrolling.calls_left == 0 {
            let what = "a recursive temporal operator whose recursion constants do not soon end";
            return self.build(Op::Unsupported(what), &[], span);
        }
        unrolling.open.push(id);
        let term = expand(self);
        self.unrolling.open.pop();
        term
    }

    /// Whether lowering the expression could go on with a recursion that is being unrolled.
    pub(super) fn goes_on_unrolling(&mut self, expr: &Expr) -> bool {
        let Some(&id) = self.unrolling.open.last() else { return false };
        self.definitions.leads_back(self.model, expr, id)
    }
}

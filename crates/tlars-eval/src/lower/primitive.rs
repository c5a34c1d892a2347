//! The operators of the language itself.

use tlars_model::Primitive;
use tlars_operators::SetOperator;
use tlars_syntax::Span;
use tlars_value::Value;

use super::{Lowerer, SubstitutionId};
use crate::ir::{Fairness, LeftOpen, Op, Term};

impl Lowerer<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Term],
        within: SubstitutionId,
        span: Span,
    ) -> Term {
        let op = match primitive {
            Primitive::And => Op::And,
            Primitive::Or => Op::Or,
            Primitive::Not => Op::Not,
            Primitive::Implies => Op::Implies,
            Primitive::Equivalent => Op::Equivalent,
            Primitive::Equal => Op::Equal,
            Primitive::In => Op::In,
            Primitive::NotEqual | Primitive::NotIn => {
                let op = if primitive == Primitive::NotIn { Op::In } else { Op::Equal };
                let positive = self.build(op, arguments, span);
                return self.build(Op::Not, &[positive], span);
            }
            Primitive::SubsetEq => Op::SubsetEq,
            Primitive::Union => SetOperator::Union.into(),
            Primitive::Intersect => SetOperator::Intersection.into(),
            Primitive::Difference => SetOperator::Difference.into(),
            Primitive::PowerSet => SetOperator::PowerSet.into(),
            Primitive::BigUnion => SetOperator::BigUnion.into(),
            Primitive::Domain => SetOperator::Domain.into(),
            Primitive::FunctionSet => SetOperator::FunctionSet.into(),
            Primitive::Strings => SetOperator::Strings.into(),
            Primitive::Booleans => {
                let both = [self.literal(Value::FALSE), self.literal(Value::TRUE)];
                return self.build(Op::Set, &both, span);
            }
            Primitive::Prime => Op::Prime,
            Primitive::Unchanged => Op::Unchanged,
            Primitive::Enabled => return self.enabled(arguments[0], within, span),
            Primitive::Compose => return self.composition(arguments, within, span),
            Primitive::ActionOrStutter => Op::ActionOrStutter,
            Primitive::ActionAndChange => {
                let changed = self.build(Op::Changed(LeftOpen::Changes), &arguments[1..], span);
                return self.build(Op::And, &[arguments[0], changed], span);
            }
            Primitive::WeakFairness => return self.fair(Fairness::Weak, arguments, within, span),
            Primitive::StrongFairness => {
                return self.fair(Fairness::Strong, arguments, within, span);
            }
            Primitive::Always => Op::Always,
            Primitive::Eventually => Op::Eventually,
            Primitive::LeadsTo => {
                let later = self.build(Op::Eventually, &arguments[1..], span);
                let response = self.build(Op::Implies, &[arguments[0], later], span);
                return self.build(Op::Always, &[response], span);
            }
            Primitive::WhilePlus => Op::Unsupported("the temporal operator `-+->`"),
        };
        self.build(op, arguments, span)
    }

    fn fair(
        &mut self,
        fairness: Fairness,
        arguments: &[Term],
        within: SubstitutionId,
        span: Span,
    ) -> Term {
        let action = arguments[0];
        let changed = self.build(Op::Changed(LeftOpen::Fails), &arguments[1..], span);
        let step = self.build(Op::And, &[action, changed], span);
        let enabled = self.enabled(step, within, span);
        // Of a known step, the cheap half can be asked first.
        let taken = self.build(Op::And, &[changed, action], span);
        let named = self.compiler.graph.inside(action, taken.bare());
        self.build(Op::Fair(fairness), &[enabled, named], span)
    }
}

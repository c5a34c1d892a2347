//! The operators of TLA+ itself that need nothing but their operands' values.

use tlars_value::Form;

use super::Native;
use crate::{Context, Evaluator};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Intersection,
    Difference,
    BigUnion,
    /// Of a tuple or record of sets.
    Product,
    Domain,
    PowerSet,
    FunctionSet,
    Strings,
}

impl SetOperator {
    pub fn native<E: Evaluator>(self) -> Native<E> {
        match self {
            Self::Union => Native::binary("\\cup", Context::union),
            Self::Intersection => Native::binary("\\cap", Context::intersection),
            Self::Difference => Native::binary("\\", Context::difference),
            Self::BigUnion => Native::unary("UNION", Context::big_union),
            Self::Product => Native::unary("\\X", Context::product).cheap(),
            Self::Domain => Native::unary("DOMAIN", Context::domain).cheap(),
            Self::PowerSet => {
                Native::unary("SUBSET", |context, set| context.lazy_set(Form::PowerSet, &[set]))
                    .cheap()
            }
            Self::FunctionSet => Native::binary("->", |context, domain, range| {
                context.lazy_set(Form::FunctionSet, &[domain, range])
            })
            .cheap(),
            Self::Strings => {
                Native::general("STRING", |context, _, _| context.lazy_set(Form::Strings, &[]))
            }
        }
    }
}

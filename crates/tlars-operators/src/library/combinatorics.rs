//! The module Combinatorics.

use tlars_value::Value;

use super::Native;
use crate::size::binomial;
use crate::{Context, Evaluator, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("ProductUpTo", |context, n| {
            let product = (1..=context.int(n)?).try_fold(1, i64::checked_mul);
            context.fitting(product)
        }),
        Native::binary("choose", choose),
    ]
}

fn choose<E: Evaluator>(context: &mut Context<E>, n: Value, k: Value) -> Result<Value> {
    let (n, k) = (context.natural(n)?, context.natural(k)?);
    context.fitting(binomial(n, k))
}

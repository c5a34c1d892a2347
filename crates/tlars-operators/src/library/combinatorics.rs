//! The module Combinatorics.

use super::Native;
use super::support::overflow;
use crate::Evaluator;
use crate::size::binomial;

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("ProductUpTo", |context, n| {
            let product = (1..=context.int(n)?).try_fold(1, i64::checked_mul);
            Ok(context.heap.int(product.ok_or_else(overflow)?))
        }),
        Native::binary("choose", |context, n, k| {
            let ways = binomial(context.natural(n)?, context.natural(k)?);
            Ok(context.heap.int(ways.ok_or_else(overflow)?))
        }),
    ]
}

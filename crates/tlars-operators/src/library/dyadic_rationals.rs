//! The module DyadicRationals.

use tlars_value::Value;

use super::Native;
use crate::{Context, Error, Evaluator, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![Native::binary("InLowestTerms", in_lowest_terms)]
}

fn in_lowest_terms<E: Evaluator>(
    context: &mut Context<E>,
    numerator: Value,
    denominator: Value,
) -> Result<Value> {
    let (numerator, denominator) = (context.int(numerator)?, context.int(denominator)?);
    if denominator <= 0 {
        return Err(Error::new(format!("the denominator {denominator} is not positive")));
    }
    let (mut divisor, mut rest) = (denominator, numerator.rem_euclid(denominator));
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let [num, den] = [numerator, denominator].map(|number| context.heap.int(number / divisor));
    context.record(&[("num", num), ("den", den)])
}

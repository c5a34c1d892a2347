//! The module DyadicRationals.

use tlars_value::Value;

use super::Native;
use crate::error::{Error, Result};
use crate::runtime::Machine;

pub(super) static NATIVES: &[Native] = &[Native::binary("InLowestTerms", in_lowest_terms)];

fn in_lowest_terms(machine: &mut Machine, numerator: Value, denominator: Value) -> Result<Value> {
    let (numerator, denominator) = (machine.int(numerator)?, machine.int(denominator)?);
    if denominator <= 0 {
        return Err(Error::new(format!("the denominator {denominator} is not positive")));
    }
    let (mut divisor, mut rest) = (denominator, numerator.rem_euclid(denominator));
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let [num, den] = [numerator, denominator].map(|number| machine.heap.int(number / divisor));
    machine.record(&[("num", num), ("den", den)])
}

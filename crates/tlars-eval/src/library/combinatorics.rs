//! The module Combinatorics.

use tlars_value::Value;

use super::Native;
use crate::error::{Error, Result};
use crate::runtime::Machine;

pub(super) static NATIVES: &[Native] = &[
    Native::unary("ProductUpTo", |machine, n| {
        let product = (1..=machine.int(n)?).try_fold(1, i64::checked_mul);
        machine.fitting(product)
    }),
    Native::binary("choose", choose),
];

fn choose(machine: &mut Machine, n: Value, k: Value) -> Result<Value> {
    let (n, k) = (machine.natural(n)?, machine.natural(k)?);
    if k > n {
        return Err(Error::new(format!("choose({n}, {k}) is undefined: {k} is more than {n}")));
    }
    machine.fitting(binomial(n, k))
}

/// The number of ways to pick `k` of `n` things, for `k` up to `n`, unless it overflows.
pub(super) fn binomial(n: usize, k: usize) -> Option<i64> {
    (0..k.min(n - k)).try_fold(1_i64, |ways, taken| {
        i64::try_from(i128::from(ways) * (n - taken) as i128 / (taken + 1) as i128).ok()
    })
}

//! The module Combinatorics.

use tlars_value::Value;

use super::Native;
use crate::error::Result;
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
    machine.fitting(binomial(n, k))
}

/// The number of ways to pick `k` of `n` things, unless it overflows.
pub(super) fn binomial(n: usize, k: usize) -> Option<i64> {
    let Some(left_out) = n.checked_sub(k) else { return Some(0) };
    (0..k.min(left_out)).try_fold(1_i64, |ways, taken| {
        i64::try_from(i128::from(ways) * (n - taken) as i128 / (taken + 1) as i128).ok()
    })
}

//! The module Bitwise. The binary operators take negative numbers in two's complement.

use std::ops::{BitAnd, BitOr, BitXor};

use tlars_value::Value;

use super::Native;
use crate::{Context, Evaluator, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::binary("&", |context, a, b| bitwise(context, a, b, i64::bitand)).cheap(),
        Native::binary("|", |context, a, b| bitwise(context, a, b, i64::bitor)).cheap(),
        Native::binary("^^", |context, a, b| bitwise(context, a, b, i64::bitxor)).cheap(),
        Native::unary("Not", not).cheap(),
        Native::binary("shiftR", shift_right).cheap(),
    ]
}

fn bitwise<E: Evaluator>(
    context: &mut Context<E>,
    a: Value,
    b: Value,
    operation: fn(i64, i64) -> i64,
) -> Result<Value> {
    let result = operation(context.int(a)?, context.int(b)?);
    Ok(context.heap.int(result))
}

fn not<E: Evaluator>(context: &mut Context<E>, number: Value) -> Result<Value> {
    let number = context.natural(number)?;
    let used_bits = (number + 1).next_power_of_two() - 1;
    Ok(context.heap.int((number ^ used_bits) as i64))
}

fn shift_right<E: Evaluator>(
    context: &mut Context<E>,
    number: Value,
    places: Value,
) -> Result<Value> {
    let result = context.natural(number)? as i64 >> context.natural(places)?.min(63);
    Ok(context.heap.int(result))
}

//! The module Bitwise. The binary operators take negative numbers in two's complement.

use std::ops::{BitAnd, BitOr, BitXor};

use tlars_value::Value;

use super::Native;
use crate::error::Result;
use crate::runtime::Machine;

pub(super) static NATIVES: &[Native] = &[
    Native::binary("&", |machine, a, b| bitwise(machine, a, b, i64::bitand)).cheap(),
    Native::binary("|", |machine, a, b| bitwise(machine, a, b, i64::bitor)).cheap(),
    Native::binary("^^", |machine, a, b| bitwise(machine, a, b, i64::bitxor)).cheap(),
    Native::unary("Not", not).cheap(),
    Native::binary("shiftR", shift_right).cheap(),
];

fn bitwise(
    machine: &mut Machine,
    a: Value,
    b: Value,
    operation: fn(i64, i64) -> i64,
) -> Result<Value> {
    let result = operation(machine.int(a)?, machine.int(b)?);
    Ok(machine.heap.int(result))
}

fn not(machine: &mut Machine, number: Value) -> Result<Value> {
    let number = machine.natural(number)?;
    let used_bits = (number + 1).next_power_of_two() - 1;
    Ok(machine.heap.int((number ^ used_bits) as i64))
}

fn shift_right(machine: &mut Machine, number: Value, places: Value) -> Result<Value> {
    let result = machine.natural(number)? as i64 >> machine.natural(places)?.min(63);
    Ok(machine.heap.int(result))
}

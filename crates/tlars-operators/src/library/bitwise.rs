//! The module Bitwise. The binary operators take negative numbers in two's complement.

use super::Native;
use crate::Evaluator;

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    let natives = [
        Native::binary("&", |it, a, b| Ok(it.heap.int(it.int(a)? & it.int(b)?))),
        Native::binary("|", |it, a, b| Ok(it.heap.int(it.int(a)? | it.int(b)?))),
        Native::binary("^^", |it, a, b| Ok(it.heap.int(it.int(a)? ^ it.int(b)?))),
        Native::unary("Not", |context, number| {
            let number = context.natural(number)?;
            let used_bits = (number + 1).next_power_of_two() - 1;
            Ok(context.heap.int((number ^ used_bits) as i64))
        }),
        Native::binary("shiftR", |context, number, places| {
            let result = context.natural(number)? as i64 >> context.natural(places)?.min(63);
            Ok(context.heap.int(result))
        }),
    ];
    natives.map(Native::cheap).into()
}

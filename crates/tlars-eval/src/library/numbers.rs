//! Naturals, Integers and Reals. Integers have 64 bits, and overflow is an error.

use tlars_value::{Form, Value};

use super::Native;
use crate::error::{Error, Result};
use crate::runtime::Machine;

pub(super) static NATIVES: &[Native] = &[
    Native::general("Nat", |machine, _, _| machine.lazy_set(Form::Nat, &[])),
    Native::general("Int", |machine, _, _| machine.lazy_set(Form::Int, &[])),
    Native::general("Real", |machine, _, _| machine.lazy_set(Form::Real, &[])),
    Native::binary("+", |machine, a, b| arithmetic(machine, a, "+", b, i64::checked_add)).cheap(),
    Native::binary("-", |machine, a, b| arithmetic(machine, a, "-", b, i64::checked_sub)).cheap(),
    Native::binary("*", |machine, a, b| arithmetic(machine, a, "*", b, i64::checked_mul)).cheap(),
    Native::unary("-.", |machine, a| arithmetic(machine, Value::int(0), "-", a, i64::checked_sub))
        .cheap(),
    Native::binary("\\div", divide).cheap(),
    Native::binary("%", remainder).cheap(),
    Native::binary("^", power).cheap(),
    Native::binary("/", exact_quotient).cheap(),
    Native::binary("<", |machine, a, b| Ok(Value::bool(machine.int(a)? < machine.int(b)?))).cheap(),
    Native::binary(">", |machine, a, b| Ok(Value::bool(machine.int(a)? > machine.int(b)?))).cheap(),
    Native::binary("<=", |machine, a, b| Ok(Value::bool(machine.int(a)? <= machine.int(b)?)))
        .cheap(),
    Native::binary(">=", |machine, a, b| Ok(Value::bool(machine.int(a)? >= machine.int(b)?)))
        .cheap(),
    Native::binary("..", interval).cheap(),
];

#[inline(always)]
fn arithmetic(
    machine: &mut Machine,
    a: Value,
    symbol: &str,
    b: Value,
    operation: impl Fn(i64, i64) -> Option<i64>,
) -> Result<Value> {
    match operation(machine.int(a)?, machine.int(b)?) {
        Some(result) => Ok(machine.heap.int(result)),
        None => Err(overflow(a, symbol, b)),
    }
}

fn divide(machine: &mut Machine, a: Value, b: Value) -> Result<Value> {
    if b == Value::int(0) {
        return Err(Error::new(format!("cannot divide {a} by zero")));
    }
    arithmetic(machine, a, "\\div", b, |a, b| {
        let quotient = a.checked_div(b)?;
        Some(quotient - i64::from(a % b != 0 && (a < 0) != (b < 0)))
    })
}

fn remainder(machine: &mut Machine, a: Value, b: Value) -> Result<Value> {
    if machine.int(b)? <= 0 {
        return Err(Error::new(format!("{a} % {b} is undefined: the divisor must be positive")));
    }
    arithmetic(machine, a, "%", b, i64::checked_rem_euclid)
}

fn power(machine: &mut Machine, a: Value, b: Value) -> Result<Value> {
    match (machine.int(a)?, machine.int(b)?) {
        (0, 0) => Err(Error::new("0^0 is undefined")),
        (_, ..0) => Err(Error::new(format!("{a}^{b} is not an integer: the exponent is negative"))),
        // Past 64 only 0, 1 and -1 have a power that fits, and for them only its parity counts.
        _ => arithmetic(machine, a, "^", b, |a, b| a.checked_pow(b.min(64 + b % 2) as u32)),
    }
}

fn exact_quotient(machine: &mut Machine, a: Value, b: Value) -> Result<Value> {
    if machine.int(a)?.checked_rem(machine.int(b)?).is_some_and(|rest| rest != 0) {
        return Err(Error::new(format!(
            "{a} / {b} is not an integer, and only integers can be evaluated"
        ))
        .help("`\\div` divides and rounds down"));
    }
    divide(machine, a, b)
}

fn interval(machine: &mut Machine, low: Value, high: Value) -> Result<Value> {
    machine.int(low)?;
    machine.int(high)?;
    Ok(machine.heap.lazy(Form::Interval, &[low, high]))
}

#[cold]
fn overflow(a: Value, symbol: &str, b: Value) -> Error {
    Error::new(format!("{a} {symbol} {b} does not fit in 64 bits"))
}

//! Naturals, Integers and Reals. Integers have 64 bits, and overflow is an error.

use tlars_value::{Form, Value};

use super::Native;
use crate::{Context, Error, Evaluator, Misuse, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    let sets = [
        Native::general("Nat", |context, _, _| context.lazy_set(Form::Nat, &[])),
        Native::general("Int", |context, _, _| context.lazy_set(Form::Int, &[])),
        Native::general("Real", |context, _, _| context.lazy_set(Form::Real, &[])),
    ];
    let operators = [
        Native::binary("+", |context, a, b| arithmetic(context, a, "+", b, i64::checked_add)),
        Native::binary("-", |context, a, b| arithmetic(context, a, "-", b, i64::checked_sub)),
        Native::binary("*", |context, a, b| arithmetic(context, a, "*", b, i64::checked_mul)),
        Native::unary("-.", |context, a| {
            arithmetic(context, Value::int(0), "-", a, i64::checked_sub)
        }),
        Native::binary("\\div", divide),
        Native::binary("%", remainder),
        Native::binary("^", power),
        Native::binary("/", exact_quotient),
        Native::binary("<", |context, a, b| Ok(Value::bool(context.int(a)? < context.int(b)?))),
        Native::binary(">", |context, a, b| Ok(Value::bool(context.int(a)? > context.int(b)?))),
        Native::binary("<=", |context, a, b| Ok(Value::bool(context.int(a)? <= context.int(b)?))),
        Native::binary(">=", |context, a, b| Ok(Value::bool(context.int(a)? >= context.int(b)?))),
        Native::binary("..", interval),
    ];
    sets.into_iter().chain(operators.map(Native::cheap)).collect()
}

#[inline(always)]
fn arithmetic<E: Evaluator>(
    context: &mut Context<E>,
    a: Value,
    symbol: &str,
    b: Value,
    operation: impl Fn(i64, i64) -> Option<i64>,
) -> Result<Value> {
    match operation(context.int(a)?, context.int(b)?) {
        Some(result) => Ok(context.heap.int(result)),
        None => Err(overflow(a, symbol, b)),
    }
}

fn divide<E: Evaluator>(context: &mut Context<E>, a: Value, b: Value) -> Result<Value> {
    if b == Value::int(0) {
        return Err(Misuse::DivisionByZero.error(format!("cannot divide {a} by zero")));
    }
    arithmetic(context, a, "\\div", b, |a, b| {
        let quotient = a.checked_div(b)?;
        Some(quotient - i64::from(a % b != 0 && (a < 0) != (b < 0)))
    })
}

fn remainder<E: Evaluator>(context: &mut Context<E>, a: Value, b: Value) -> Result<Value> {
    if context.int(b)? <= 0 {
        return Err(Misuse::NotPositive
            .error(format!("{a} % {b} is undefined: the divisor must be positive")));
    }
    arithmetic(context, a, "%", b, i64::checked_rem_euclid)
}

fn power<E: Evaluator>(context: &mut Context<E>, a: Value, b: Value) -> Result<Value> {
    match (context.int(a)?, context.int(b)?) {
        (0, 0) => Err(Error::new("0^0 is undefined")),
        (_, ..0) => {
            Err(Misuse::Negative
                .error(format!("{a}^{b} is not an integer: the exponent is negative")))
        }
        // Past 64 only 0, 1 and -1 have a power that fits, and for them only its parity counts.
        _ => arithmetic(context, a, "^", b, |a, b| a.checked_pow(b.min(64 + b % 2) as u32)),
    }
}

fn exact_quotient<E: Evaluator>(context: &mut Context<E>, a: Value, b: Value) -> Result<Value> {
    if context.int(a)?.checked_rem(context.int(b)?).is_some_and(|rest| rest != 0) {
        return Err(Error::new(format!(
            "{a} / {b} is not an integer, and only integers can be evaluated"
        ))
        .help("`\\div` divides and rounds down"));
    }
    divide(context, a, b)
}

fn interval<E: Evaluator>(context: &mut Context<E>, low: Value, high: Value) -> Result<Value> {
    context.int(low)?;
    context.int(high)?;
    Ok(context.heap.lazy(Form::Interval, &[low, high]))
}

#[cold]
fn overflow(a: Value, symbol: &str, b: Value) -> Error {
    Misuse::TooLarge.error(format!("{a} {symbol} {b} does not fit in 64 bits"))
}

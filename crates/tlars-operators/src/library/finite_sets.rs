//! FiniteSets.

use tlars_value::{Kind, Value};

use super::Native;
use crate::{Brief, Context, Error, Evaluator, Misuse, Result, Size, Wanted, size_of_set};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![Native::unary("Cardinality", cardinality).cheap(), Native::unary("IsFiniteSet", is_finite)]
}

fn cardinality<E: Evaluator>(context: &mut Context<E>, set: Value) -> Result<Value> {
    match size_of_set(set) {
        Size::Exactly(size) => match i64::try_from(size) {
            Ok(size) => Ok(context.heap.int(size)),
            Err(_) => Err(Misuse::TooLarge
                .error(format!("the size of {} does not fit in 64 bits", Brief(set)))),
        },
        _ => Ok(Value::count(context.set(set)?.len())),
    }
}

fn is_finite<E: Evaluator>(_: &mut Context<E>, set: Value) -> Result<Value> {
    match size_of_set(set) {
        _ if set.kind() != Kind::Set => Err(Error::expected(Wanted::Set, set)),
        Size::Exactly(_) | Size::AtMost(_) => Ok(Value::TRUE),
        Size::Infinite => Ok(Value::FALSE),
        Size::Unknown => Err(Error::new(format!("cannot decide whether {} is finite", Brief(set)))),
    }
}

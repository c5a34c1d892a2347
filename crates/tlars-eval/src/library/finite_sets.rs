//! FiniteSets.

use tlars_value::{Kind, Value};

use super::Native;
use crate::error::{Brief, Error, Result};
use crate::runtime::{Machine, Size, size_of_set};

pub(super) static NATIVES: &[Native] =
    &[Native::unary("Cardinality", cardinality).cheap(), Native::unary("IsFiniteSet", is_finite)];

fn cardinality(machine: &mut Machine, set: Value) -> Result<Value> {
    match size_of_set(set) {
        Size::Exactly(size) => match i64::try_from(size) {
            Ok(size) => Ok(machine.heap.int(size)),
            Err(_) => {
                Err(Error::new(format!("the size of {} does not fit in 64 bits", Brief(set))))
            }
        },
        _ => Ok(Value::count(machine.set(set)?.len())),
    }
}

fn is_finite(_: &mut Machine, set: Value) -> Result<Value> {
    match size_of_set(set) {
        _ if set.kind() != Kind::Set => Err(Error::expected("a set", set)),
        Size::Exactly(_) | Size::AtMost(_) => Ok(Value::TRUE),
        Size::Infinite => Ok(Value::FALSE),
        Size::Unknown => Err(Error::new(format!("cannot decide whether {} is finite", Brief(set)))),
    }
}

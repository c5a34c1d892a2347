//! The module TLCExt. `TLCEvalDefinition` is missing on purpose, and so fails by name.

use std::hash::{DefaultHasher, Hash, Hasher};

use tlars_value::Value;

use super::{Native, tlc};
use crate::error::{Error, Result};
use crate::ir::Effects;
use crate::runtime::{Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[
    Native::binary("AssertEq", assert_equal).with_effects(Effects::OUTPUT),
    Native::general("AssertError", |machine, _, expression| {
        Ok(Value::bool(machine.attempt(|machine| expression[0].call(machine, &[]))?.is_err()))
    })
    .unevaluated(&[1]),
    Native::binary("TLCGetOrDefault", get_or_default).with_effects(Effects::SEARCH),
    Native::general("TLCGetAndSet", get_and_set).with_effects(Effects::SEARCH),
    Native::general("Trace", |machine, _, _| Ok(machine.heap.tuple(&machine.host.trace)))
        .with_effects(Effects::TRACE),
    Native::unary("TLCModelValue", |machine, name| {
        Ok(machine.heap.store().model_value(machine.text(name)?))
    }),
    Native::general("TLCDefer", defer).unevaluated(&[0]).cheap(),
    Native::unary("PickSuccessor", pick_successor).cheap(),
    Native::unary("TLCFP", fingerprint),
];

fn assert_equal(machine: &mut Machine, a: Value, b: Value) -> Result<Value> {
    if machine.equal(a, b)? {
        return Ok(Value::TRUE);
    }
    let (a, b) = (tlc::shown(machine, a)?, tlc::shown(machine, b)?);
    (machine.host.settings.printer)(&format!("AssertEq: {a} differs from {b}"));
    Ok(Value::FALSE)
}

fn get_or_default(machine: &mut Machine, key: Value, default: Value) -> Result<Value> {
    match tlc::register_key(key) {
        Some(register) => Ok(machine.host.registers.get(&register).copied().unwrap_or(default)),
        None => tlc::get(machine, key),
    }
}

fn get_and_set(machine: &mut Machine, arguments: &[Value], op: &[Lambda]) -> Result<Value> {
    let old = get_or_default(machine, arguments[0], arguments[2])?;
    let new = op[0].call(machine, &[old, arguments[1]])?;
    tlc::set(machine, arguments[0], new).map(|_| old)
}

/// TLC evaluates the expression only in a simulation, once it has picked a successor.
fn defer(machine: &mut Machine, _: &[Value], _: &[Lambda]) -> Result<Value> {
    if machine.host.settings.simulation.is_some() {
        return Err(Error::new("TLCDefer is not supported in a simulation"));
    }
    Ok(Value::TRUE)
}

fn pick_successor(machine: &mut Machine, condition: Value) -> Result<Value> {
    if machine.truth(condition)? {
        return Ok(Value::TRUE);
    }
    Err(Error::new(
        "PickSuccessor(FALSE) is not supported: tlars asks no questions during a search",
    ))
}

/// Hashes the printed value, since the word that stands for it differs from run to run.
fn fingerprint(machine: &mut Machine, value: Value) -> Result<Value> {
    let mut hasher = DefaultHasher::new();
    machine.written(value)?.to_string().hash(&mut hasher);
    Ok(Value::int(hasher.finish() as i32))
}

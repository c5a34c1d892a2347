//! The module TLCExt. `TLCEvalDefinition` is missing on purpose, and so fails by name.

mod assert_error;

use std::hash::{DefaultHasher, Hash, Hasher};

use tlars_value::Value;

use super::{Native, tlc};
use crate::{Context, Effects, Error, Evaluator, Lambda, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::binary("AssertEq", assert_equal).with_effects(Effects::PRINT),
        Native::general("AssertError", assert_error::run).unevaluated(&[1]),
        Native::binary("TLCGetOrDefault", |context, key, or| tlc::get(context, key, Some(or)))
            .with_effects(Effects::SEARCH),
        Native::general("TLCGetAndSet", get_and_set).with_effects(Effects::UPDATE),
        Native::general("Trace", |context, _, _| Ok(context.heap.tuple(&context.host.trace)))
            .with_effects(Effects::TRACE),
        Native::unary("TLCModelValue", |context, name| {
            Ok(context.heap.store().model_value(context.text(name)?))
        }),
        Native::general("TLCDefer", defer).unevaluated(&[0]).cheap(),
        Native::unary("PickSuccessor", pick_successor).cheap(),
        Native::general("TLCCache", evaluate_once).unevaluated(&[0]).with_effects(Effects::SEARCH),
        Native::unary("TLCFP", fingerprint),
    ]
}

fn assert_equal<E: Evaluator>(context: &mut Context<E>, a: Value, b: Value) -> Result<Value> {
    if context.equal(a, b)? {
        return Ok(Value::TRUE);
    }
    let (a, b) = (tlc::shown(context, a)?, tlc::shown(context, b)?);
    (context.host.settings.printer)(&format!("AssertEq: {a} differs from {b}"));
    Ok(Value::FALSE)
}

fn get_and_set<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    op: &[E::Lambda],
) -> Result<Value> {
    let old = tlc::get(context, arguments[0], Some(arguments[2]))?;
    let new = op[0].call(context, &[old, arguments[1]])?;
    tlc::set(context, arguments[0], new).map(|_| old)
}

/// The evaluator adds to the key whatever else tells one use from another.
fn evaluate_once<E: Evaluator>(
    context: &mut Context<E>,
    key: &[Value],
    expression: &[E::Lambda],
) -> Result<Value> {
    let key = context.element(key[0])?;
    let key = context.heap.intern(key);
    if let Some(&known) = context.host.evaluated.get(&key) {
        return Ok(known);
    }
    let value = expression[0].call(context, &[])?;
    let value = context.element(value)?;
    let value = context.heap.intern(value);
    context.host.evaluated.insert(key, value);
    Ok(value)
}

/// TLC evaluates the expression only in a simulation, once it has picked a successor.
fn defer<E: Evaluator>(context: &mut Context<E>, _: &[Value], _: &[E::Lambda]) -> Result<Value> {
    if context.host.settings.simulation.is_some() {
        return Err(Error::refusal("TLCDefer is not supported in a simulation"));
    }
    Ok(Value::TRUE)
}

fn pick_successor<E: Evaluator>(context: &mut Context<E>, condition: Value) -> Result<Value> {
    if context.truth(condition)? {
        return Ok(Value::TRUE);
    }
    Err(Error::refusal(
        "PickSuccessor(FALSE) is not supported: tlars asks no questions during a search",
    ))
}

/// Hashes the printed value, since the word that stands for it differs from run to run.
fn fingerprint<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<Value> {
    let mut hasher = DefaultHasher::new();
    context.fully_listed(value)?.to_string().hash(&mut hasher);
    Ok(Value::int(hasher.finish() as i32))
}

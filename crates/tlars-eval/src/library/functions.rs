//! The module Functions.

use tlars_value::{Form, Value, View};

use super::Native;
use super::folds::{fold, fold_members, item_first};
use crate::error::Result;
use crate::runtime::{Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[
    Native::unary("Range", range),
    Native::unary("AntiFunction", inverse),
    Native::unary("IsInjective", is_injective),
    Native::binary("ExistsInjection", |machine, from, to| {
        Ok(Value::bool(machine.set(from)?.len() <= machine.set(to)?.len()))
    }),
    Native::binary("ExistsSurjection", |machine, from, to| {
        let (from, to) = (machine.set(from)?, machine.set(to)?);
        Ok(Value::bool(from.len() >= to.len() && from.is_empty() == to.is_empty()))
    }),
    Native::general("FoldFunction", fold_values),
    Native::general("FoldFunctionOnSet", fold_values_at),
    Native::unary("SumFunction", |machine, function| {
        let function = machine.function(function)?;
        machine.sum(function.values())
    }),
];

pub(super) fn range(machine: &mut Machine, function: Value) -> Result<Value> {
    let function = machine.function(function)?;
    Ok(machine.set_of(function.values())?.value())
}

/// Of several keys with one value, the least is kept.
fn inverse(machine: &mut Machine, function: Value) -> Result<Value> {
    let points = machine.function(function)?.points();
    let points = points.map(|(key, value)| Ok((machine.element(value)?, key)));
    let points = points.collect::<Result<Vec<_>>>()?;
    Ok(machine.heap.function(&points)?)
}

fn is_injective(machine: &mut Machine, function: Value) -> Result<Value> {
    // TLC also takes a set of records, and compares the sets of its fields.
    let function = match function.view() {
        View::Lazy(Form::Product, &[fields]) if machine.function(fields)?.is_record() => fields,
        _ => function,
    };
    let values = machine.function(function)?.values();
    Ok(Value::bool(machine.set_of(values)?.len() == values.len()))
}

pub(super) fn fold_values(
    machine: &mut Machine,
    arguments: &[Value],
    op: &[Lambda],
) -> Result<Value> {
    let values = machine.function(arguments[1])?.values();
    fold(machine, arguments[0], values.iter().copied(), item_first(&op[0]))
}

fn fold_values_at(machine: &mut Machine, arguments: &[Value], op: &[Lambda]) -> Result<Value> {
    let (base, function, keys) = (arguments[0], arguments[1], arguments[2]);
    // Refuses what is no function, even if there are no keys.
    machine.domain(function)?;
    fold_members(machine, base, keys, |machine, result, key| {
        let value = machine.apply(function, key)?;
        op[0].call(machine, &[value, result])
    })
}

//! Sequences. As in TLC, `Len`, `\o`, `Tail` and `SubSeq` also take strings.

use tlars_value::{Form, Value};

use super::Native;
use crate::error::{Brief, Error, Result};
use crate::runtime::{Lambda, Machine};

const MAX_STRING_BYTES: usize = 1 << 26;

pub(super) static NATIVES: &[Native] = &[
    Native::unary("Seq", |machine, set| machine.lazy_set(Form::Sequences, &[set])).cheap(),
    Native::unary("Len", |machine, sequence| Ok(Value::count(length(machine, sequence)?))).cheap(),
    Native::binary("\\o", concatenate),
    Native::binary("Append", append),
    Native::unary("Head", head).cheap(),
    Native::unary("Tail", tail),
    Native::general("SubSeq", subsequence),
    Native::general("SelectSeq", select),
];

#[inline]
fn length(machine: &mut Machine, sequence: Value) -> Result<usize> {
    match sequence.as_str() {
        Some(text) => Ok(text.chars().count()),
        None => Ok(machine.sequence(sequence)?.len()),
    }
}

fn concatenate(machine: &mut Machine, front: Value, back: Value) -> Result<Value> {
    if let Some(front) = front.as_str() {
        let back = machine.text(back)?;
        if front.len() + back.len() > MAX_STRING_BYTES {
            return Err(Error::new(format!(
                "this string would be longer than {MAX_STRING_BYTES} bytes"
            )));
        }
        return Ok(machine.string(&[front, back].concat()));
    }
    let (front, back) = (machine.sequence(front)?, machine.sequence(back)?);
    joined(machine, front, back)
}

fn append(machine: &mut Machine, sequence: Value, element: Value) -> Result<Value> {
    let front = machine.sequence(sequence)?;
    joined(machine, front, &[element])
}

#[inline]
fn joined(machine: &mut Machine, front: &[Value], back: &[Value]) -> Result<Value> {
    machine.check_length(front.len() + back.len())?;
    let start = machine.heap.begin();
    machine.heap.extend(front);
    machine.heap.extend(back);
    Ok(machine.heap.finish_tuple(start))
}

fn head(machine: &mut Machine, sequence: Value) -> Result<Value> {
    machine.sequence(sequence)?.first().copied().ok_or_else(|| empty("Head"))
}

fn tail(machine: &mut Machine, sequence: Value) -> Result<Value> {
    match length(machine, sequence)? {
        0 => Err(empty("Tail")),
        length => slice(machine, sequence, 1..length),
    }
}

fn subsequence(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let (sequence, length) = (arguments[0], length(machine, arguments[0])?);
    match (machine.int(arguments[1])?, machine.int(arguments[2])?) {
        (first, last) if first > last => slice(machine, sequence, 0..0),
        (first @ 1.., last) if last <= length as i64 => {
            slice(machine, sequence, first as usize - 1..last as usize)
        }
        (first, last) => Err(Error::new(format!(
            "{first}..{last} is not within the indices of {}",
            Brief(sequence)
        ))
        .help(format!("its indices are 1..{length}"))),
    }
}

fn slice(machine: &mut Machine, sequence: Value, range: std::ops::Range<usize>) -> Result<Value> {
    if let Some(text) = sequence.as_str() {
        return Ok(
            machine.string(&text.chars().take(range.end).skip(range.start).collect::<String>())
        );
    }
    let elements = machine.sequence(sequence)?;
    Ok(machine.heap.tuple(&elements[range]))
}

fn select(machine: &mut Machine, arguments: &[Value], test: &[Lambda]) -> Result<Value> {
    let elements = machine.sequence(arguments[0])?;
    let start = machine.heap.begin();
    for &element in elements {
        if test[0].holds(machine, &[element])? {
            machine.heap.push(element);
        }
    }
    Ok(machine.heap.finish_tuple(start))
}

#[cold]
fn empty(operator: &str) -> Error {
    Error::new(format!("the empty sequence has no {operator}")).help("test `s # <<>>` first")
}

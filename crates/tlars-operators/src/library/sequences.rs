//! Sequences. As in TLC, `Len`, `\o`, `Tail` and `SubSeq` also take strings.

use std::ops::Range;

use tlars_value::{Form, Value};

use super::Native;
use crate::{Brief, Context, Error, Evaluator, Lambda, Misuse, Result};

const MAX_STRING_BYTES: usize = 1 << 26;

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("Seq", |context, set| context.lazy_set(Form::Sequences, &[set])).cheap(),
        Native::unary("Len", |context, sequence| Ok(Value::count(length(context, sequence)?)))
            .cheap(),
        Native::binary("\\o", concatenate),
        Native::binary("Append", append),
        Native::unary("Head", head).cheap(),
        Native::unary("Tail", tail),
        Native::general("SubSeq", subsequence),
        Native::general("SelectSeq", select),
    ]
}

#[inline]
fn length<E: Evaluator>(context: &mut Context<E>, sequence: Value) -> Result<usize> {
    match sequence.as_str() {
        Some(text) => Ok(text.chars().count()),
        None => Ok(context.sequence(sequence)?.len()),
    }
}

fn concatenate<E: Evaluator>(context: &mut Context<E>, front: Value, back: Value) -> Result<Value> {
    if let Some(front) = front.as_str() {
        let back = context.text(back)?;
        if front.len() + back.len() > MAX_STRING_BYTES {
            return Err(Error::refusal(format!(
                "this string would be longer than {MAX_STRING_BYTES} bytes"
            )));
        }
        return Ok(context.string(&[front, back].concat()));
    }
    let (front, back) = (context.sequence(front)?, context.sequence(back)?);
    joined(context, front, back)
}

fn append<E: Evaluator>(
    context: &mut Context<E>,
    sequence: Value,
    element: Value,
) -> Result<Value> {
    let front = context.sequence(sequence)?;
    joined(context, front, &[element])
}

#[inline]
fn joined<E: Evaluator>(
    context: &mut Context<E>,
    front: &[Value],
    back: &[Value],
) -> Result<Value> {
    context.check_length(front.len() + back.len())?;
    let start = context.heap.begin();
    context.heap.extend(front);
    context.heap.extend(back);
    Ok(context.heap.finish_tuple(start))
}

fn head<E: Evaluator>(context: &mut Context<E>, sequence: Value) -> Result<Value> {
    context.sequence(sequence)?.first().copied().ok_or_else(|| empty("Head"))
}

fn tail<E: Evaluator>(context: &mut Context<E>, sequence: Value) -> Result<Value> {
    match length(context, sequence)? {
        0 => Err(empty("Tail")),
        length => slice(context, sequence, 1..length),
    }
}

fn subsequence<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let (sequence, length) = (arguments[0], length(context, arguments[0])?);
    let range = positions(context, sequence, length, arguments[1], arguments[2])?;
    slice(context, sequence, range)
}

/// Those of the indices `first..last` in a sequence of this length.
#[inline]
pub(super) fn positions<E: Evaluator>(
    context: &Context<E>,
    sequence: Value,
    length: usize,
    first: Value,
    last: Value,
) -> Result<Range<usize>> {
    match (context.int(first)?, context.int(last)?) {
        (first, last) if first > last => Ok(0..0),
        (first @ 1.., last) if last <= length as i64 => Ok(first as usize - 1..last as usize),
        (first, last) => Err(Misuse::OutsideDomain
            .error(format!("{first}..{last} is not within the indices of {}", Brief(sequence)))
            .help(format!("its indices are 1..{length}"))),
    }
}

fn slice<E: Evaluator>(
    context: &mut Context<E>,
    sequence: Value,
    range: Range<usize>,
) -> Result<Value> {
    if let Some(text) = sequence.as_str() {
        return Ok(
            context.string(&text.chars().take(range.end).skip(range.start).collect::<String>())
        );
    }
    let elements = context.sequence(sequence)?;
    Ok(context.heap.tuple(&elements[range]))
}

fn select<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    test: &[E::Lambda],
) -> Result<Value> {
    let elements = context.sequence(arguments[0])?;
    let start = context.heap.begin();
    for &element in elements {
        if test[0].holds(context, &[element])? {
            context.heap.push(element);
        }
    }
    Ok(context.heap.finish_tuple(start))
}

#[cold]
fn empty(operator: &str) -> Error {
    Misuse::EmptySequence
        .error(format!("the empty sequence has no {operator}"))
        .help("test `s # <<>>` first")
}

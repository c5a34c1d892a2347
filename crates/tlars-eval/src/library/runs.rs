//! The operators of SequencesExt that take sequences and strings alike.
//!
//! A string is spelled out as the numbers of its characters, so each algorithm is written once.

use std::borrow::Cow;

use tlars_value::Value;

use crate::error::{Brief, Error, Result};
use crate::runtime::Machine;

pub(super) fn reverse(machine: &mut Machine, whole: Value) -> Result<Value> {
    let medium = Medium::of(whole);
    let mut items = medium.items(machine, whole)?.into_owned();
    items.reverse();
    Ok(medium.value(machine, &items))
}

pub(super) fn is_prefix(machine: &mut Machine, part: Value, whole: Value) -> Result<Value> {
    let (part, whole) = both(machine, part, whole)?;
    Ok(Value::bool(starts_with(machine, &whole, &part)?))
}

pub(super) fn is_suffix(machine: &mut Machine, part: Value, whole: Value) -> Result<Value> {
    let (part, whole) = both(machine, part, whole)?;
    let end = &whole[whole.len().saturating_sub(part.len())..];
    Ok(Value::bool(starts_with(machine, end, &part)?))
}

pub(super) fn longest_common_prefix(machine: &mut Machine, set: Value) -> Result<Value> {
    let Some((&first, others)) = machine.set(set)?.elements().split_first() else {
        return Err(Error::new("the empty set has no longest common prefix"));
    };
    let medium = Medium::of(first);
    let first = medium.items(machine, first)?;
    let mut length = first.len();
    for &other in others {
        let other = medium.items(machine, other)?;
        length = shared_length(machine, &first[..length], &other)?;
    }
    Ok(medium.value(machine, &first[..length]))
}

pub(super) fn flatten(machine: &mut Machine, parts: Value) -> Result<Value> {
    if parts.as_str() == Some("") {
        return Ok(parts);
    }
    let parts = machine.sequence(parts)?;
    let medium = parts.first().map_or(Medium::Sequence, |&first| Medium::of(first));
    let mut whole = Vec::new();
    for &part in parts {
        let part = medium.items(machine, part)?;
        append(machine, &mut whole, &part)?;
    }
    Ok(medium.value(machine, &whole))
}

pub(super) fn index_of(machine: &mut Machine, part: Value, whole: Value) -> Result<Value> {
    let (wanted, items) = both(machine, part, whole)?;
    let position = search(machine, &items, &wanted)?
        .ok_or_else(|| Error::new(format!("{} does not occur in {}", Brief(part), Brief(whole))))?;
    Ok(Value::count(position + 1))
}

/// Replaces up to `limit` occurrences. The arguments are the new part, the old one and the whole.
pub(super) fn replace(machine: &mut Machine, arguments: &[Value], limit: usize) -> Result<Value> {
    let medium = Medium::of(arguments[2]);
    let new = medium.items(machine, arguments[0])?;
    let (old, whole) = both(machine, arguments[1], arguments[2])?;
    let (mut result, mut rest) = (Vec::new(), &whole[..]);
    // The empty part occurs before each item, so the search must move past one.
    let mut skipped = 0;
    for _ in 0..limit {
        let Some(offset) = search(machine, &rest[skipped..], &old)? else { break };
        append(machine, &mut result, &rest[..skipped + offset])?;
        append(machine, &mut result, &new)?;
        rest = &rest[skipped + offset + old.len()..];
        skipped = usize::from(old.is_empty());
        if rest.len() <= skipped {
            break;
        }
    }
    append(machine, &mut result, rest)?;
    Ok(medium.value(machine, &result))
}

type Items = Cow<'static, [Value]>;

#[derive(Clone, Copy)]
enum Medium {
    Sequence,
    Text,
}

impl Medium {
    fn of(value: Value) -> Self {
        if value.as_str().is_some() { Self::Text } else { Self::Sequence }
    }

    fn items(self, machine: &mut Machine, value: Value) -> Result<Items> {
        Ok(match self {
            Self::Sequence => machine.sequence(value)?.into(),
            Self::Text => machine.text(value)?.chars().map(|c| Value::count(c as usize)).collect(),
        })
    }

    fn value(self, machine: &mut Machine, items: &[Value]) -> Value {
        let character = |item: &Value| char::from_u32(item.as_int()? as u32);
        match self {
            Self::Sequence => machine.heap.tuple(items),
            Self::Text => machine.string(&items.iter().filter_map(character).collect::<String>()),
        }
    }
}

fn both(machine: &mut Machine, part: Value, whole: Value) -> Result<(Items, Items)> {
    let medium = Medium::of(whole);
    Ok((medium.items(machine, part)?, medium.items(machine, whole)?))
}

fn append(machine: &mut Machine, front: &mut Vec<Value>, back: &[Value]) -> Result<()> {
    machine.check_length(front.len() + back.len())?;
    front.extend(back);
    machine.spend(back.len())
}

fn search(machine: &mut Machine, whole: &[Value], part: &[Value]) -> Result<Option<usize>> {
    for position in 0..=whole.len() {
        if starts_with(machine, &whole[position..], part)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn starts_with(machine: &mut Machine, whole: &[Value], part: &[Value]) -> Result<bool> {
    Ok(part.len() <= whole.len() && shared_length(machine, whole, part)? == part.len())
}

fn shared_length(machine: &mut Machine, a: &[Value], b: &[Value]) -> Result<usize> {
    let mut length = 0;
    while length < a.len().min(b.len()) && machine.equal(a[length], b[length])? {
        length += 1;
    }
    machine.spend(length).map(|()| length)
}

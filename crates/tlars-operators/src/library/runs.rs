//! The operators of SequencesExt that take sequences and strings alike.
//!
//! A string is spelled out as the numbers of its characters, so each algorithm is written once.

use std::borrow::Cow;

use crate::{Brief, Context, Error, Evaluator, Misuse, Result};
use tlars_value::Value;

pub(super) fn reverse<E: Evaluator>(context: &mut Context<E>, whole: Value) -> Result<Value> {
    let medium = Medium::of(whole);
    let mut items = medium.items(context, whole)?.into_owned();
    items.reverse();
    Ok(medium.value(context, &items))
}

pub(super) fn is_prefix<E: Evaluator>(
    context: &mut Context<E>,
    part: Value,
    whole: Value,
) -> Result<Value> {
    let (part, whole) = both(context, part, whole)?;
    Ok(Value::bool(starts_with(context, &whole, &part)?))
}

pub(super) fn is_suffix<E: Evaluator>(
    context: &mut Context<E>,
    part: Value,
    whole: Value,
) -> Result<Value> {
    let (part, whole) = both(context, part, whole)?;
    let end = &whole[whole.len().saturating_sub(part.len())..];
    Ok(Value::bool(starts_with(context, end, &part)?))
}

pub(super) fn longest_common_prefix<E: Evaluator>(
    context: &mut Context<E>,
    set: Value,
) -> Result<Value> {
    let Some((&first, others)) = context.set(set)?.elements().split_first() else {
        return Err(Misuse::NothingToChoose.error("the empty set has no longest common prefix"));
    };
    let medium = Medium::of(first);
    let first = medium.items(context, first)?;
    let mut length = first.len();
    for &other in others {
        let other = medium.items(context, other)?;
        length = shared_length(context, &first[..length], &other)?;
    }
    Ok(medium.value(context, &first[..length]))
}

pub(super) fn flatten<E: Evaluator>(context: &mut Context<E>, parts: Value) -> Result<Value> {
    if parts.as_str() == Some("") {
        return Ok(parts);
    }
    let parts = context.sequence(parts)?;
    let medium = parts.first().map_or(Medium::Sequence, |&first| Medium::of(first));
    let mut whole = Vec::new();
    for &part in parts {
        let part = medium.items(context, part)?;
        append(context, &mut whole, &part)?;
    }
    Ok(medium.value(context, &whole))
}

pub(super) fn index_of<E: Evaluator>(
    context: &mut Context<E>,
    part: Value,
    whole: Value,
) -> Result<Value> {
    let (wanted, items) = both(context, part, whole)?;
    let position = search(context, &items, &wanted)?
        .ok_or_else(|| Error::new(format!("{} does not occur in {}", Brief(part), Brief(whole))))?;
    Ok(Value::count(position + 1))
}

/// Replaces up to `limit` occurrences. The arguments are the new part, the old one and the whole.
pub(super) fn replace<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    limit: usize,
) -> Result<Value> {
    let medium = Medium::of(arguments[2]);
    let new = medium.items(context, arguments[0])?;
    let (old, whole) = both(context, arguments[1], arguments[2])?;
    let (mut result, mut rest) = (Vec::new(), &whole[..]);
    // The empty part occurs before each item, so the search must move past one.
    let mut skipped = 0;
    for _ in 0..limit {
        let Some(offset) = search(context, &rest[skipped..], &old)? else { break };
        append(context, &mut result, &rest[..skipped + offset])?;
        append(context, &mut result, &new)?;
        rest = &rest[skipped + offset + old.len()..];
        skipped = usize::from(old.is_empty());
        if rest.len() <= skipped {
            break;
        }
    }
    append(context, &mut result, rest)?;
    Ok(medium.value(context, &result))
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

    fn items<E: Evaluator>(self, context: &mut Context<E>, value: Value) -> Result<Items> {
        Ok(match self {
            Self::Sequence => context.sequence(value)?.into(),
            Self::Text => context.text(value)?.chars().map(|c| Value::count(c as usize)).collect(),
        })
    }

    fn value<E: Evaluator>(self, context: &mut Context<E>, items: &[Value]) -> Value {
        let character = |item: &Value| char::from_u32(item.as_int()? as u32);
        match self {
            Self::Sequence => context.heap.tuple(items),
            Self::Text => context.string(&items.iter().filter_map(character).collect::<String>()),
        }
    }
}

fn both<E: Evaluator>(
    context: &mut Context<E>,
    part: Value,
    whole: Value,
) -> Result<(Items, Items)> {
    let medium = Medium::of(whole);
    Ok((medium.items(context, part)?, medium.items(context, whole)?))
}

fn append<E: Evaluator>(
    context: &mut Context<E>,
    front: &mut Vec<Value>,
    back: &[Value],
) -> Result<()> {
    context.check_length(front.len() + back.len())?;
    front.extend(back);
    context.spend(back.len())
}

fn search<E: Evaluator>(
    context: &mut Context<E>,
    whole: &[Value],
    part: &[Value],
) -> Result<Option<usize>> {
    for position in 0..=whole.len() {
        if starts_with(context, &whole[position..], part)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

fn starts_with<E: Evaluator>(
    context: &mut Context<E>,
    whole: &[Value],
    part: &[Value],
) -> Result<bool> {
    Ok(part.len() <= whole.len() && shared_length(context, whole, part)? == part.len())
}

fn shared_length<E: Evaluator>(
    context: &mut Context<E>,
    a: &[Value],
    b: &[Value],
) -> Result<usize> {
    let mut length = 0;
    while length < a.len().min(b.len()) && context.equal(a[length], b[length])? {
        length += 1;
    }
    context.spend(length).map(|()| length)
}

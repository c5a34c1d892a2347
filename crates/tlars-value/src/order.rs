//! TLC's order on values. It is partial: values of different kinds cannot be compared.

use std::cmp::Ordering;

use crate::store::UNRANKED;
use crate::value::{Tag, code};
use crate::{Function, Value, View};

/// The innermost two values that a comparison failed on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Incomparable(pub Value, pub Value);

/// Equality. Two different canonical words are still compared, since TLC refuses to say that
/// `{1}` differs from `{"a"}`.
#[inline]
pub fn equal(a: Value, b: Value) -> Result<bool, Incomparable> {
    if a == b {
        Ok(true)
    } else if a.tag() == b.tag() && matches!(a.tag(), Tag::Int | Tag::String | Tag::ModelValue) {
        Ok(false)
    } else {
        Ok(compare_distinct(a, b)?.is_eq())
    }
}

/// Lazy values are equal if they are written alike, and otherwise incomparable.
#[inline]
pub fn compare(a: Value, b: Value) -> Result<Ordering, Incomparable> {
    if a == b {
        Ok(Ordering::Equal)
    } else if a.tag() == Tag::Int && b.tag() == Tag::Int {
        Ok((a.bits() as i64).cmp(&(b.bits() as i64)))
    } else {
        compare_distinct(a, b)
    }
}

fn compare_distinct(a: Value, b: Value) -> Result<Ordering, Incomparable> {
    if a.is_node() && b.is_node() {
        match (a.what(), b.what()) {
            (code::SET, code::SET) => return compare_items(a.items(), b.items()),
            (code::FUNCTION, code::FUNCTION) => {
                return compare_functions(Function::new(a), Function::new(b));
            }
            _ => {}
        }
    }
    match (a.tag(), b.tag()) {
        (Tag::String, Tag::String)
        | (Tag::ModelValue, Tag::ModelValue | Tag::TypedModelValue)
        | (Tag::TypedModelValue, Tag::ModelValue) => Ok(compare_atoms(a, b)),
        (Tag::ModelValue, _) => Ok(Ordering::Less),
        (_, Tag::ModelValue) => Ok(Ordering::Greater),
        _ => compare_rare(a, b),
    }
}

#[inline(never)]
fn compare_rare(a: Value, b: Value) -> Result<Ordering, Incomparable> {
    match (a.view(), b.view()) {
        (View::Bool(x), View::Bool(y)) => Ok(x.cmp(&y)),
        (View::Int(x), View::Int(y)) => Ok(x.cmp(&y)),
        (View::ModelValue(x), View::ModelValue(y)) if x.chars().next() == y.chars().next() => {
            Ok(compare_atoms(a, b))
        }
        (View::Lazy(x, parts), View::Lazy(y, others))
            if x == y && compare_items(parts, others) == Ok(Ordering::Equal) =>
        {
            Ok(Ordering::Equal)
        }
        _ => Err(Incomparable(a, b)),
    }
}

#[inline]
fn compare_atoms(a: Value, b: Value) -> Ordering {
    let (a, b) = (a.atom(), b.atom());
    if a.rank == UNRANKED && b.rank == UNRANKED { a.text.cmp(&b.text) } else { a.rank.cmp(&b.rank) }
}

#[inline]
fn compare_items(a: &[Value], b: &[Value]) -> Result<Ordering, Incomparable> {
    if a.len() != b.len() {
        return Ok(a.len().cmp(&b.len()));
    }
    for (&x, &y) in a.iter().zip(b) {
        let order = compare(x, y)?;
        if order.is_ne() {
            return Ok(order);
        }
    }
    Ok(Ordering::Equal)
}

#[inline]
fn compare_functions(a: Function, b: Function) -> Result<Ordering, Incomparable> {
    if a.len() == b.len() && !a.shares_domain_with(b) {
        for index in 0..a.len() {
            let order = compare(a.key(index), b.key(index))?;
            if order.is_ne() {
                return Ok(order);
            }
        }
    }
    compare_items(a.values(), b.values())
}

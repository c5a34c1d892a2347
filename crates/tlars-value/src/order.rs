//! TLC's order on values. It is partial: values of different kinds cannot be compared.

use std::cmp::Ordering;

use crate::decimal::order_as_fields;
use crate::ranking::Rank;
use crate::store::UNRANKED;
use crate::value::{Tag, code};
use crate::{Form, Function, Value, View, descend};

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

/// Lazy values are equal if they are written alike. Others are incomparable, except that
/// `Nat`, `Int` and `Real` come in this order, and `Seq(S)` as `S` does.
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

#[inline(always)]
fn compare_distinct(a: Value, b: Value) -> Result<Ordering, Incomparable> {
    match Rank::of(a).compare(Rank::of(b)).or_else(|| compare_alike(a, b)) {
        Some(order) => Ok(order),
        None => descend(|| compare_unlike(a, b)),
    }
}

/// The usual case: two different words, with like parts in like places. Where two parts are
/// different canonical words they decide, so the comparison goes down in a loop.
fn compare_alike(mut a: Value, mut b: Value) -> Option<Ordering> {
    'descend: while a.is_node() && b.is_node() {
        let (left, right) = (a.items(), b.items());
        if a.what() != b.what() || a.what() > code::FUNCTION {
            return None;
        } else if left.len() != right.len() {
            return Some(left.len().cmp(&right.len()));
        }
        for (&x, &y) in left.iter().zip(right).filter(|(x, y)| x != y) {
            if x.is_canonical() && y.is_canonical() {
                if let Some(order) = Rank::of(x).compare(Rank::of(y)) {
                    return Some(order);
                }
                (a, b) = (x, y);
                continue 'descend;
            }
            match descend(|| compare_alike(x, y))? {
                Ordering::Equal => {}
                order => return Some(order),
            }
        }
        return Some(Ordering::Equal);
    }
    match a.tag() {
        tag if tag != b.tag() => None,
        Tag::Int => Some((a.bits() as i64).cmp(&(b.bits() as i64))),
        Tag::String | Tag::ModelValue => Some(compare_atoms(a, b)),
        _ => Some(a.as_bool()?.cmp(&b.as_bool()?)),
    }
}

#[inline(never)]
fn compare_unlike(a: Value, b: Value) -> Result<Ordering, Incomparable> {
    match (a.tag(), b.tag()) {
        (Tag::ModelValue, Tag::TypedModelValue) | (Tag::TypedModelValue, Tag::ModelValue) => {
            return Ok(compare_atoms(a, b));
        }
        (Tag::ModelValue, _) => return Ok(Ordering::Less),
        (_, Tag::ModelValue) => return Ok(Ordering::Greater),
        _ => {}
    }
    match (a.view(), b.view()) {
        (View::Set(x), View::Set(y)) => compare_items(&x, &y, compare),
        (View::Function(x), View::Function(y)) => compare_functions(x, y),
        (View::Int(x), View::Int(y)) => Ok(x.cmp(&y)),
        (View::ModelValue(x), View::ModelValue(y)) if x.chars().next() == y.chars().next() => {
            Ok(compare_atoms(a, b))
        }
        (View::Lazy(x, []), View::Lazy(y, [])) if is_of_numbers(x) && is_of_numbers(y) => {
            Ok((x as u8).cmp(&(y as u8)))
        }
        (View::Lazy(Form::Sequences, &[x]), View::Lazy(Form::Sequences, &[y])) => compare(x, y),
        (View::Lazy(x, parts), View::Lazy(y, others))
            if x == y && compare_items(parts, others, compare) == Ok(Ordering::Equal) =>
        {
            Ok(Ordering::Equal)
        }
        _ => Err(Incomparable(a, b)),
    }
}

fn is_of_numbers(form: Form) -> bool {
    matches!(form, Form::Nat | Form::Int | Form::Real)
}

#[inline]
fn compare_atoms(a: Value, b: Value) -> Ordering {
    let (a, b) = (a.atom(), b.atom());
    if a.rank == UNRANKED && b.rank == UNRANKED { a.text.cmp(&b.text) } else { a.rank.cmp(&b.rank) }
}

#[inline]
fn compare_items(
    a: &[Value],
    b: &[Value],
    compare: impl Fn(Value, Value) -> Result<Ordering, Incomparable>,
) -> Result<Ordering, Incomparable> {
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
    compare_items(a.values(), b.values(), |x, y| {
        compare(x, y).or_else(|failure| order_as_fields(x, y).ok_or(failure))
    })
}

//! Replacing the model values inside a value.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Function, Heap, Incomparable, Set, Value, View, compare};

/// A permutation of model values.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Permutation {
    moves: Vec<(Value, Value)>,
}

impl Permutation {
    pub(super) fn new(mut moves: Vec<(Value, Value)>) -> Self {
        moves.retain(|(from, to)| from != to);
        Self { moves }
    }

    pub(super) fn swap(pair: &[Value]) -> Self {
        Self::new(vec![(pair[0], pair[1]), (pair[1], pair[0])])
    }

    /// Each model value that is not left alone, beside its image.
    pub fn moves(&self) -> &[(Value, Value)] {
        &self.moves
    }

    /// The interned image of any value. A lazy one has the parts of its description permuted.
    pub fn apply(&self, heap: &mut Heap, value: Value) -> Value {
        self.apply_remembering(heap, value, &mut FxHashMap::default())
    }

    /// The same, given the images that earlier calls have found.
    pub fn apply_remembering(
        &self,
        heap: &mut Heap,
        value: Value,
        known: &mut FxHashMap<Value, Value>,
    ) -> Value {
        let value = heap.intern(value);
        if value.is_model_value() {
            self.moves.iter().find(|pair| pair.0 == value).map_or(value, |pair| pair.1)
        } else if !value.has_model_value() {
            value
        } else if let Some(&image) = known.get(&value) {
            image
        } else {
            let apply = |heap: &mut Heap, part| self.apply_remembering(heap, part, known);
            let image = crate::descend(|| rebuild(heap, value, apply));
            known.insert(value, image);
            image
        }
    }
}

/// Interns a copy of a compound value with each part replaced. `replace` must be one to one, and
/// must leave alone what has no model value.
#[allow(unsafe_code)]
pub(super) fn rebuild(
    heap: &mut Heap,
    value: Value,
    mut replace: impl FnMut(&mut Heap, Value) -> Value,
) -> Value {
    let mark = heap.mark();
    let copy = match value.view() {
        View::Set(set) => {
            let start = heap.begin();
            push_replaced(heap, &set, replace);
            heap.stack[start.0..].sort_by(|&a, &b| total_order(a, b));
            heap.finish_sorted_set(start)
        }
        View::Function(function) => rebuild_function(heap, function, replace),
        View::Lazy(form, parts) => {
            let parts: Vec<_> = parts.iter().map(|&part| replace(heap, part)).collect();
            heap.lazy(form, &parts)
        }
        _ => value,
    };
    let copy = heap.intern(copy);
    // SAFETY: the copy is permanent, and so is all that `replace` makes, by calling this again.
    unsafe { heap.release(mark) };
    copy
}

fn rebuild_function(
    heap: &mut Heap,
    function: Function,
    mut replace: impl FnMut(&mut Heap, Value) -> Value,
) -> Value {
    let start = heap.begin();
    let Some(domain) = function.explicit_domain().filter(|keys| keys.value().has_model_value())
    else {
        push_replaced(heap, function.values(), replace);
        return heap.finish_function_like(start, function);
    };
    let replace_point = |(key, value)| (replace(heap, key), replace(heap, value));
    let mut points: SmallVec<[_; 8]> = function.points().map(replace_point).collect();
    points.sort_by(|a, b| total_order(a.0, b.0));
    heap.stack.extend(points.iter().map(|point| point.1));
    if points.iter().map(|point| &point.0).eq(domain.elements()) {
        return heap.finish_function_like(start, function);
    }
    let keys = heap.begin();
    heap.stack.extend(points.iter().map(|point| point.0));
    let domain = Set::new(heap.finish_sorted_set(keys));
    heap.finish_function(start, domain)
}

fn push_replaced(
    heap: &mut Heap,
    parts: &[Value],
    mut replace: impl FnMut(&mut Heap, Value) -> Value,
) {
    for &part in parts {
        let image = replace(heap, part);
        heap.push(image);
    }
}

/// TLC's order, extended to the pairs on which it fails. Permuting the domain of two functions
/// changes which of their values are compared first, so a set that could be sorted can have an
/// image that cannot.
#[inline]
pub(super) fn total_order(a: Value, b: Value) -> Ordering {
    if a.is_model_value() && b.is_model_value() {
        let (a, b) = (a.atom(), b.atom());
        return a.rank.cmp(&b.rank).then_with(|| a.text.cmp(&b.text));
    }
    compare(a, b).unwrap_or_else(order_incomparable)
}

#[cold]
fn order_incomparable(Incomparable(a, b): Incomparable) -> Ordering {
    let kind = |value: Value| match value.view() {
        View::ModelValue(_) => (0, 0),
        View::Lazy(form, parts) => (1 + form as usize, parts.len()),
        View::Placeholder(index) => (usize::MAX, index as usize),
        _ => (usize::MAX - 1, value.kind() as usize),
    };
    kind(a).cmp(&kind(b)).then_with(|| match (a.view(), b.view()) {
        (View::Lazy(_, parts), View::Lazy(_, others)) => {
            let orders = parts.iter().zip(others).map(|(&a, &b)| total_order(a, b));
            orders.fold(Ordering::Equal, Ordering::then)
        }
        (View::Decimal(a), View::Decimal(b)) => a.digits.cmp(b.digits),
        // Model values of different types are all that is left.
        _ => total_order(a, b),
    })
}

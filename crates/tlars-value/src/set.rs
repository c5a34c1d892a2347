//! Sets that are written out: their elements in order, each once.

use std::cmp::Ordering;
use std::ops::Deref;

use crate::ranking::Rank;
use crate::value::{Tag, code};
use crate::{Heap, Incomparable, Start, Value, compare};

/// Up to this size, comparing words one by one beats a binary search.
pub(crate) const SCAN_LIMIT: usize = 48;

#[derive(Clone, Copy)]
pub struct Set<'a> {
    value: Value,
    elements: &'a [Value],
}

impl<'a> Set<'a> {
    #[inline]
    pub(crate) fn new(value: Value) -> Self {
        Self { value, elements: value.items() }
    }

    #[inline]
    pub fn value(self) -> Value {
        self.value
    }

    #[inline]
    pub fn elements(self) -> &'a [Value] {
        self.elements
    }

    #[inline]
    pub fn contains(self, element: Value) -> Result<bool, Incomparable> {
        if self.len() <= SCAN_LIMIT && self.has_family_of(element) {
            // Where the word is cannot be predicted, so nothing branches on that.
            return Ok(self.iter().fold(false, |is_found, &own| is_found | (own == element)));
        }
        Ok(self.position(element)?.is_some())
    }

    /// Whether it is worth interning and [ranking](Heap::rank) a value to seek it here.
    #[inline]
    pub fn is_ranked(self) -> bool {
        self.value.has_flag(code::RANKED)
    }

    #[inline]
    fn has_family_of(self, element: Value) -> bool {
        self.is_ranked() && Rank::of(element).family() == Rank::of(self[0]).family()
    }

    #[inline]
    pub fn position(self, element: Value) -> Result<Option<usize>, Incomparable> {
        match self.scan(element) {
            Some(index) => Ok(Some(index)),
            None => self.position_unseen(element),
        }
    }

    /// Finds this very word in a small set.
    #[inline]
    fn scan(self, element: Value) -> Option<usize> {
        let is_worth_it = self.len() <= SCAN_LIMIT && element.is_canonical();
        is_worth_it.then(|| self.iter().position(|&own| own == element))?
    }

    fn position_unseen(self, element: Value) -> Result<Option<usize>, Incomparable> {
        if self.len() <= SCAN_LIMIT && self.is_all_like(element) {
            return Ok(None);
        }
        Ok(search(&self, element)?.ok())
    }

    /// Whether `element` differs, with no error, from any other word here.
    #[inline]
    fn is_all_like(self, element: Value) -> bool {
        match element.tag() {
            Tag::ModelValue => true,
            // Only untyped model values can stand beside these, and they come first.
            tag @ (Tag::Int | Tag::String) => self.last().is_none_or(|last| last.tag() == tag),
            _ => self.has_family_of(element),
        }
    }
}

impl Deref for Set<'_> {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        self.elements
    }
}

impl Heap {
    /// The set of these elements, given in any order.
    pub fn set(&mut self, elements: &[Value]) -> Result<Value, Incomparable> {
        let start = self.begin();
        self.extend(elements);
        self.finish_set(start)
    }

    /// The set of these elements, which are in order and distinct.
    #[inline]
    pub fn sorted_set(&mut self, elements: &[Value]) -> Value {
        self.node(code::SET, elements)
    }

    pub fn finish_set(&mut self, start: Start) -> Result<Value, Incomparable> {
        let length =
            sort_distinct(&mut self.stack[start.0..]).inspect_err(|_| self.abandon(start))?;
        self.stack.truncate(start.0 + length);
        Ok(self.finish_sorted_set(start))
    }

    #[inline]
    pub fn finish_sorted_set(&mut self, start: Start) -> Value {
        self.finish(code::SET, start, start.0)
    }

    pub fn union(&mut self, a: Set, b: Set) -> Result<Value, Incomparable> {
        let (large, small) = if a.len() < b.len() { (b, a) } else { (a, b) };
        match *small {
            [] => return Ok(large.value),
            [element] => return self.insert(large, element),
            _ => {}
        }
        let start = self.begin();
        merge(&large, &small, |element| self.push(element)).inspect_err(|_| self.abandon(start))?;
        Ok(self.finish_unless_same(start, large))
    }

    pub fn insert(&mut self, set: Set, element: Value) -> Result<Value, Incomparable> {
        if set.scan(element).is_some() {
            return Ok(set.value);
        }
        let Err(place) = search(&set, element)? else { return Ok(set.value) };
        let start = self.spliced(&set, place, element);
        Ok(self.finish_sorted_set(start))
    }

    /// Begins a value with these items, and one more at `place`.
    #[inline]
    pub(crate) fn spliced(&mut self, items: &[Value], place: usize, item: Value) -> Start {
        let start = self.begin();
        self.extend(&items[..place]);
        self.push(item);
        self.extend(&items[place..]);
        start
    }

    pub fn difference(&mut self, a: Set, b: Set) -> Result<Value, Incomparable> {
        if let [element] = *b {
            let Some(place) = a.position(element)? else { return Ok(a.value) };
            let start = self.begin();
            self.extend(&a[..place]);
            self.extend(&a[place + 1..]);
            return Ok(self.finish_sorted_set(start));
        }
        self.retain(a, |element| Ok(!b.contains(element)?))
    }

    pub fn intersection(&mut self, a: Set, b: Set) -> Result<Value, Incomparable> {
        self.retain(a, |element| b.contains(element))
    }

    fn retain(
        &mut self,
        set: Set,
        keep: impl Fn(Value) -> Result<bool, Incomparable>,
    ) -> Result<Value, Incomparable> {
        let start = self.begin();
        for &element in set.elements {
            if keep(element).inspect_err(|_| self.abandon(start))? {
                self.push(element);
            }
        }
        Ok(self.finish_unless_same(start, set))
    }

    /// Finishes a sorted subset or superset of `set`. If nothing changed the result is `set`
    /// itself, which may well be interned already.
    #[inline]
    pub fn finish_unless_same(&mut self, start: Start, set: Set) -> Value {
        if self.pushed(start).len() == set.len() {
            self.abandon(start);
            set.value
        } else {
            self.finish_sorted_set(start)
        }
    }
}

/// Where the element is among sorted ones, or where it would go.
pub(crate) fn search(
    sorted: &[Value],
    element: Value,
) -> Result<Result<usize, usize>, Incomparable> {
    let (mut low, mut high) = (0, sorted.len());
    while low < high {
        let middle = low.midpoint(high);
        match compare(element, sorted[middle])? {
            Ordering::Less => high = middle,
            Ordering::Equal => return Ok(Ok(middle)),
            Ordering::Greater => low = middle + 1,
        }
    }
    Ok(Err(low))
}

fn merge(
    mut a: &[Value],
    mut b: &[Value],
    mut emit: impl FnMut(Value),
) -> Result<(), Incomparable> {
    while let ([x, after_x @ ..], [y, after_y @ ..]) = (a, b) {
        let order = compare(*x, *y)?;
        emit(if order.is_le() { *x } else { *y });
        a = if order.is_le() { after_x } else { a };
        b = if order.is_ge() { after_y } else { b };
    }
    a.iter().chain(b).copied().for_each(emit);
    Ok(())
}

/// Sorts, moves the distinct elements to the front and returns their number. The standard sort
/// cannot be used, as it may panic when a comparison fails halfway.
fn sort_distinct(elements: &mut [Value]) -> Result<usize, Incomparable> {
    if elements.len() <= 12 {
        return insertion_sort_distinct(elements);
    }
    let (left, right) = elements.split_at_mut(elements.len() / 2);
    let (left_length, right_length) = (sort_distinct(left)?, sort_distinct(right)?);
    let all_kept = left_length == left.len();
    if all_kept && compare(left[left_length - 1], right[0])?.is_lt() {
        return Ok(left_length + right_length);
    }
    let mut merged = Vec::with_capacity(left_length + right_length);
    merge(&left[..left_length], &right[..right_length], |element| merged.push(element))?;
    elements[..merged.len()].copy_from_slice(&merged);
    Ok(merged.len())
}

fn insertion_sort_distinct(elements: &mut [Value]) -> Result<usize, Incomparable> {
    let mut length = 0;
    'next: for index in 0..elements.len() {
        let element = elements[index];
        let mut place = length;
        while place > 0 {
            match compare(elements[place - 1], element)? {
                Ordering::Less => break,
                Ordering::Equal => continue 'next,
                Ordering::Greater => place -= 1,
            }
        }
        for moved in (place..length).rev() {
            elements[moved + 1] = elements[moved];
        }
        elements[place] = element;
        length += 1;
    }
    Ok(length)
}

//! The members of a set one at a time, in order, without writing the set out.

use tlars_value::{Form, Heap, Kind, Set, Value, View};

use crate::size::{bounds, subset_size};
use crate::{Brief, Context, Error, Evaluator, Flow, Misuse, Result, Size, Wanted, size_of_set};

/// A larger set could not be gone through in a lifetime of checking. It may still be searched
/// for a witness, but only through its first `ENORMOUS_TRIES` members.
const ENORMOUS: u64 = 1 << 32;
const ENORMOUS_TRIES: u64 = 1 << 20;

const LISTED_ONCE: u64 = 1 << 12;

pub(crate) struct Members {
    set: Value,
    cursor: Cursor,
    tries_left: u64,
}

enum Cursor {
    Listed(std::slice::Iter<'static, Value>),
    Interval(std::ops::RangeInclusive<i64>),
    /// By size, then lexicographically.
    Subsets {
        base: Set<'static>,
        chosen: Option<Vec<usize>>,
        largest: usize,
    },
    /// Functions with the last point varying fastest.
    Functions {
        domain: Set<'static>,
        ranges: Vec<Set<'static>>,
        digits: Option<Vec<usize>>,
    },
    Permutations {
        base: Set<'static>,
        order: Option<Vec<usize>>,
    },
    /// Those members of another set that belong to this one.
    Sifted(Box<Members>, Criterion),
}

#[derive(Clone, Copy)]
pub(crate) enum Criterion {
    Predicate(&'static [Value]),
    Within(Value),
    Outside(Value),
}

impl<E: Evaluator> Context<E> {
    pub(crate) fn members(&mut self, set: Value) -> Result<Members> {
        if set.is_permanent()
            && set.known_contents().is_none()
            && matches!(size_of_set(set), Size::Exactly(..=LISTED_ONCE))
        {
            // Its members are then interned, which is what caches need, and never made again.
            self.set(set)?;
        }
        self.members_afresh(set)
    }

    pub(crate) fn members_afresh(&mut self, set: Value) -> Result<Members> {
        let size = size_of_set(set);
        let cursor = match set.known_contents().unwrap_or(set).view() {
            View::Set(set) => Cursor::Listed(set.elements().iter()),
            _ if size == Size::Exactly(0) => Cursor::Listed([].iter()),
            _ if size == Size::Infinite => return Err(infinite(set)),
            View::Lazy(form, parts) if set.kind() == Kind::Set => self.cursor(set, form, parts)?,
            _ => return Err(Error::expected(Wanted::Set, set)),
        };
        let is_enormous = matches!(size, Size::Exactly(size) if size > ENORMOUS);
        Ok(Members { set, cursor, tries_left: if is_enormous { ENORMOUS_TRIES } else { u64::MAX } })
    }

    fn cursor(&mut self, set: Value, form: Form, parts: &'static [Value]) -> Result<Cursor> {
        self.check_stack()?;
        if let Some((base, criterion)) = as_subset(form, parts) {
            return Ok(Cursor::Sifted(Box::new(self.members(base)?), criterion));
        }
        Ok(match form {
            Form::Interval => {
                let (low, high) = bounds(parts);
                Cursor::Interval(low..=high)
            }
            Form::PowerSet => {
                let base = self.set(parts[0])?;
                Cursor::Subsets { base, chosen: Some(Vec::new()), largest: base.len() }
            }
            Form::SubsetsOfSize => {
                let (base, size) = (self.set(parts[0])?, subset_size(parts));
                let chosen = (size <= base.len()).then(|| (0..size).collect());
                Cursor::Subsets { base, chosen, largest: size }
            }
            Form::Permutations => {
                let base = self.set(parts[0])?;
                Cursor::Permutations { base, order: Some((0..base.len()).collect()) }
            }
            Form::FunctionSet => {
                let domain = self.set(parts[0])?;
                let range = if domain.is_empty() { domain } else { self.set(parts[1])? };
                functions(domain, vec![range; domain.len()])
            }
            Form::Product => {
                let factors = parts[0].as_function().expect("a product holds a function");
                let domain = self.heap.domain(factors);
                let ranges = factors.values().iter().map(|&factor| self.set(factor));
                let ranges = ranges.collect::<Result<_>>()?;
                functions(self.set(domain)?, ranges)
            }
            Form::Sequences if self.set(parts[0]).is_ok_and(|elements| elements.is_empty()) => {
                functions(self.set(parts[0])?, Vec::new())
            }
            Form::Union => Cursor::Listed(self.set(set)?.elements().iter()),
            Form::VariableNames => {
                let names = self.variable_names()?;
                Cursor::Listed(self.set(names)?.elements().iter())
            }
            _ => return Err(infinite(set)),
        })
    }

    pub(crate) fn passes(&mut self, criterion: Criterion, value: Value) -> Result<bool> {
        match criterion {
            Criterion::Predicate(parts) => {
                let answer = self.run_closure(parts, value)?;
                self.truth(answer)
            }
            Criterion::Within(set) => self.contains(set, value),
            Criterion::Outside(set) => Ok(!self.contains(set, value)?),
        }
    }
}

/// A set that is part of another: that other, and what decides.
pub(crate) fn as_subset(form: Form, parts: &'static [Value]) -> Option<(Value, Criterion)> {
    match form {
        Form::Filter => Some((parts[0], Criterion::Predicate(parts))),
        Form::Difference => Some((parts[0], Criterion::Outside(parts[1]))),
        Form::Intersection if size_of_set(parts[0]).bound().is_none() => {
            Some((parts[1], Criterion::Within(parts[0])))
        }
        Form::Intersection => Some((parts[0], Criterion::Within(parts[1]))),
        _ => None,
    }
}

fn functions(domain: Set<'static>, ranges: Vec<Set<'static>>) -> Cursor {
    let digits = ranges.iter().all(|range| !range.is_empty()).then(|| vec![0; ranges.len()]);
    Cursor::Functions { domain, ranges, digits }
}

impl Members {
    /// The next member. Nothing made for it is needed for those after it.
    pub(crate) fn next<E: Evaluator>(&mut self, context: &mut Context<E>) -> Result<Option<Value>> {
        self.tries_left = self.tries_left.checked_sub(1).ok_or_else(|| too_large(self.set))?;
        context.spend(1)?;
        let heap = &mut context.heap;
        Ok(match &mut self.cursor {
            Cursor::Listed(elements) => elements.next().copied(),
            Cursor::Interval(range) => range.next().map(|number| heap.int(number)),
            Cursor::Subsets { base, chosen, largest } => step(
                chosen,
                |chosen| {
                    let start = pick(heap, base, chosen);
                    heap.finish_sorted_set(start)
                },
                |chosen| next_subset(chosen, base.len()) && chosen.len() <= *largest,
            ),
            Cursor::Permutations { base, order } => step(
                order,
                |order| {
                    let start = pick(heap, base, order);
                    heap.finish_function(start, *base)
                },
                |order| next_permutation(order),
            ),
            Cursor::Functions { domain, ranges, digits } => step(
                digits,
                |digits| {
                    let start = heap.begin();
                    digits.iter().zip(&*ranges).for_each(|(&digit, range)| heap.push(range[digit]));
                    heap.finish_function(start, *domain)
                },
                |digits| next_digits(digits, ranges),
            ),
            Cursor::Sifted(base, criterion) => {
                context.check_stack()?;
                let mut found = None;
                let sift = |context: &mut Context<E>| {
                    found = base.next(context)?;
                    found.map(|it| context.passes(*criterion, it).map(Flow::stop_if)).transpose()
                };
                #[allow(unsafe_code)]
                // SAFETY: `found` is read only if its round was the last.
                unsafe { context.repeat(sift) }?;
                found
            }
        })
    }
}

/// Makes the member that `place` describes, and moves on. `advance` says if there is another.
fn step(
    place: &mut Option<Vec<usize>>,
    make: impl FnOnce(&[usize]) -> Value,
    advance: impl FnOnce(&mut Vec<usize>) -> bool,
) -> Option<Value> {
    let indices = place.as_mut()?;
    let member = make(indices);
    if !advance(indices) {
        *place = None;
    }
    Some(member)
}

fn pick(heap: &mut Heap, base: &[Value], indices: &[usize]) -> tlars_value::Start {
    let start = heap.begin();
    indices.iter().for_each(|&index| heap.push(base[index]));
    start
}

fn next_subset(chosen: &mut Vec<usize>, size: usize) -> bool {
    let count = chosen.len();
    let (first, from) = match (0..count).rfind(|&place| chosen[place] < size - (count - place)) {
        Some(place) => (place, chosen[place] + 1),
        None if count == size => return false,
        None => {
            chosen.push(0);
            (0, 0)
        }
    };
    chosen[first..].iter_mut().zip(from..).for_each(|(place, index)| *place = index);
    true
}

fn next_permutation(order: &mut [usize]) -> bool {
    let Some(rise) = order.windows(2).rposition(|pair| pair[0] < pair[1]) else { return false };
    let larger = order.iter().rposition(|&index| index > order[rise]).expect("one follows a rise");
    order.swap(rise, larger);
    order[rise + 1..].reverse();
    true
}

fn next_digits(digits: &mut [usize], ranges: &[Set]) -> bool {
    for (digit, range) in digits.iter_mut().zip(ranges).rev() {
        *digit += 1;
        if *digit < range.len() {
            return true;
        }
        *digit = 0;
    }
    false
}

#[cold]
pub(crate) fn infinite(set: Value) -> Error {
    Misuse::Infinite.error(format!("cannot enumerate the infinite set {}", Brief(set))).help(
        "an infinite set can only be asked whether it has a value; use a finite one here, or \
         replace it in the .cfg, as in `CONSTANT Nat <- SmallNat`",
    )
}

#[cold]
pub fn too_large(set: Value) -> Error {
    let size = match size_of_set(set) {
        Size::Exactly(u64::MAX) => ": it has more than 10^19 elements".to_owned(),
        Size::Exactly(size) => format!(": it has {size} elements"),
        _ => String::new(),
    };
    Misuse::TooLarge
        .error(format!("the set {} is too large to enumerate{size}", Brief(set)))
        .help("use smaller constants, or build only the elements that are needed")
}

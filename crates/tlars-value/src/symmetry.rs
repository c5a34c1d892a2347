//! Exact canonical forms of states under a group of permutations of model values.
//!
//! The model values that the group moves are its *points*. Each gets a signature, a hash of the
//! places where it occurs that does not depend on any point's name, and the points are renamed in
//! the order of their signatures. What happens next depends on the ties:
//!
//! - Usually tied points are interchangeable, so their order makes no difference.
//! - If there are few ways to break the ties, all are tried and the least result is taken.
//! - Otherwise a [search](search) tells the points apart by how they relate to one another.
//!
//! Hashes only ever narrow down the renamings to consider, and do so alike for every state of an
//! orbit. A collision can therefore cost time, but never exactness. They are computed from text
//! and structure, not addresses, so the form is the same in every run.

mod classes;
mod group;
mod permutation;
mod profile;
mod recent;
mod rename;
mod search;
mod structure;
#[cfg(test)]
mod tests;
mod variables;

use std::cmp::Ordering;
use std::ops::Range;

use group::Elements;
pub use group::{Group, GroupError};
pub use permutation::Permutation;
use permutation::total_order;
use recent::Recent;
use rename::Renamer;
use rustc_hash::FxHashMap;
pub use variables::Codes;
use variables::VariableCache;

use crate::Heap;

/// Up to this many, trying every way to break ties is quicker than a search.
const FEW_RENAMINGS: usize = 12;

/// An index into the group's points. A renaming is a slice with the image of each point.
type Point = usize;

/// Holds caches, so make one for each worker and keep it.
pub struct Canonicalizer {
    recent: Recent,
    sorter: Sorter,
}

impl Canonicalizer {
    pub fn new(group: &Group, variables: usize) -> Self {
        Self { recent: Recent::new(variables), sorter: Sorter::new(group, variables) }
    }

    /// Keeps the caches that grow to about this size.
    pub fn limit_caches(&mut self, bytes: usize) {
        self.sorter.renamer.limit_caches(bytes);
    }

    /// The memory that its caches hold.
    pub fn bytes(&self) -> usize {
        let variables: usize = self.sorter.variables.iter().map(VariableCache::bytes).sum();
        self.recent.bytes() + self.sorter.renamer.bytes() + variables
    }

    /// An image of `state` under an element of the group. Two states get the same image exactly
    /// when an element maps one to the other.
    #[inline]
    pub fn canonicalize(
        &mut self,
        heap: &mut Heap,
        codes: &mut impl Codes,
        state: &[u32],
    ) -> &[u32] {
        let (known, form) = self.recent.slot(state);
        if known != state {
            self.sorter.canonicalize(heap, codes, state, form);
            known.copy_from_slice(state);
        }
        form
    }
}

struct Sorter {
    group: Group,
    renamer: Renamer,
    variables: Box<[VariableCache]>,
    /// The variables that hold a point in the state at hand.
    movable: Vec<usize>,
    /// Each point beside its signature, in the order of points until sorted.
    signatures: Vec<(u64, Point)>,
    /// The runs of equal signatures, once sorted.
    ties: Vec<Range<Point>>,
    /// The renamings still in question, end to end.
    renamings: Vec<Point>,
}

impl Sorter {
    fn new(group: &Group, variables: usize) -> Self {
        Self {
            group: group.clone(),
            renamer: Renamer::new(group),
            variables: (0..variables).map(|_| VariableCache::new(group.points.len())).collect(),
            movable: Vec::new(),
            signatures: Vec::new(),
            ties: Vec::new(),
            renamings: Vec::new(),
        }
    }

    fn canonicalize(
        &mut self,
        heap: &mut Heap,
        codes: &mut impl Codes,
        state: &[u32],
        out: &mut [u32],
    ) {
        out.copy_from_slice(state);
        if self.group.is_trivial() {
            return;
        }
        self.sign(codes, state);
        if let Elements::Listed(elements) = &self.group.elements {
            best_arrangements(elements, &self.signatures, &mut self.renamings);
            return self.take_least_image(heap, codes, state, out);
        }

        self.sort_points();
        self.take_least_image(heap, codes, state, out);
        if self.ties.is_empty() || self.are_ties_interchangeable(heap, codes, out) {
            return;
        }
        if self.break_ties_every_way() {
            self.take_least_image(heap, codes, state, out);
        } else {
            let state: Vec<_> = (0..).zip(state).map(|(at, &code)| codes.value(at, code)).collect();
            let form = search::canonical_form(heap, &mut self.renamer, &state, &self.group.orbits);
            self.movable.iter().for_each(|&index| out[index] = codes.code(index, form[index]));
        }
    }

    fn sign(&mut self, codes: &impl Codes, state: &[u32]) {
        self.renamer.trim_caches();
        self.movable.clear();
        self.signatures.clear();
        self.signatures.extend((0..self.group.points.len()).map(|point| (0, point)));
        for (index, (variable, &code)) in self.variables.iter_mut().zip(state).enumerate() {
            if let Some(terms) = variable.signatures(&mut self.renamer, codes, index, code) {
                self.movable.push(index);
                for ((sum, _), &term) in self.signatures.iter_mut().zip(terms) {
                    *sum = sum.wrapping_add(term);
                }
            }
        }
    }

    /// This is asked of a state whose points are already sorted, because its values recur far
    /// more often than those of the states as they were found.
    fn are_ties_interchangeable(
        &mut self,
        heap: &mut Heap,
        codes: &impl Codes,
        sorted: &[u32],
    ) -> bool {
        let followers = self.ties.iter().flat_map(|tie| tie.clone().skip(1));
        let fits = self.signatures.len() <= u64::BITS as usize;
        let pattern = fits.then(|| followers.map(|point| 1 << point).sum());
        self.movable.iter().all(|&index| {
            let answer = || {
                let (value, mut ties) = (codes.value(index, sorted[index]), self.ties.iter());
                ties.all(|tie| self.renamer.is_symmetric_in(heap, value, tie.clone())).into()
            };
            self.variables[index].interchangeable.get(sorted[index], pattern, answer) == 1
        })
    }

    /// Finds the ties, and one renaming that puts each orbit in the order of its signatures.
    fn sort_points(&mut self) {
        self.ties.clear();
        for orbit in &self.group.orbits {
            let signatures = &mut self.signatures[orbit.clone()];
            signatures.sort_by_key(|&(signature, _)| signature);
            let mut start = orbit.start;
            for run in signatures.chunk_by(|a, b| a.0 == b.0) {
                self.ties.extend((run.len() > 1).then_some(start..start + run.len()));
                start += run.len();
            }
        }
        self.renamings.resize(self.signatures.len(), 0);
        for (image, &(_, point)) in self.signatures.iter().enumerate() {
            self.renamings[point] = image;
        }
    }

    /// Adds the other renamings that sort the points. Gives up if there are more than a few.
    fn break_ties_every_way(&mut self) -> bool {
        let points = self.signatures.len();
        for tie in &self.ties {
            for last in tie.clone() {
                let so_far = self.renamings.len();
                if so_far * (last - tie.start + 1) > FEW_RENAMINGS * points {
                    return false;
                }
                for other in tie.start..last {
                    self.renamings.extend_from_within(..so_far);
                    for renaming in self.renamings.rchunks_mut(points).take(so_far / points) {
                        renaming.swap(self.signatures[other].1, self.signatures[last].1);
                    }
                }
            }
        }
        true
    }

    /// Goes variable by variable, keeping only the renamings that give the least value so far.
    fn take_least_image(
        &mut self,
        heap: &mut Heap,
        codes: &mut impl Codes,
        state: &[u32],
        out: &mut [u32],
    ) {
        let Self { renamer, variables, renamings, .. } = self;
        let points = self.signatures.len();
        if renamings.iter().copied().eq(0..points) {
            return;
        }
        let mut first = renamer.packed(&renamings[..points]);
        for &index in &self.movable {
            let mut image = |renamer: &mut Renamer, codes: &mut _, renaming: &[Point], packed| {
                variables[index].images.get(state[index], packed, || {
                    let value = Codes::value(codes, index, state[index]);
                    Codes::code(codes, index, renamer.rename_parts(heap, value, renaming))
                })
            };
            let mut least = image(renamer, codes, &renamings[..points], first);
            let (mut kept, mut start) = (points, points);
            while let Some(renaming) = renamings.get(start..start + points) {
                let packed = renamer.packed(renaming);
                let other = image(renamer, codes, renaming, packed);
                if other != least
                    && total_order(codes.value(index, other), codes.value(index, least)).is_lt()
                {
                    (least, first, kept) = (other, packed, 0);
                }
                if other == least {
                    renamings.copy_within(start..start + points, kept);
                    kept += points;
                }
                start += points;
            }
            renamings.truncate(kept);
            out[index] = least;
        }
    }
}

/// Selects the elements that arrange the signatures in the least order that any of them can.
fn best_arrangements(elements: &[Point], signatures: &[(u64, Point)], best: &mut Vec<Point>) {
    let points = signatures.len();
    let signature = |&point: &Point| signatures[point].0;
    let mut least = &elements[..points];
    best.clear();
    // The group holds the inverse of each element, and it is inverses that are easy to compare.
    for inverse in elements.chunks(points) {
        match inverse.iter().map(signature).cmp(least.iter().map(signature)) {
            Ordering::Greater => continue,
            Ordering::Equal => {}
            Ordering::Less => best.clear(),
        }
        least = inverse;
        let start = best.len();
        best.resize(start + points, 0);
        invert(inverse, &mut best[start..]);
    }
}

/// A map has a spare entry for every seven, and a byte of its own for each.
fn bytes_of_map<K, V>(map: &FxHashMap<K, V>) -> usize {
    map.capacity() / 7 * 8 * (size_of::<(K, V)>() + 1)
}

fn invert(renaming: &[Point], inverse: &mut [Point]) {
    for (point, &image) in renaming.iter().enumerate() {
        inverse[image] = point;
    }
}

fn transposition(points: usize, a: Point, b: Point) -> Vec<Point> {
    let mut renaming: Vec<_> = (0..points).collect();
    renaming.swap(a, b);
    renaming
}

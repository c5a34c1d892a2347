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

use std::cmp::Ordering;
use std::ops::Range;

use group::Elements;
pub use group::{Group, GroupError};
pub use permutation::Permutation;
use permutation::total_order;
use profile::{Profile, mix};
use recent::Recent;
use rename::Renamer;

use crate::{Heap, Value};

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
    pub fn new(group: &Group) -> Self {
        Self { recent: Recent::default(), sorter: Sorter::new(group) }
    }

    /// Writes to `out` an interned image of `state` under an element of the group. Two states
    /// get the same image exactly when an element maps one to the other.
    ///
    /// The state's values must be interned, and `out` must be as long as `state`.
    pub fn canonicalize(&mut self, heap: &mut Heap, state: &[Value], out: &mut [Value]) {
        debug_assert!(state.iter().all(|value| value.is_permanent()));
        let (known, form) = self.recent.slot(state);
        if known != state {
            self.sorter.canonicalize(heap, state, form);
            known.copy_from_slice(state);
        }
        out.copy_from_slice(form);
    }
}

struct Sorter {
    group: Group,
    renamer: Renamer,
    /// Of the state's variables.
    profiles: Vec<Profile>,
    /// Each point beside its signature, in the order of points until sorted.
    signatures: Vec<(u64, Point)>,
    /// The runs of equal signatures, once sorted.
    ties: Vec<Range<Point>>,
    /// The renamings still in question, end to end.
    renamings: Vec<Point>,
}

impl Sorter {
    fn new(group: &Group) -> Self {
        Self {
            group: group.clone(),
            renamer: Renamer::new(group),
            profiles: Vec::new(),
            signatures: Vec::new(),
            ties: Vec::new(),
            renamings: Vec::new(),
        }
    }

    fn canonicalize(&mut self, heap: &mut Heap, state: &[Value], out: &mut [Value]) {
        out.copy_from_slice(state);
        if self.group.is_trivial() {
            return;
        }
        self.sign(state);
        if let Elements::Listed(elements) = &self.group.elements {
            best_arrangements(elements, &self.signatures, &mut self.renamings);
            return self.take_least_image(heap, state, out);
        }

        self.sort_points();
        self.take_least_image(heap, state, out);
        if self.ties.is_empty() || self.renamer.are_interchangeable(heap, out, &self.ties) {
            return;
        }
        if self.break_ties_every_way() {
            self.take_least_image(heap, state, out);
        } else {
            let form = search::canonical_form(heap, &mut self.renamer, state, &self.group.orbits);
            out.copy_from_slice(&form);
        }
    }

    fn sign(&mut self, state: &[Value]) {
        self.renamer.trim_caches();
        self.profiles.clear();
        self.signatures.clear();
        self.signatures.extend((0..self.group.points.len()).map(|point| (0, point)));
        for (variable, &value) in (0..).zip(state) {
            let profiles = &mut self.renamer.profiles;
            let profile = if value.has_model_value() { profiles.of(value) } else { Profile::EMPTY };
            for &(point, signature) in profiles.signatures(profile) {
                let sum = &mut self.signatures[point].0;
                *sum = sum.wrapping_add(mix(variable, signature));
            }
            self.profiles.push(profile);
        }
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
    fn take_least_image(&mut self, heap: &mut Heap, state: &[Value], out: &mut [Value]) {
        let points = self.signatures.len();
        for ((&value, &profile), least) in state.iter().zip(&self.profiles).zip(out) {
            if !profile.has_points() {
                continue;
            }
            *least = self.renamer.rename_profiled(heap, value, profile, &self.renamings[..points]);
            let (mut kept, mut start) = (points, points);
            while let Some(renaming) = self.renamings.get(start..start + points) {
                let image = self.renamer.rename_profiled(heap, value, profile, renaming);
                let order = total_order(image, *least);
                if order.is_lt() {
                    (*least, kept) = (image, 0);
                }
                if order.is_le() {
                    self.renamings.copy_within(start..start + points, kept);
                    kept += points;
                }
                start += points;
            }
            self.renamings.truncate(kept);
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

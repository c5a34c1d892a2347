//! Individualisation and refinement, as in tools for graph isomorphism.
//!
//! When refinement leaves a cell of points that are not interchangeable, each is singled out in
//! turn and refinement goes on. Every leaf of this tree orders the points, and so gives an image
//! of the state. The canonical form is the image at the least leaf, comparing first the hashes
//! met on the way to it and then the images. Two leaves with one image reveal an automorphism of
//! the state, and subtrees that an automorphism maps to one already seen are skipped. That keeps
//! the tree small for cycles, matchings and regular graphs.

use std::cmp::Ordering;
use std::ops::Range;

use super::classes::Classes;
use super::permutation::total_order;
use super::rename::Renamer;
use super::structure::{Colouring, Structure};
use super::{Point, invert, transposition};
use crate::{Heap, Value};

pub(super) fn canonical_form(
    heap: &mut Heap,
    renamer: &mut Renamer,
    state: &[Value],
    orbits: &[Range<Point>],
) -> Vec<Value> {
    let mut colouring = Colouring::by_orbit(orbits);
    let points = colouring.order.len();
    let mut structure = Structure::new(&mut renamer.profiles, state, points);
    structure.refine(&mut colouring);
    let mut search = TieBreaker {
        heap,
        renamer,
        state,
        structure,
        points,
        twins: Classes::singletons(points),
        automorphisms: Vec::new(),
        path: Vec::new(),
        hashes: Vec::new(),
        records: Vec::new(),
    };
    search.explore(&colouring);
    search.records.pop().expect("the first leaf is never pruned").image
}

struct TieBreaker<'a> {
    heap: &'a mut Heap,
    renamer: &'a mut Renamer,
    state: &'a [Value],
    structure: Structure,
    points: usize,
    /// Points that are known to be interchangeable.
    twins: Classes,
    automorphisms: Vec<Vec<Point>>,
    /// The points singled out on the way to the node at hand, and the hash after each.
    path: Vec<Point>,
    hashes: Vec<u64>,
    /// Each leaf that was the least when it was found.
    records: Vec<Leaf>,
}

struct Leaf {
    path: Vec<Point>,
    hashes: Vec<u64>,
    order: Vec<Point>,
    image: Vec<Value>,
}

impl TieBreaker<'_> {
    /// Returns the depth at which the search should go on, which is less than the parent's if
    /// the rest of an ancestor's subtree can be skipped.
    fn explore(&mut self, colouring: &Colouring) -> usize {
        let depth = self.path.len();
        let Some(cell) = colouring.cells().find(|cell| !self.are_twins(cell)) else {
            return self.visit_leaf(&colouring.order).unwrap_or(depth);
        };
        let (hash, children) = self.least_children(colouring, cell);
        self.hashes.push(hash);
        let mut resume = depth;
        for (index, (point, child)) in children.iter().enumerate() {
            if resume < depth || self.is_beaten() {
                break;
            }
            let orbits = self.orbits();
            if children[..index].iter().all(|earlier| !orbits.are_together(earlier.0, *point)) {
                self.path.push(*point);
                resume = self.explore(child);
                self.path.pop();
            }
        }
        self.hashes.pop();
        resume.min(depth)
    }

    /// Refines after singling out each point of `cell`, and keeps those with the least hash.
    fn least_children(
        &mut self,
        colouring: &Colouring,
        cell: &[Point],
    ) -> (u64, Vec<(Point, Colouring)>) {
        let orbits = self.orbits();
        let mut is_tried = vec![false; self.points];
        let (mut least, mut children) = (u64::MAX, Vec::new());
        for &point in cell {
            if std::mem::replace(&mut is_tried[orbits.least(point)], true) {
                continue;
            }
            let mut child = colouring.single_out(point);
            let hash = self.structure.refine(&mut child);
            if hash < least {
                least = hash;
                children.clear();
            }
            children.extend((hash == least).then_some((point, child)));
        }
        (least, children)
    }

    fn is_beaten(&self) -> bool {
        self.records.last().is_some_and(|least| {
            self.hashes[..] > least.hashes[..least.hashes.len().min(self.hashes.len())]
        })
    }

    /// The orbits of the known automorphisms that leave the path where it is.
    fn orbits(&self) -> Classes {
        // A class of twins may include points on the path. The others can still be swapped
        // among themselves, and those automorphisms never lead onto the path.
        let mut orbits = self.twins.clone();
        for automorphism in &self.automorphisms {
            if self.path.iter().all(|&point| automorphism[point] == point) {
                orbits.merge_along(automorphism);
            }
        }
        orbits
    }

    fn are_twins(&mut self, cell: &[Point]) -> bool {
        cell[1..].iter().all(|&other| {
            self.twins.are_together(cell[0], other)
                || self.is_swappable(cell[0], other) && self.twins.merge(cell[0], other)
        })
    }

    fn is_swappable(&mut self, a: Point, b: Point) -> bool {
        let swap = transposition(self.points, a, b);
        let identity: Vec<_> = (0..self.points).collect();
        // The hashes spare the store an image that would only be thrown away.
        self.structure.hash(&swap) == self.structure.hash(&identity)
            && self.renamer.fixes(self.heap, self.state, &swap)
    }

    /// If the leaf repeats an earlier one, returns the depth at which their paths part.
    fn visit_leaf(&mut self, order: &[Point]) -> Option<usize> {
        let mut renaming = vec![0; self.points];
        invert(order, &mut renaming);
        let rename = |&value: &Value| self.renamer.rename(self.heap, value, &renaming);
        let image: Vec<_> = self.state.iter().map(rename).collect();

        let is_same = |leaf: &&Leaf| leaf.hashes == self.hashes && leaf.image == image;
        if let Some(earlier) = self.records.iter().find(is_same) {
            let automorphism: Vec<_> = renaming.iter().map(|&place| earlier.order[place]).collect();
            let steps = || self.path.iter().zip(&earlier.path);
            let is_mapped = steps().all(|(&own, &other)| automorphism[own] == other);
            let fork = steps().position(|(own, other)| own != other).filter(|_| is_mapped);
            self.automorphisms.push(automorphism);
            return fork;
        }
        let is_less = |least: &Leaf| {
            let orders = image.iter().zip(&least.image).map(|(&a, &b)| total_order(a, b));
            orders.fold(self.hashes.cmp(&least.hashes), Ordering::then).is_lt()
        };
        if self.records.last().is_none_or(is_less) {
            let (path, hashes) = (self.path.clone(), self.hashes.clone());
            self.records.push(Leaf { path, hashes, order: order.to_vec(), image });
        }
        None
    }
}

//! A state as a graph, and colour refinement on it.
//!
//! The vertices are the points and the values that hold any. One round hashes the graph from the
//! points up and then from the state down, so that each point hears of the colours of the others
//! wherever it occurs beside them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Point;
use super::profile::{Profiles, mix, parts};
use crate::Value;

/// An ordered partition of the points into cells.
#[derive(Clone)]
pub(super) struct Colouring {
    /// The points, cell by cell.
    pub(super) order: Vec<Point>,
    /// For each point, the position in `order` where its cell begins.
    colours: Vec<usize>,
}

impl Colouring {
    pub(super) fn by_orbit(orbits: &[Range<Point>]) -> Self {
        let colours = orbits.iter().flat_map(|orbit| orbit.clone().map(|_| orbit.start)).collect();
        Self { order: orbits.iter().cloned().flatten().collect(), colours }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &[Point]> {
        self.order.chunk_by(|&a, &b| self.colours[a] == self.colours[b])
    }

    /// Gives `chosen` a cell to itself, in front of the rest of its cell.
    pub(super) fn single_out(&self, chosen: Point) -> Self {
        let mut finer = self.clone();
        finer.split(|point| u64::from(point != chosen));
        finer
    }

    /// Splits each cell by the key, and returns whether that changed anything.
    fn split(&mut self, key: impl Fn(Point) -> u64) -> bool {
        let mut has_split = false;
        let mut start = 0;
        while start < self.order.len() {
            let rest = &mut self.order[start..];
            let length = rest.iter().take_while(|&&point| self.colours[point] == start).count();
            rest[..length].sort_by_key(|&point| key(point));
            for (index, run) in rest[..length].chunk_by(|&a, &b| key(a) == key(b)).enumerate() {
                run.iter().for_each(|&point| self.colours[point] = start);
                start += run.len();
                has_split |= index > 0;
            }
        }
        has_split
    }
}

pub(super) struct Structure {
    /// For each vertex, a hash of all in it that holds no point. The points come first, each
    /// other vertex after its children, and the state last.
    seeds: Vec<u64>,
    /// In the order of their parents.
    edges: Vec<StructureEdge>,
    points: usize,
    upward: Vec<u64>,
    downward: Vec<u64>,
}

struct StructureEdge {
    parent: usize,
    child: usize,
    label: u64,
}

impl Structure {
    pub(super) fn new(profiles: &mut Profiles, state: &[Value], points: usize) -> Self {
        let (seeds, edges) = (vec![0; points], Vec::new());
        let mut builder =
            StructureBuilder { profiles, vertices: FxHashMap::default(), seeds, edges };
        builder.tuple(0, state);
        let StructureBuilder { seeds, edges, .. } = builder;
        Self { upward: seeds.clone(), downward: seeds.clone(), seeds, edges, points }
    }

    /// Splits cells until none will split. Returns a hash of the state so coloured.
    pub(super) fn refine(&mut self, colouring: &mut Colouring) -> u64 {
        loop {
            let hash = self.hash(&colouring.colours);
            self.downward.fill(0);
            for edge in self.edges.iter().rev() {
                let context = mix(self.downward[edge.parent], self.upward[edge.parent]);
                let sum = &mut self.downward[edge.child];
                *sum = sum.wrapping_add(mix(context, edge.label));
            }
            if !colouring.split(|point| self.downward[point]) {
                return hash;
            }
        }
    }

    /// Hashes the state with each point replaced by a number.
    pub(super) fn hash(&mut self, numbers: &[usize]) -> u64 {
        self.upward.copy_from_slice(&self.seeds);
        for (hash, &number) in self.upward[..self.points].iter_mut().zip(numbers) {
            *hash = mix(0, number as u64);
        }
        for edge in &self.edges {
            let term = mix(edge.label, self.upward[edge.child]);
            self.upward[edge.parent] = self.upward[edge.parent].wrapping_add(term);
        }
        self.upward[self.upward.len() - 1]
    }
}

struct StructureBuilder<'a> {
    profiles: &'a mut Profiles,
    vertices: FxHashMap<Value, usize>,
    seeds: Vec<u64>,
    edges: Vec<StructureEdge>,
}

impl StructureBuilder<'_> {
    /// The vertex for a value, if it holds a point.
    fn value(&mut self, value: Value) -> Option<usize> {
        let profile = value.has_model_value().then(|| self.profiles.of(value))?;
        let known = self.profiles.as_point(profile).or_else(|| self.vertices.get(&value).copied());
        if known.is_some() || !profile.has_points() {
            return known;
        }
        let mut children = Vec::new();
        for part in parts(value) {
            let key = self.profiles.of(part.key);
            let child = crate::descend(|| {
                if key.has_points() {
                    let seed = self.profiles.of(part.value).shape;
                    Some(self.tuple(seed, &[part.key, part.value]))
                } else {
                    self.value(part.value)
                }
            });
            children.extend(child.map(|child| (key.shape, child)));
        }
        let vertex = self.vertex(profile.shape, &children);
        self.vertices.insert(value, vertex);
        Some(vertex)
    }

    fn tuple(&mut self, seed: u64, values: &[Value]) -> usize {
        let child = |(index, &value)| Some((mix(index, seed), self.value(value)?));
        let children: Vec<_> = (0..).zip(values).filter_map(child).collect();
        self.vertex(seed, &children)
    }

    fn vertex(&mut self, seed: u64, children: &[(u64, usize)]) -> usize {
        let parent = self.seeds.len();
        self.seeds.push(seed);
        self.edges.extend(children.iter().map(|&(label, child)| StructureEdge {
            parent,
            child,
            label,
        }));
        parent
    }
}

//! Applies renamings to interned values, and remembers the results.
//!
//! A result is filed under the images of just those points that occur in the value. So a message
//! that names one of twenty servers has twenty entries, however many renamings are applied to it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::permutation::rebuild;
use super::profile::{Profile, Profiles};
use super::{Group, Point, transposition};
use crate::{Heap, Value};

const MOST_RESULTS: usize = 200_000;
const KEY_BITS: usize = u64::BITS as usize;

pub(super) struct Renamer {
    pub(super) profiles: Profiles,
    points: Vec<Value>,
    bits_per_point: usize,
    images: FxHashMap<(Value, u64), Value>,
    /// By the set of points that are tied with the point before.
    interchangeable: FxHashMap<(Value, u64), bool>,
}

impl Renamer {
    pub(super) fn new(group: &Group) -> Self {
        Self {
            profiles: Profiles::new(group),
            points: group.points.clone(),
            bits_per_point: group.points.len().next_power_of_two().ilog2() as usize,
            images: FxHashMap::default(),
            interchangeable: FxHashMap::default(),
        }
    }

    /// Call this only between states, as it invalidates profiles.
    pub(super) fn trim_caches(&mut self) {
        self.profiles.trim();
        if self.images.len() > MOST_RESULTS {
            self.images.clear();
        }
        if self.interchangeable.len() > MOST_RESULTS {
            self.interchangeable.clear();
        }
    }

    #[inline]
    pub(super) fn rename(&mut self, heap: &mut Heap, value: Value, renaming: &[Point]) -> Value {
        if !value.has_model_value() {
            return value;
        }
        let profile = self.profiles.of(value);
        self.rename_profiled(heap, value, profile, renaming)
    }

    #[inline]
    pub(super) fn rename_profiled(
        &mut self,
        heap: &mut Heap,
        value: Value,
        profile: Profile,
        renaming: &[Point],
    ) -> Value {
        if let Some(point) = self.profiles.as_point(profile) {
            return self.points[renaming[point]];
        }
        let occurring = self.profiles.signatures(profile);
        let (mut images, mut is_moved) = (0, false);
        for &(point, _) in occurring {
            images = images << self.bits_per_point | renaming[point] as u64;
            is_moved |= renaming[point] != point;
        }
        if !is_moved {
            return value;
        }
        let key = (occurring.len() * self.bits_per_point <= KEY_BITS).then_some((value, images));
        if let Some(&image) = key.and_then(|key| self.images.get(&key)) {
            return image;
        }
        let image = self.rename_parts(heap, value, renaming);
        self.images.extend(key.map(|key| (key, image)));
        image
    }

    #[inline(never)]
    fn rename_parts(&mut self, heap: &mut Heap, value: Value, renaming: &[Point]) -> Value {
        crate::descend(|| rebuild(heap, value, |heap, part| self.rename(heap, part, renaming)))
    }

    pub(super) fn fixes(&mut self, heap: &mut Heap, state: &[Value], renaming: &[Point]) -> bool {
        state.iter().all(|&value| self.rename(heap, value, renaming) == value)
    }

    /// Whether every permutation of the points within each tie leaves `state` unchanged.
    ///
    /// This is asked of states whose points are already sorted, because their values recur far
    /// more often than those of the states as they were found.
    pub(super) fn are_interchangeable(
        &mut self,
        heap: &mut Heap,
        state: &[Value],
        ties: &[Range<Point>],
    ) -> bool {
        let bits_of =
            |tie: &Range<Point>| (u64::MAX >> (KEY_BITS + 1 - tie.len())) << (tie.start + 1);
        let pattern =
            (self.points.len() <= KEY_BITS).then(|| ties.iter().map(bits_of).sum::<u64>());
        state.iter().filter(|value| value.has_model_value()).all(|&value| {
            let key = pattern.map(|pattern| (value, pattern));
            key.and_then(|key| self.interchangeable.get(&key).copied()).unwrap_or_else(|| {
                let answer = ties.iter().all(|tie| self.is_symmetric_in(heap, value, tie.clone()));
                self.interchangeable.extend(key.map(|key| (key, answer)));
                answer
            })
        })
    }

    /// One swap and one rotation generate all permutations of a range.
    fn is_symmetric_in(&mut self, heap: &mut Heap, value: Value, tie: Range<Point>) -> bool {
        let mut renaming = transposition(self.points.len(), tie.start, tie.start + 1);
        if !self.fixes(heap, &[value], &renaming) {
            return false;
        }
        renaming.swap(tie.start, tie.start + 1);
        renaming[tie].rotate_left(1);
        self.fixes(heap, &[value], &renaming)
    }
}

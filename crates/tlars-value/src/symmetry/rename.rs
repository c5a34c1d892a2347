//! Applies renamings to interned values, and remembers the results.
//!
//! A result is filed under the images of just those points that occur in the value. So a message
//! that names one of twenty servers has twenty entries, however many renamings are applied to it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::permutation::rebuild;
use super::profile::Profiles;
use super::{Group, Point, bytes_of_map, transposition};
use crate::set::SCAN_LIMIT;
use crate::{Heap, Value, View};

const MOST_RESULTS: usize = 28_000;
/// What the images and the profiles take together when both are full.
const FULL_CACHE_BYTES: usize = 4 << 20;
const MOST_HALVINGS: u32 = 6;
const KEY_BITS: usize = u64::BITS as usize;

pub(super) struct Renamer {
    pub(super) profiles: Profiles,
    pub(super) points: Vec<Value>,
    bits_per_point: usize,
    images: FxHashMap<(Value, u64), Value>,
    /// How often the limits of the caches are halved.
    halvings: u32,
}

impl Renamer {
    pub(super) fn new(group: &Group) -> Self {
        Self {
            profiles: Profiles::new(group),
            points: group.points.clone(),
            bits_per_point: group.points.len().next_power_of_two().ilog2() as usize,
            images: FxHashMap::default(),
            halvings: 0,
        }
    }

    pub(super) fn limit_caches(&mut self, bytes: usize) {
        let excess = FULL_CACHE_BYTES.div_ceil(bytes.max(1));
        self.halvings = excess.next_power_of_two().ilog2().min(MOST_HALVINGS);
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of_map(&self.images) + self.profiles.bytes()
    }

    /// Call this only between states, as it invalidates profiles.
    pub(super) fn trim_caches(&mut self) {
        self.profiles.trim(self.halvings);
        if self.images.len() > MOST_RESULTS >> self.halvings {
            self.images.clear();
        }
    }

    #[inline]
    pub(super) fn rename(&mut self, heap: &mut Heap, value: Value, renaming: &[Point]) -> Value {
        if !value.has_model_value() {
            return value;
        }
        let profile = self.profiles.of(value);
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

    /// The renaming as one word, if it fits.
    #[inline]
    pub(super) fn packed(&self, renaming: &[Point]) -> Option<u64> {
        let pack = |word, &image: &Point| word << self.bits_per_point | image as u64;
        (renaming.len() * self.bits_per_point <= KEY_BITS).then(|| renaming.iter().fold(0, pack))
    }

    /// [`rename`](Self::rename), for a value whose image the caller remembers.
    #[inline(never)]
    pub(super) fn rename_parts(
        &mut self,
        heap: &mut Heap,
        value: Value,
        renaming: &[Point],
    ) -> Value {
        if value.is_model_value() {
            return self.rename(heap, value, renaming);
        }
        crate::descend(|| rebuild(heap, value, |heap, part| self.rename(heap, part, renaming)))
    }

    pub(super) fn fixes(&mut self, heap: &mut Heap, state: &[Value], renaming: &[Point]) -> bool {
        state.iter().all(|&value| self.fixes_value(heap, value, renaming))
    }

    /// Small values are compared part by part, since their image would only be thrown away.
    fn fixes_value(&mut self, heap: &mut Heap, value: Value, renaming: &[Point]) -> bool {
        let mut rename = |part| self.rename(heap, part, renaming);
        match value.view() {
            _ if !value.has_model_value() => true,
            View::Set(set) if set.len() <= SCAN_LIMIT => set.iter().all(|&member| {
                let image = rename(member);
                image == member || set.elements().contains(&image)
            }),
            View::Function(function) if function.len() <= SCAN_LIMIT => {
                function.points().all(|(key, value)| match rename(key) {
                    image if image == key => rename(value) == value,
                    image => function.get_quickly(image).is_some_and(|it| it == rename(value)),
                })
            }
            _ => rename(value) == value,
        }
    }

    /// Whether every permutation of the points within the tie leaves the value unchanged. One swap
    /// and one rotation generate them all.
    pub(super) fn is_symmetric_in(
        &mut self,
        heap: &mut Heap,
        value: Value,
        tie: Range<Point>,
    ) -> bool {
        let mut renaming = transposition(self.points.len(), tie.start, tie.start + 1);
        if !self.fixes_value(heap, value, &renaming) {
            return false;
        }
        renaming.swap(tie.start, tie.start + 1);
        renaming[tie.clone()].rotate_left(1);
        tie.len() == 2 || self.fixes_value(heap, value, &renaming)
    }
}

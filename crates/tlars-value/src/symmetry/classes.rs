//! A partition of the points that can only grow coarser.

use super::Point;

/// Each point is labelled with the least of its class. Points are few and questions far
/// outnumber merges, so a merge simply relabels.
#[derive(Clone)]
pub(super) struct Classes(Vec<Point>);

impl Classes {
    pub(super) fn singletons(points: usize) -> Self {
        Self((0..points).collect())
    }

    pub(super) fn least(&self, point: Point) -> Point {
        self.0[point]
    }

    pub(super) fn are_together(&self, a: Point, b: Point) -> bool {
        self.0[a] == self.0[b]
    }

    /// Returns whether the classes were different.
    pub(super) fn merge(&mut self, a: Point, b: Point) -> bool {
        let (kept, dropped) = (self.0[a].min(self.0[b]), self.0[a].max(self.0[b]));
        if kept != dropped {
            self.0.iter_mut().filter(|label| **label == dropped).for_each(|label| *label = kept);
        }
        kept != dropped
    }

    /// Puts each point together with its image.
    pub(super) fn merge_along(&mut self, renaming: &[Point]) {
        for (point, &image) in renaming.iter().enumerate() {
            self.merge(point, image);
        }
    }
}

//! One worker's caches from the codes at some places of the frame to a code, or to a list of them.

use smallvec::SmallVec;
use tlars_check::Code;

use super::frames::{FrameId, FramesView, partition};
use crate::runtime::{Budget, Cache, Savings};

/// A wider key is all but unique to a state.
const MAX_KEY_WIDTH: usize = 15;
const FIRST_CODES: usize = 1 << 8;
const MOST_CODES: usize = 1 << 15;

/// Runs the expression with a function from a frame to its key, which is padded so that an entry
/// is a power of two long.
macro_rules! with_key {
    ($table:ident, |$key:ident| $body:expr) => {
        match $table.width {
            Width::Empty => {
                let $key = |_: &[Code]| [0];
                $body
            }
            Width::Narrow => {
                let $key = key_at::<3>(&$table.places);
                $body
            }
            Width::Medium => {
                let $key = key_at::<7>(&$table.places);
                $body
            }
            Width::Wide => {
                let $key = key_at::<MAX_KEY_WIDTH>(&$table.places);
                $body
            }
        }
    };
}

#[inline(always)]
fn key_at<const WIDTH: usize>(places: &[u16]) -> impl Fn(&[Code]) -> [Code; WIDTH] + Copy {
    let places: &[u16; WIDTH] = places.first_chunk().expect("no key is wider");
    #[inline(always)]
    move |frame| {
        let mut key = [0; WIDTH];
        for index in 0..WIDTH {
            key[index] = frame[usize::from(places[index])];
        }
        key
    }
}

#[derive(Clone, Copy)]
enum Width {
    Empty = 1,
    Narrow = 3,
    Medium = 7,
    Wide = MAX_KEY_WIDTH as isize,
}

#[derive(Clone)]
pub(super) struct Table {
    pub(super) cache: Cache<Code>,
    places: [u16; MAX_KEY_WIDTH],
    width: Width,
}

impl Table {
    /// If `key` is `None`, or too wide, it never keeps anything.
    pub(super) fn new(key: Option<&[u32]>) -> Self {
        let fits = |key: &&[u32]| key.len() <= MAX_KEY_WIDTH && key.iter().all(|&it| it >> 16 == 0);
        let Some(key) = key.filter(fits) else {
            return Self {
                cache: Cache::unused(),
                places: [0; MAX_KEY_WIDTH],
                width: Width::Empty,
            };
        };
        let width = match key.len() {
            0 => Width::Empty,
            1..=3 => Width::Narrow,
            4..=7 => Width::Medium,
            _ => Width::Wide,
        };
        // Any place would do to fill up a key, but one that changes would cost hits.
        let places =
            std::array::from_fn(|at| key.get(at).or(key.first()).map_or(0, |&it| it as u16));
        Self { cache: Cache::new(width as usize, Savings::High), places, width }
    }

    #[inline(always)]
    pub(super) fn get(&mut self, frame: &[Code]) -> Option<Code> {
        if self.cache.is_asleep() {
            return None;
        }
        with_key!(self, |key| self.cache.get(&key(frame)))
    }

    /// Returns the number of hits. The others get `Code::MAX`, and count once they are asked again.
    #[inline]
    pub(super) fn get_all<'a>(
        &mut self,
        frames: impl Iterator<Item = &'a [Code]> + Clone,
        answers: &mut [Code],
    ) -> usize {
        with_key!(self, |key| self.cache.get_all(frames.map(key), answers))
    }

    /// Records the answer after a miss.
    #[inline]
    pub(super) fn insert(&mut self, frame: &[Code], answer: Code, steps: u64, budget: &Budget) {
        self.cache.spend(steps);
        if self.cache.note_miss(budget) {
            with_key!(self, |key| self.cache.insert(&key(frame), answer));
        }
    }
}

#[derive(Clone)]
pub(super) struct ListTable {
    /// Where in `codes` a list is. There it has its length in front.
    pub(super) starts: Table,
    /// The empty list comes first.
    codes: Vec<Code>,
    /// How many codes the budget has been charged for.
    allowed: usize,
}

impl ListTable {
    pub(super) fn new(key: Option<&[u32]>) -> Self {
        Self { starts: Table::new(key), codes: vec![0], allowed: FIRST_CODES }
    }

    #[inline(always)]
    pub(super) fn get(&mut self, frame: &[Code]) -> Option<&[Code]> {
        self.starts.get(frame).map(|start| self.list(start))
    }

    /// Partitions the frames by whether their list is missing, and shows `found` each that is
    /// neither missing nor empty. One that it refuses counts as missing.
    #[inline]
    pub(super) fn get_all(
        &mut self,
        frames: FramesView,
        ids: &mut [FrameId],
        mut found: impl FnMut(FrameId, &[Code]) -> bool,
    ) -> usize {
        let mut starts = SmallVec::<[Code; 256]>::from_elem(0, ids.len());
        self.starts.get_all(ids.iter().map(|&id| frames.get(id)), &mut starts);
        partition(ids, |index, id| {
            if !matches!(starts[index], 0 | Code::MAX) {
                return !found(id, self.list(starts[index]));
            }
            starts[index] == Code::MAX
        })
    }

    #[inline(always)]
    fn list(&self, start: Code) -> &[Code] {
        let (&length, codes) =
            self.codes[start as usize..].split_first().expect("a list has a length");
        &codes[..length as usize]
    }

    pub(super) fn insert(&mut self, frame: &[Code], list: &[Code], steps: u64, budget: &Budget) {
        let cache = &mut self.starts.cache;
        cache.spend(steps);
        if !cache.note_miss(budget) || list.len() > MOST_CODES {
            return;
        }
        if self.codes.len() > self.allowed {
            if self.allowed < MOST_CODES && budget.take(self.allowed * size_of::<Code>()) {
                self.allowed *= 2;
            } else {
                cache.forget();
                self.codes.truncate(1);
            }
        }
        let (starts, mut start) = (&mut self.starts, 0);
        if !list.is_empty() {
            start = self.codes.len() as Code;
            self.codes.push(list.len() as Code);
            self.codes.extend_from_slice(list);
        }
        with_key!(starts, |key| starts.cache.insert(&key(frame), start));
    }
}

//! The frames of the states that are worked on together.
//!
//! A *frame* is the codes of a state followed, during a step, by those of its successor and of the
//! bound names. Each lookup is made for many frames in a row, so that its table and its code are in
//! the processor's caches, and its misses overlap. The frames still in question are a slice of
//! their numbers, which a test *partitions*: it moves those that pass to the front.

use tlars_check::Code;

pub(super) type FrameId = u32;

pub(super) struct Frames {
    codes: Vec<Code>,
    stride: usize,
}

/// The frames for reading, from some place on.
#[derive(Clone, Copy)]
pub(super) struct FramesView<'a> {
    codes: &'a [Code],
    stride: usize,
}

impl Frames {
    pub(super) fn new(places: usize) -> Self {
        Self { codes: vec![0; places], stride: places }
    }

    pub(super) fn bytes(&self) -> usize {
        self.codes.capacity() * size_of::<Code>()
    }

    pub(super) fn reserve(&mut self, count: usize) {
        self.codes.resize(self.codes.len().max(count * self.stride), 0);
    }

    #[inline(always)]
    pub(super) fn get(&self, id: FrameId) -> &[Code] {
        self.view(0).get(id)
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, id: FrameId) -> &mut [Code] {
        &mut self.codes[id as usize * self.stride..]
    }

    #[inline(always)]
    pub(super) fn view(&self, first_place: usize) -> FramesView<'_> {
        FramesView { codes: &self.codes[first_place..], stride: self.stride }
    }
}

impl<'a> FramesView<'a> {
    /// Further frames follow it in the slice.
    #[inline(always)]
    pub(super) fn get(self, id: FrameId) -> &'a [Code] {
        &self.codes[id as usize * self.stride..]
    }

    #[inline(always)]
    pub(super) fn code(self, id: FrameId, place: usize) -> Code {
        self.codes[id as usize * self.stride + place]
    }
}

/// Moves to the front those that pass, given their index, and returns how many do.
#[inline(always)]
pub(super) fn partition(
    ids: &mut [FrameId],
    mut passes: impl FnMut(usize, FrameId) -> bool,
) -> usize {
    let mut passed = 0;
    for index in 0..ids.len() {
        let does_pass = passes(index, ids[index]);
        ids.swap(passed, index);
        passed += usize::from(does_pass);
    }
    passed
}

//! Telling the program how much memory a worker holds.

use tlars_check::Code;

use super::expand::Rounds;
use super::{Explorer, Out};
use crate::system::footprint::{Footprint, Footprints};

/// States that are taken alone may be too cheap to weigh the worker after each.
const STATES_BETWEEN_WEIGHINGS: u32 = 64;

pub(super) struct Weight<'a> {
    footprint: Footprint<'a>,
    /// The most that the buffers of successors have held, as they do not shrink.
    staged_bytes: usize,
    states_since: u32,
}

impl<'a> Weight<'a> {
    pub(super) fn new(footprints: &'a Footprints) -> Self {
        Self { footprint: footprints.add(), staged_bytes: 0, states_since: 0 }
    }
}

impl Explorer<'_> {
    #[inline(always)]
    pub(super) fn weigh_now_and_then(&mut self) {
        self.weight.states_since += 1;
        if self.weight.states_since == STATES_BETWEEN_WEIGHINGS {
            self.weigh();
        }
    }

    #[inline(never)]
    pub(super) fn weigh(&mut self) {
        let staged = self.generated.iter().map(Out::bytes_in_search).sum();
        self.weight.staged_bytes = self.weight.staged_bytes.max(staged);
        self.weight.states_since = 0;
        // Each buffer has grown by doubling, and to its own largest size.
        let buffers = 2 * self.weight.staged_bytes
            + self.frames.bytes()
            + self.pending.capacity() * size_of::<Code>()
            + self.rounds.capacity() * size_of::<Rounds>();
        let caches = self.evaluator.private_bytes()
            + self.keys.as_ref().map_or(0, |keys| keys.bytes())
            + self.digester.bytes();
        self.weight.footprint.set(buffers + caches);
    }
}

//! The forms of the last few states, since a search meets many again soon after the first time.

/// Few enough to stay in the processor's cache.
const SLOTS: usize = 1 << 10;

pub(super) struct Recent {
    /// Each slot holds a state and then its form.
    slots: Box<[u32]>,
}

impl Recent {
    pub(super) fn new(variables: usize) -> Self {
        Self { slots: vec![u32::MAX; SLOTS * 2 * variables].into() }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }

    /// The state that was last stored where `state` belongs, and its form.
    #[inline]
    pub(super) fn slot(&mut self, state: &[u32]) -> (&mut [u32], &mut [u32]) {
        let sum = state.iter().fold(0u64, |sum, &code| sum.rotate_left(11) ^ u64::from(code));
        let hash = (sum ^ sum >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48;
        let width = 2 * state.len();
        self.slots[hash as usize % SLOTS * width..][..width].split_at_mut(state.len())
    }
}

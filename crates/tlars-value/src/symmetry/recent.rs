//! The forms of the last few states, since a search meets many again soon after the first time.

use super::profile::mix;
use crate::Value;

/// Few enough to stay in the processor's cache.
const SLOTS: usize = 1 << 9;

#[derive(Default)]
pub(super) struct Recent {
    /// Each slot holds a state and then its form.
    slots: Vec<Value>,
}

impl Recent {
    /// The state that was last stored where `state` belongs, and its form.
    pub(super) fn slot(&mut self, state: &[Value]) -> (&mut [Value], &mut [Value]) {
        let width = 2 * state.len();
        if self.slots.len() != SLOTS * width {
            // A state of nothing but FALSE is its own form, so these entries are true.
            self.slots = vec![Value::FALSE; SLOTS * width];
        }
        let hash = state.iter().fold(0, |hash, value| mix(hash, value.bits()));
        self.slots[hash as usize % SLOTS * width..][..width].split_at_mut(state.len())
    }
}

//! An observer that keeps a few states, spread evenly over a search of any length.

use crate::{Code, Earlier, Interest, KeptState, Observation, Observer, SpareWorker, System};

const MOST_STATES: usize = 1 << 14;
const MOST_BYTES: usize = 1 << 19;

#[derive(Default)]
pub struct Sample {
    /// It has every state whose number ends in this many zero bits.
    zero_bits: u32,
    /// With their numbers and levels.
    states: Vec<(u64, u64, KeptState)>,
    bytes: usize,
}

impl Sample {
    pub fn count(&self) -> u64 {
        self.states.len() as u64
    }

    /// The states with their levels. Every first few of them are spread over the whole search.
    pub fn states<'a, S: System>(
        &'a self,
        system: &'a S,
    ) -> impl Iterator<Item = (Box<[Code]>, u64)> {
        let (count, mut spare) = (self.states.len(), SpareWorker::new(system));
        let bits = count.next_power_of_two().ilog2();
        let spread = move |index: usize| index.reverse_bits().unbounded_shr(usize::BITS - bits);
        (0..1 << bits).filter_map(move |index| {
            let (_, level, state) = &self.states[count.checked_sub(spread(index) + 1)?];
            Some((state.codes(spare.get()), *level))
        })
    }

    fn thin_to_fit(&mut self) {
        while self.states.len() > MOST_STATES || self.bytes > MOST_BYTES && self.states.len() > 1 {
            self.zero_bits += 1;
            self.states.retain(|it| it.0.trailing_zeros() >= self.zero_bits);
            self.bytes = self.states.iter().map(|it| it.2.bytes()).sum();
        }
    }
}

impl<S: System> Observer<S> for Sample {
    fn observe(&mut self, observation: Observation<'_, S::Fault>, spare: &mut SpareWorker<'_, S>) {
        match observation {
            Observation::Found { state, .. } if state.number.trailing_zeros() >= self.zero_bits => {
                self.bytes += size_of_val(state.codes);
                self.states.push((state.number, state.level, KeptState::Codes(state.codes.into())));
                self.thin_to_fit();
            }
            Observation::Forgetting => {
                for (number, level, mut state) in std::mem::take(&mut self.states) {
                    if number.trailing_zeros() >= self.zero_bits {
                        self.bytes = self.bytes.saturating_sub(state.bytes());
                        state.pack(spare.get());
                        self.bytes += state.bytes();
                        self.states.push((number, level, state));
                        self.thin_to_fit();
                    }
                }
            }
            _ => {}
        }
    }

    fn interest(&self) -> Interest {
        Interest { stride: 1 << self.zero_bits, steps: false, earlier: Earlier::Wanted }
    }
}

//! Working on states together, before the search asks about each.
//!
//! If anything at all is amiss among them, nothing is kept. Each is then taken alone when its turn
//! comes, which puts violations and errors in their order.

use tlars_check::{Code, System};
use tlars_operators::Error;

use super::{Explored, Explorer, Out};
use crate::system::frames::FrameId;
use crate::system::{Fault, Stage};

/// Codes below this are so few that their rows stay in the processor's cache.
const HOT_CODES: Code = 128;

/// A state with more successors is taken alone, so that they are not all held at once.
const MOST_SUCCESSORS: usize = 1 << 16;

/// Costly states are taken alone, so that they delay neither a violation nor an interrupt.
const MOST_STEPS: u64 = 1 << 22;
const PAUSE: u32 = 16;

/// The states whose answers are ready, end to end.
#[derive(Default)]
pub(super) struct Anticipated {
    states: Vec<Code>,
    next: usize,
}

impl Anticipated {
    fn set(&mut self, states: &[Code]) {
        self.states.clear();
        self.states.extend_from_slice(states);
        self.next = 0;
    }

    /// The number of the state's frame, if it is the next of them.
    #[inline(always)]
    pub(super) fn take(&mut self, state: &[Code]) -> Option<usize> {
        let own = self.states.get(self.next * state.len()..)?.get(..state.len().max(1))?;
        own.iter().zip(state).fold(true, |is_same, (a, b)| is_same & (a == b)).then(|| {
            self.next += 1;
            self.next - 1
        })
    }
}

impl Explorer<'_> {
    pub(super) fn expand_ahead(&mut self, states: &[Code]) {
        let is_ready = self.together(states, |this, count| {
            let (shape, count) = (this.program.shape(), count as usize);
            this.generated.resize_with(this.generated.len().max(count), || Out::new(shape));
            this.generated[..count].iter_mut().for_each(Out::clear);
            this.expand(count as FrameId).is_ok()
        });
        self.expanded.set(if is_ready { states } else { &[] });
    }

    pub(super) fn check_ahead(&mut self, states: &[Code]) {
        let all_hold = self.together(states, |this, count| {
            let (mut ids, frames): (Vec<_>, _) = ((0..count).collect(), this.frames.view(0));
            let invariants = &this.program.safety.invariants;
            let passed = this.evaluator.about_states(|it| invariants.test(it, frames, &mut ids));
            passed.is_ok_and(|passed| passed == ids.len())
        });
        self.checked.set(if all_hold { states } else { &[] });
    }

    /// Whether `work` was done, and went well.
    fn together(&mut self, states: &[Code], work: impl FnOnce(&mut Self, FrameId) -> bool) -> bool {
        if self.pause > 0 {
            self.pause -= 1;
            return false;
        }
        let Some(count) = self.set_frames(states) else { return false };
        self.evaluator.machine.fuel = MOST_STEPS;
        let went_well = work(self, count);
        self.evaluator.machine.fuel = u64::MAX;
        self.pause = if went_well { 0 } else { PAUSE };
        went_well
    }

    /// Fails if one of several states has this many successors.
    #[inline]
    pub(super) fn keep_small(&self, successors: usize) -> Explored {
        if self.alone.is_none() && successors > MOST_SUCCESSORS {
            Err(take_alone())
        } else {
            Ok(())
        }
    }

    /// The number of states, if there are several and the order of evaluation cannot show.
    fn set_frames(&mut self, states: &[Code]) -> Option<FrameId> {
        let count = states.len().checked_div(self.width)?;
        if count < 2 || !self.program.effects.is_pure() {
            return None;
        }
        self.frames.reserve(count);
        for (id, state) in (0..).zip(states.chunks_exact(self.width)) {
            self.set_frame(id, state, state);
            for (column, &code) in state.iter().enumerate().filter(|&(_, &code)| code >= HOT_CODES)
            {
                self.evaluator.rows.column(column).row(code).prefetch();
            }
        }
        Some(count as FrameId)
    }
}

/// Stands for whatever is amiss among several states. Nobody is shown it.
#[cold]
pub(super) fn take_alone() -> Box<Fault> {
    Fault::evaluation(Stage::Initial, Error::new("these states must be taken one at a time"))
}

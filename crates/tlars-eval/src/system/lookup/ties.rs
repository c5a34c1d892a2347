//! Passing the machine's ties on to the proof of the symmetry.

use tlars_check::Code;

use super::LookupWorker;
use crate::runtime::Registers;
use crate::system::proof::{Subject, Tie};

impl LookupWorker<'_> {
    /// Whether the last evaluation had a tie. If so no table may keep its result, or the next state
    /// to need it would go unnoticed.
    #[inline(always)]
    pub(in crate::system) fn take_tie(&mut self, frame: &[Code]) -> bool {
        let has_tie = self.machine.has_tie;
        if has_tie {
            self.record_tie(frame);
        }
        has_tie
    }

    #[cold]
    fn record_tie(&mut self, frame: &[Code]) {
        let machine = &mut self.machine;
        machine.has_tie = false;
        machine.forget();
        self.ties.push(Tie {
            subject: self.subject,
            state: frame[..machine.evaluator.layout.state_variables as usize].into(),
            level: machine.host.level,
            sites: std::mem::take(&mut machine.evaluator.ties.sites),
        });
    }

    /// Runs `body`, which asks about states themselves rather than about the steps from them.
    #[inline(always)]
    pub(in crate::system) fn about_states<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.subject, Subject::State);
        let result = body(self);
        self.subject = outer;
        result
    }
}

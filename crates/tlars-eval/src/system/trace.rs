//! What a specification sees of the way to a state: its level, and `TLCExt!Trace`.

use rustc_hash::FxHashMap;
use tlars_check::Code;
use tlars_operators::Effects;
use tlars_value::Value;

use super::lookup::LookupWorker;
use super::{Program, lock};
use crate::runtime::Machine;

/// The state that each state was first reached from. Filled only if the model reads its trace.
#[derive(Default)]
pub(super) struct Parents(FxHashMap<Box<[Code]>, Option<Box<[Code]>>>);

impl Program {
    /// Runs `body` as if `state` had been reached from `source`, where the search now is.
    #[inline(always)]
    pub(super) fn as_reached<'a, T>(
        &self,
        evaluator: &mut LookupWorker<'a>,
        source: Option<&[Code]>,
        state: &[Code],
        body: impl FnOnce(&mut LookupWorker<'a>) -> T,
    ) -> T {
        let has_trace = self.effects.intersects(Effects::TRACE);
        if has_trace {
            self.recall_trace(evaluator, source);
            let record = self.record(&mut evaluator.machine, state);
            evaluator.machine.host.trace.push(record);
        }
        evaluator.machine.host.level += 1;
        let result = body(evaluator);
        evaluator.machine.host.level -= 1;
        if has_trace {
            evaluator.machine.host.trace.pop();
        }
        result
    }

    #[inline]
    pub(super) fn note_parent(&self, source: Option<&[Code]>, state: &[Code]) {
        if self.effects.intersects(Effects::TRACE) {
            lock(&self.parents).0.entry(state.into()).or_insert_with(|| source.map(Box::from));
        }
    }

    pub(super) fn recall_trace(&self, evaluator: &mut LookupWorker, state: Option<&[Code]>) {
        if self.effects.intersects(Effects::TRACE) {
            let parents = lock(&self.parents);
            let states = std::iter::successors(state, |&state| parents.0.get(state)?.as_deref());
            let mut trace: Vec<_> =
                states.map(|state| self.record(&mut evaluator.machine, state)).collect();
            trace.reverse();
            evaluator.machine.host.trace = trace;
        }
    }

    /// The state as a permanent record.
    pub(super) fn record(&self, machine: &mut Machine, state: &[Code]) -> Value {
        let names = self.variables().iter().map(|name| machine.string(name));
        let points: Vec<_> = names.zip(self.values(state)).collect();
        let record = machine.heap.function(&points).expect("strings are comparable");
        machine.heap.intern(record)
    }
}

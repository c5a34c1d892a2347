//! What a specification sees of the way to a state: its level, and `TLCExt!Trace`.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use tlars_check::Code;
use tlars_operators::Effects;

use super::lock;
use super::lookup::LookupWorker;

type State = Box<[Code]>;

/// The state that each state was first reached from. Absent unless the model reads its trace.
pub(super) struct Parents(Option<Mutex<FxHashMap<State, Option<State>>>>);

impl Parents {
    pub(super) fn new(effects: Effects) -> Self {
        Self(effects.intersects(Effects::TRACE).then(Mutex::default))
    }

    /// Runs `body` as if `state` had been reached from `source`, where the search now is.
    #[inline(always)]
    pub(super) fn as_reached<'a, T>(
        &self,
        evaluator: &mut LookupWorker<'a>,
        source: Option<&[Code]>,
        state: &[Code],
        body: impl FnOnce(&mut LookupWorker<'a>) -> T,
    ) -> T {
        let has_trace = self.0.is_some();
        if has_trace {
            self.recall_trace(evaluator, source);
            let record = evaluator.program.record(&mut evaluator.machine, state);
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
    pub(super) fn note(&self, source: Option<&[Code]>, state: &[Code]) {
        if let Some(parents) = &self.0 {
            lock(parents).entry(state.into()).or_insert_with(|| source.map(Box::from));
        }
    }

    pub(super) fn recall_trace(&self, evaluator: &mut LookupWorker, state: Option<&[Code]>) {
        let Some(parents) = self.0.as_ref().map(lock) else { return };
        let LookupWorker { machine, program, .. } = evaluator;
        let states = std::iter::successors(state, |&state| parents.get(state)?.as_deref());
        let mut trace: Vec<_> = states.map(|state| program.record(machine, state)).collect();
        trace.reverse();
        machine.host.trace = trace;
    }
}

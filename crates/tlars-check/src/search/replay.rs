//! Finds counterexamples again from their marks, and has the system confirm each of their steps.

use rustc_hash::FxHashMap;

use super::history::Mark;
use super::ledger::{Severity, Violation};
use crate::checkpoint::Site;
use crate::store::StateId;
use crate::{
    Code, Conclusion, KeptState, Portion, Position, Rest, SearchError, Step, Successor, Successors,
    System, Trace, Worker,
};

pub(super) struct Replay<'a, S: System> {
    system: &'a S,
    worker: Option<S::Worker<'a>>,
    portion_bytes: usize,
    pub(super) report_step: &'a dyn Fn(),
    pub(super) is_silent: bool,
}

/// By their marks. One is absent if the system no longer generates it.
pub(super) type InitialStates = FxHashMap<Mark, Option<KeptState>>;

/// What the counterexamples need of the initial states.
pub(super) struct Beginnings<Fault> {
    pub(super) states: InitialStates,
    /// Those raised in generating them, by their index. A failure has none.
    faults: FxHashMap<Option<usize>, Option<Fault>>,
}

impl<'a, S: System> Replay<'a, S> {
    pub(super) fn new(system: &'a S, portion_bytes: usize, report_step: &'a dyn Fn()) -> Self {
        Self { system, worker: None, portion_bytes, report_step, is_silent: false }
    }

    pub(super) fn worker(&mut self) -> &mut S::Worker<'a> {
        self.worker.get_or_insert_with(|| {
            let mut worker = self.system.worker();
            if self.is_silent {
                worker.silence();
            }
            worker
        })
    }

    /// Each violation has its way, and the initial states of any further ways are returned too.
    /// `forget_codes` makes room between portions of initial states.
    pub(super) fn explain(
        &mut self,
        violations: Vec<(Violation, Option<S::Fault>)>,
        ways: &[Vec<Mark>],
        forget_codes: Option<&mut dyn FnMut()>,
    ) -> (Vec<Conclusion<S::Fault>>, InitialStates) {
        let lost = violations.iter().filter(|it| it.1.is_none()).map(|it| it.0);
        let of_initial: Vec<_> = lost.filter_map(index_among_initial_faults).collect();
        let mut beginnings = self.find_beginnings(ways, &of_initial, forget_codes);
        let mut explain = |(violation, fault): (Violation, Option<S::Fault>), way: &Vec<_>| {
            let trace = self.trace(way, &beginnings.states)?;
            let fault = match (violation.site, trace.last()) {
                _ if fault.is_some() => fault,
                (Site::Deadlock(_), Some(_)) => return Ok(Conclusion::Deadlock { trace }),
                (_, Some(last)) => self.raise(violation, &last.state, trace.len() as u64),
                (_, None) => index_among_initial_faults(violation)
                    .and_then(|index| beginnings.faults.remove(&index).flatten()),
            };
            let fault = fault.ok_or(SearchError::Replay { state: trace.len() })?;
            Ok(Conclusion::Fault { fault, trace })
        };
        let all = violations.into_iter().zip(ways);
        let all =
            all.map(|(violation, way)| explain(violation, way).unwrap_or_else(Conclusion::Error));
        (all.collect(), beginnings.states)
    }

    /// Generates initial states until it has the first of each way, and the wanted faults.
    pub(super) fn find_beginnings(
        &mut self,
        ways: &[Vec<Mark>],
        faults: &[Option<usize>],
        mut forget_codes: Option<&mut dyn FnMut()>,
    ) -> Beginnings<S::Fault> {
        let states = ways.iter().filter_map(|way| Some((way.first()?.clone(), None))).collect();
        let mut found =
            Beginnings { states, faults: faults.iter().map(|&it| (it, None)).collect() };
        let (example, mut missing) =
            (ways.iter().find_map(|way| way.first()), found.states.len() + found.faults.len());
        let (mut skipped, mut indices) = (0, (0..).map(Some));
        // A sequential system could not be held to the answer, and its registers would be reset.
        while missing > 0 && !self.system.shape().sequential {
            let (portion, mut initial) = (
                Portion { skipped, bytes: self.portion_bytes },
                Successors::new(self.system.shape()),
            );
            let result = self.worker().some_initial_states(portion, &mut initial);
            for (example, row) in example.into_iter().cycle().zip(0..initial.recorded) {
                let mark = example.like(self.worker(), initial.state(row), initial.key(row));
                if let Some(slot @ None) = found.states.get_mut(&mark) {
                    (*slot, missing) =
                        (Some(KeptState::Codes(initial.state(row).into())), missing - 1);
                }
            }
            let is_last = !matches!(result, Ok(Rest::MaybeMore));
            skipped += initial.len() as u64;
            let raised = initial.take_violations().map(|it| it.1).zip(&mut indices);
            for (fault, index) in raised.chain(result.err().map(|fault| (fault, None))) {
                if let Some(slot) = found.faults.get_mut(&index) {
                    (*slot, missing) = (Some(fault), missing - 1);
                }
            }
            if is_last || missing == 0 {
                break;
            }
            (self.report_step)();
            if let Some(forget) = &mut forget_codes
                && found.faults.values().all(Option::is_none)
            {
                found.states.values_mut().flatten().for_each(|state| state.pack(self.worker()));
                self.worker = None;
                forget();
            }
        }
        found
    }

    /// Of the successors with one mark, it is the first that the search went on from.
    pub(super) fn trace(
        &mut self,
        way: &[Mark],
        initial_states: &InitialStates,
    ) -> Result<Trace, SearchError> {
        let mut trace = Trace::new();
        for (level, mark) in way.iter().enumerate() {
            (self.report_step)();
            let step = match trace.last() {
                None => (initial_states[mark].as_ref())
                    .map(|kept| Step { action: None, state: kept.codes(self.worker()) }),
                Some(last) => self.step_to(mark, &last.state, level as u64),
            };
            trace.push(match (step, mark) {
                (Some(step), _) => step,
                (None, Mark::State(state)) if self.system.shape().sequential => {
                    Step { action: None, state: state[..].into() }
                }
                (None, _) => return Err(SearchError::Replay { state: level + 1 }),
            });
        }
        Ok(trace)
    }

    fn step_to(&mut self, mark: &Mark, from: &[Code], level: u64) -> Option<Step> {
        // A failure here may be the very fault being reported. What came before it still counts.
        let (successors, worker) = (self.expand(from, level).0, self.worker());
        successors.iter().find_map(|successor| match successor {
            Successor::State { action, state, key } if mark.like(worker, state, key) == *mark => {
                Some(Step { action: Some(action), state: state.into() })
            }
            _ => None,
        })
    }

    /// A checkpoint holds only the site of a violation, and a fault does not outlast the codes.
    fn raise(&mut self, violation: Violation, state: &[Code], level: u64) -> Option<S::Fault> {
        let Site::Step { index, .. } = violation.site else {
            return self.worker().check_state(state, &Position::at(level)).fault();
        };
        let (mut successors, result) = self.expand(state, level);
        match violation.severity {
            Severity::Failure => result.err(),
            Severity::Violation => successors.take_violations().nth(index).map(|it| it.1),
        }
    }

    pub(super) fn expand(
        &mut self,
        state: &[Code],
        level: u64,
    ) -> (Successors<S::Fault>, Result<(), S::Fault>) {
        let mut out = Successors::new(self.system.shape());
        let result = self.worker().successors(state, &Position::at(level), &mut out);
        (out, result)
    }
}

/// Absent unless it was raised in generating initial states.
fn index_among_initial_faults(violation: Violation) -> Option<Option<usize>> {
    let Site::Step { source: StateId::NONE, index } = violation.site else { return None };
    Some((violation.severity == Severity::Violation).then_some(index))
}

//! Rebuilds counterexamples, and has the system confirm each of their steps.

use tlars_world::CallOut;

use indexmap::IndexSet;

use super::Exact;
use crate::checkpoint::Site;
use crate::liveness::{self, Problem, Visit};
use crate::search::Stop;
use crate::store::{Log, NO_PARENT, Number};
use crate::{
    ActionId, Checked, Code, Counterexample, DiskError, Labels, LassoEnd, Position, Progress,
    SearchError, Shape, Step, Successor, Successors, System, Trace, Worker,
};

/// How long a loop among keys is followed, in the hope that the rest of the state repeats too.
const MOST_FURTHER_STEPS: usize = 1_000;

pub(super) struct Replay<'a, W: Worker> {
    worker: &'a mut W,
    log: &'a Log,
    shape: Shape,
    successors: Successors<W::Fault>,
    /// Generated when first needed, and then kept for further traces.
    initial: Option<Successors<W::Fault>>,
    /// Hears that a violation is being replayed.
    pub(super) progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    _evaluating: CallOut<'a>,
}

impl<'a, S: System> Exact<'a, S> {
    pub(super) fn replay(&mut self) -> Replay<'_, S::Worker<'a>> {
        self.add_workers(1);
        Replay {
            worker: &mut self.thread_states[0].worker,
            log: &self.committed.log,
            shape: self.setting.shape,
            successors: Successors::new(self.setting.shape),
            initial: None,
            progress: self.setting.options.progress,
            _evaluating: self.setting.halt.call_out(),
        }
    }
}

impl<W: Worker> Replay<'_, W> {
    /// The behavior by which the search came to the state with this number.
    pub(super) fn trace(&mut self, number: Number) -> Result<Trace, Stop> {
        self.report_step();
        let mut trace = self.log.path(number, self.shape.state_columns)?;
        if let Some(first) = trace.first() {
            self.confirm_initial(&first.state)?;
        }
        for index in 1..trace.len() {
            self.report_step();
            self.expand(&trace[index - 1].state, index as u64);
            trace[index].action = action_to(&self.successors, &trace[index].state);
            self.confirm(trace[index].action.is_some(), index)?;
        }
        Ok(trace)
    }

    /// Confirms that the lasso's steps are real and have the labels that make it a violation.
    pub(super) fn lasso(
        &mut self,
        problem: &Problem,
        violation: &liveness::Violation,
    ) -> Result<Counterexample, Stop> {
        let lasso = &violation.lasso;
        let mut trace = Trace::new();
        let (mut action, mut is_only_among_keys) = (None, false);
        for (index, visit) in lasso.visits.iter().enumerate() {
            self.report_step();
            let state = self.load(visit.state)?.0;
            if index == 0 {
                self.confirm_initial(&state)?;
            }
            let labelled = self.has_state_labels(visit, &state);
            let next = lasso.visits[lasso.after(index)].state;
            let steps = self.steps(visit, &state, next)?;
            self.confirm(labelled && !steps.is_empty(), index)?;
            let target = self.load(next)?.0;
            let exact = steps.iter().find(|step| step.state == target);
            is_only_among_keys |= exact.is_none() && !steps.is_empty();
            trace.push(Step { action, state });
            action = exact.or(steps.first()).and_then(|step| step.action);
        }
        if !problem.bears_out(violation) {
            return Err(SearchError::Replay { state: trace.len() }.into());
        }
        if is_only_among_keys && let Some(real) = self.follow(violation)? {
            return Ok(real);
        }
        let ending = LassoEnd::of(violation, action);
        let found = Counterexample::new(violation.property, trace, ending, &lasso.visits);
        Ok(Counterexample { is_only_among_keys, ..found })
    }

    /// Takes real steps with the lasso's keys and labels, until a whole state comes round again.
    fn follow(&mut self, violation: &liveness::Violation) -> Result<Option<Counterexample>, Stop> {
        let lasso = &violation.lasso;
        let mut step = Step { action: None, state: self.load(lasso.visits[0].state)?.0 };
        let (mut index, mut trace, mut taken) = (0, Trace::new(), IndexSet::new());
        while trace.len() < lasso.visits.len() + MOST_FURTHER_STEPS {
            self.report_step();
            if let (start, false) = taken.insert_full((index, step.state.clone())) {
                let ending = match LassoEnd::of(violation, step.action) {
                    LassoEnd::BackTo { action, .. } => LassoEnd::BackTo { index: start, action },
                    other => other,
                };
                let visits = taken.iter().map(|&(index, _)| &lasso.visits[index]);
                return Ok(Some(Counterexample::new(violation.property, trace, ending, visits)));
            }
            let visit = &lasso.visits[index];
            index = lasso.after(index);
            let mut steps = self.steps(visit, &step.state, lasso.visits[index].state)?;
            steps.retain(|next| self.has_state_labels(&lasso.visits[index], &next.state));
            let Some(next) = steps.into_iter().next() else { break };
            trace.push(std::mem::replace(&mut step, next));
        }
        Ok(None)
    }

    pub(super) fn has_discarded_successor(&mut self, state: &[Code], number: Number) -> bool {
        self.expand(state, self.log.levels().of(number));
        self.successors.iter().any(|successor| matches!(successor, Successor::Discarded { .. }))
    }

    /// Raises the fault of a violation again, since a checkpoint holds only its site.
    pub(super) fn fault(&mut self, site: Site) -> Result<Option<W::Fault>, Stop> {
        let nth = |successors: &mut Successors<W::Fault>, index| {
            successors.take_violations().nth(index).map(|(_, fault)| fault)
        };
        let fault = match site {
            Site::Deadlock(_) => return Ok(None),
            Site::State(number) => {
                let position = self.position(number);
                match self.worker.check_state(&self.load(number)?.0, &position) {
                    Checked::Fine => None,
                    Checked::Violated(fault) | Checked::Failed(fault) => Some(fault),
                }
            }
            Site::Step { source: NO_PARENT, index } => nth(&mut self.initial_states(), index),
            Site::Step { source, index } => {
                self.expand(&self.load(source)?.0, self.log.levels().of(source));
                nth(&mut self.successors, index)
            }
        };
        let state = site.state().map_or(0, |number| self.log.levels().of(number) as usize);
        Ok(Some(fault.ok_or(SearchError::Replay { state })?))
    }

    /// The steps with the visit's labels to the key of the state numbered `target`. Stuttering is
    /// a step without an action, and the only one if it will do.
    fn steps(
        &mut self,
        visit: &Visit,
        from: &[Code],
        target: Number,
    ) -> Result<Vec<Step>, DiskError> {
        let (labels, position) = (&visit.step_labels, &self.position(visit.state));
        if target == visit.state
            && self.has_labels(labels, |w, out| w.label_step(from, from, position, out))
        {
            return Ok(vec![Step { action: None, state: from.into() }]);
        }
        let (block, row) = self.log.locate(target)?;
        let mut wanted = vec![0; self.shape.columns_of_key()];
        block.key(row, &mut wanted);
        self.expand(from, self.log.levels().of(visit.state));
        let steps = self.successors.iter().filter_map(|successor| match successor {
            Successor::State { action, state, key } if key == wanted => {
                Some(Step { action: Some(action), state: state.into() })
            }
            _ => None,
        });
        let mut steps: Vec<_> = steps.collect();
        steps.retain(|to| {
            self.has_labels(labels, |w, out| w.label_step(from, &to.state, position, out))
        });
        Ok(steps)
    }

    fn has_state_labels(&mut self, visit: &Visit, state: &[Code]) -> bool {
        let position = self.position(visit.state);
        self.has_labels(&visit.state_labels, |w, out| w.label_state(state, &position, out))
    }

    fn report_step(&self) {
        self.progress.inspect(|listener| listener(Progress::Replaying));
    }

    fn has_labels(
        &mut self,
        expected: &Labels,
        compute: impl FnOnce(&mut W, &mut Labels) -> Result<(), W::Fault>,
    ) -> bool {
        let mut labels = Labels::default();
        compute(self.worker, &mut labels).is_ok() && labels == *expected
    }

    fn confirm_initial(&mut self, state: &[Code]) -> Result<(), SearchError> {
        // A sequential system could not be held to the answer, and its registers would be reset.
        if self.shape.sequential {
            return Ok(());
        }
        let initial = self.initial.take().unwrap_or_else(|| self.initial_states());
        let found = action_to(self.initial.insert(initial), state).is_some();
        self.confirm(found, 0)
    }

    fn confirm(&self, replayed: bool, index: usize) -> Result<(), SearchError> {
        let trusted = replayed || self.shape.sequential;
        if trusted { Ok(()) } else { Err(SearchError::Replay { state: index + 1 }) }
    }

    /// A failure here may be the very fault being reported. What came before it still counts.
    fn initial_states(&mut self) -> Successors<W::Fault> {
        let mut initial = Successors::new(self.shape);
        let _ = self.worker.initial_states(&mut initial);
        initial
    }

    /// Ignores a failure, as [`initial_states`](Self::initial_states) does.
    fn expand(&mut self, state: &[Code], level: u64) {
        self.successors.clear();
        let position = Position { level, ..Position::default() };
        let _ = self.worker.successors(state, &position, &mut self.successors);
    }

    fn position(&self, number: Number) -> Position {
        Position { level: self.log.levels().of(number), ..Position::default() }
    }

    /// A state and its parent.
    pub(super) fn load(&self, number: Number) -> Result<(Box<[Code]>, Number), DiskError> {
        let (block, row) = self.log.locate(number)?;
        let mut state = vec![0; self.shape.state_columns].into_boxed_slice();
        block.state(row, &mut state);
        Ok((state, block.parents()[row]))
    }
}

fn action_to<Fault>(successors: &Successors<Fault>, target: &[Code]) -> Option<ActionId> {
    successors.iter().find_map(|successor| match successor {
        Successor::State { action, state, .. } if state == target => Some(action),
        _ => None,
    })
}

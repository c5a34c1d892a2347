//! Rebuilds counterexamples, and has the system confirm each of their steps.

use super::Exact;
use crate::activity::CallOut;
use crate::checkpoint::Site;
use crate::liveness::{self, Problem, Visit};
use crate::search::Stop;
use crate::store::{Log, NO_PARENT, Number};
use crate::{
    ActionId, Checked, Code, Counterexample, DiskError, Labels, LassoEnd, Position, Progress,
    SearchError, Shape, Step, Successor, Successors, System, Trace, Worker,
};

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
        let mut action = None;
        for (index, visit) in lasso.visits.iter().enumerate() {
            self.report_step();
            let state = self.load(visit.state)?.0;
            if index == 0 {
                self.confirm_initial(&state)?;
            }
            let position = self.position(visit.state);
            let labelled = self
                .has_labels(&visit.state_labels, |w, out| w.label_state(&state, &position, out));
            let next = lasso.visits.get(index + 1).unwrap_or(&lasso.visits[lasso.loop_start()]);
            let step = self.step(visit, &state, next.state)?;
            self.confirm(labelled && step.is_some(), index)?;
            trace.push(Step { action, state });
            action = step.flatten();
        }
        if !problem.is_violated_by(violation.property, lasso) {
            return Err(SearchError::Replay { state: trace.len() }.into());
        }
        let ending = match lasso.ending {
            liveness::LoopBack::Stuttering => LassoEnd::Stuttering,
            liveness::LoopBack::BackTo(index) => LassoEnd::BackTo { index, action },
        };
        Ok(Counterexample::new(violation.property, trace, ending, lasso))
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

    /// Finds a step with the visit's labels to the state numbered `target`. Stuttering is a
    /// step without an action.
    fn step(
        &mut self,
        visit: &Visit,
        from: &[Code],
        target: Number,
    ) -> Result<Option<Option<ActionId>>, DiskError> {
        let (labels, position) = (&visit.step_labels, &self.position(visit.state));
        if target == visit.state
            && self.has_labels(labels, |w, out| w.label_step(from, from, position, out))
        {
            return Ok(Some(None));
        }
        let (block, row) = self.log.locate(target)?;
        let mut wanted = vec![0; self.shape.columns_of_key()];
        block.key(row, &mut wanted);
        self.expand(from, self.log.levels().of(visit.state));
        let successors = std::mem::replace(&mut self.successors, Successors::new(self.shape));
        let action = successors.iter().find_map(|successor| match successor {
            Successor::State { action, state, key } if key == wanted => self
                .has_labels(labels, |w, out| w.label_step(from, state, position, out))
                .then_some(action),
            _ => None,
        });
        self.successors = successors;
        Ok(action.map(Some))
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
    fn load(&self, number: Number) -> Result<(Box<[Code]>, Number), DiskError> {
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

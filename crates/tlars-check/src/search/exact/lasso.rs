//! Has the system confirm that a lasso's steps are real, and have the labels that make it a
//! violation.

use indexmap::IndexSet;

use super::Exact;
use crate::liveness::{Problem, Violation, Visit};
use crate::search::Stop;
use crate::search::history::Mark;
use crate::search::replay::Replay;
use crate::store::{Log, Number};
use crate::{
    Code, Counterexample, DiskError, Labels, LassoEnd, Position, Progress, SearchError, Shape,
    Step, Successor, System, Trace, Worker,
};

/// How long a loop among keys is followed, in the hope that the rest of the state repeats too.
const MOST_FURTHER_STEPS: usize = 1_000;

struct LassoReplay<'a, S: System> {
    replay: Replay<'a, S>,
    log: &'a Log,
    shape: Shape,
}

impl<S: System> Exact<'_, S> {
    pub(super) fn confirm_lasso(
        &self,
        problem: &Problem,
        violation: &Violation,
    ) -> Result<Counterexample, Stop> {
        let (setting, _evaluating) = (self.setting, self.setting.stop.call_out());
        let report_step = || setting.report(Progress::Replaying);
        let replay = Replay::new(setting.system, setting.portion_bytes(), &report_step);
        LassoReplay { replay, log: &self.log, shape: setting.shape }.confirm(problem, violation)
    }
}

impl<'a, S: System> LassoReplay<'a, S> {
    fn confirm(
        &mut self,
        problem: &Problem,
        violation: &Violation,
    ) -> Result<Counterexample, Stop> {
        let lasso = &violation.lasso;
        (self.replay.report_step)();
        let start = [vec![Mark::State(self.state(lasso.visits[0].state)?[..].into())]];
        let beginnings = self.replay.find_beginnings(&start, &[], None);
        self.replay.trace(&start[0], &beginnings.states)?;

        let (mut trace, mut action, mut is_only_among_keys) = (Trace::new(), None, false);
        for (index, visit) in lasso.visits.iter().enumerate() {
            (self.replay.report_step)();
            let state = self.state(visit.state)?;
            let is_labelled = self.has_state_labels(visit, &state);
            let next = lasso.visits[lasso.after(index)].state;
            let steps = self.steps(visit, &state, next)?;
            if (!is_labelled || steps.is_empty()) && !self.shape.sequential {
                return Err(SearchError::Replay { state: index + 1 }.into());
            }
            let target = self.state(next)?;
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
    fn follow(&mut self, violation: &Violation) -> Result<Option<Counterexample>, Stop> {
        let lasso = &violation.lasso;
        let mut step = Step { action: None, state: self.state(lasso.visits[0].state)? };
        let (mut index, mut trace, mut taken) = (0, Trace::new(), IndexSet::new());
        while trace.len() < lasso.visits.len() + MOST_FURTHER_STEPS {
            (self.replay.report_step)();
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

    /// The steps with the visit's labels to the key of the state numbered `target`. Stuttering is
    /// a step without an action, and the only one if it will do.
    fn steps(
        &mut self,
        visit: &Visit,
        from: &[Code],
        target: Number,
    ) -> Result<Vec<Step>, DiskError> {
        let (labels, position) = (&visit.step_labels, &self.position(visit));
        if target == visit.state
            && self.has_labels(labels, |it, out| it.label_step(from, from, position, out))
        {
            return Ok(vec![Step { action: None, state: from.into() }]);
        }
        let (block, row) = self.log.locate(target)?;
        let mut wanted = vec![0; self.shape.columns_of_key()];
        block.key(row, &mut wanted);
        let (successors, _) = self.replay.expand(from, position.level);
        let steps = successors.iter().filter_map(|successor| match successor {
            Successor::State { action, state, key } if key == wanted => {
                Some(Step { action: Some(action), state: state.into() })
            }
            _ => None,
        });
        let mut steps: Vec<_> = steps.collect();
        steps.retain(|to| {
            self.has_labels(labels, |it, out| it.label_step(from, &to.state, position, out))
        });
        Ok(steps)
    }

    fn has_state_labels(&mut self, visit: &Visit, state: &[Code]) -> bool {
        let position = self.position(visit);
        self.has_labels(&visit.state_labels, |it, out| it.label_state(state, &position, out))
    }

    fn has_labels(
        &mut self,
        expected: &Labels,
        compute: impl FnOnce(&mut S::Worker<'a>, &mut Labels) -> Result<(), S::Fault>,
    ) -> bool {
        let mut labels = Labels::default();
        compute(self.replay.worker(), &mut labels).is_ok() && labels == *expected
    }

    fn position(&self, visit: &Visit) -> Position {
        Position::at(self.log.levels().of(visit.state))
    }

    fn state(&self, number: Number) -> Result<Box<[Code]>, DiskError> {
        Ok(self.log.get(number)?.0.into())
    }
}

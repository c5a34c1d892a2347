//! One worker's view of a program: what happens to each state that is generated.

mod expand;
mod solutions;

use indexmap::IndexMap;
use tlars_check::{ActionId, Checked, Code, Labels, Position, Successors, Worker};
use tlars_operators::{Effects, Statistics};

use self::solutions::SolutionCache;
use super::checks::{Checks, Failure};
use super::keys::KeyMaker;
use super::lookup::LookupWorker;
use super::predicate::Predicate;
use super::{Cause, Fault, Label, Program, Stage, Violation, lock};
use crate::ir::NodeId;
use crate::runtime::Registers;

type Out = Successors<Box<Fault>>;
type Explored<T = ()> = Result<T, Box<Fault>>;

pub struct Explorer<'a> {
    program: &'a Program,
    evaluator: LookupWorker<'a>,
    /// The state being expanded, then the successor being built.
    frame: Box<[Code]>,
    keys: Option<KeyMaker<'a>>,

    /// The actions worth trying in the state being expanded, one bit each.
    open_actions: Box<[u32]>,
    solutions: Box<[SolutionCache]>,
    /// Whether a successor needs nothing but handing over.
    is_plain: bool,
    /// A walk through an impure model may go elsewhere from the same state the next time, so a
    /// step that changes nothing is a step like any other.
    stutters_count: bool,
}

impl<'a> Explorer<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let actions = &program.actions;
        let on_steps =
            [&program.constraints, &program.action_constraints, &program.action_properties];
        let keys = program.keys.width().map(|_| KeyMaker::new(&program.keys));
        Self {
            program,
            evaluator: LookupWorker::new(program),
            frame: vec![0; 2 * program.width()].into(),
            open_actions: actions.ungated.clone(),
            solutions: actions
                .planned_walks
                .iter()
                .map(|&key_width| SolutionCache::new(key_width))
                .collect(),
            is_plain: keys.is_none()
                && !on_steps.iter().any(|checks| checks.is_declared())
                && !program.effects.intersects(Effects::TRACE),
            keys,
            stutters_count: program.settings.simulation.is_some()
                && !program.effects.is_repeatable(),
        }
    }

    /// Keeps `Print` quiet, for work that is no part of the search.
    pub(super) fn silence(&mut self) {
        self.evaluator.machine.host.settings.printer = std::sync::Arc::new(|_| {});
    }

    /// Hands over the successor in the frame.
    #[inline(always)]
    fn emit(&mut self, action: ActionId, out: &mut Out) -> Explored {
        let (state, successor) = self.frame.split_at(self.frame.len() / 2);
        let is_unchanged =
            state.iter().zip(successor).all(|(old, new)| old == new) && !self.stutters_count;
        if is_unchanged && self.is_plain {
            out.push_unchanged(action);
        } else if is_unchanged && self.program.effects.is_pure() {
            // The state is recorded already, and every `[A]_v` allows the step. But an action
            // constraint may still fail to evaluate on it.
            let constraints = &self.program.action_constraints;
            constraints.hold(&mut self.evaluator, &self.frame).map_err(|(label, error)| {
                Fault::evaluation(Stage::Constraint(label), error).in_step(Some(action), successor)
            })?;
            out.push_unchanged(action);
        } else if self.is_plain {
            out.push(action, successor);
        } else {
            self.admit(Some(action), is_unchanged, out)?;
        }
        Ok(())
    }

    /// Takes a successor, or an initial state, through the constraints and the properties of steps.
    fn admit(&mut self, action: Option<ActionId>, is_unchanged: bool, out: &mut Out) -> Explored {
        let program = self.program;
        let (evaluator, frame, id) =
            (&mut self.evaluator, &*self.frame, action.unwrap_or(ActionId(0)));
        let (source, state) = frame.split_at(frame.len() / 2);
        let in_step = |fault: Box<Fault>| fault.in_step(action, state);
        let unmet = |(label, error)| in_step(Fault::evaluation(Stage::Constraint(label), error));
        let source = action.map(|_| source);

        let mut is_inside = program
            .as_reached(evaluator, source, state, |evaluator| {
                program.constraints.hold(evaluator, state)
            })
            .map_err(unmet)?;
        if is_inside && action.is_some() {
            is_inside = program.action_constraints.hold(evaluator, frame).map_err(unmet)?;
        }
        if !is_inside {
            out.discard(id);
            let checked = program.as_reached(evaluator, source, state, |evaluator| {
                program.check_invariants(evaluator, state)
            });
            report(checked, in_step, out)?;
        } else if is_unchanged {
            out.push_unchanged(id);
        } else {
            match &mut self.keys {
                Some(keys) => {
                    let key = program.as_reached(evaluator, source, state, |evaluator| {
                        keys.key(evaluator, state)
                    });
                    out.push_keyed(
                        id,
                        state,
                        key.map_err(|error| in_step(Fault::evaluation(Stage::View, error)))?,
                    );
                }
                None => out.push(id, state),
            }
            program.note_parent(source, state);
        }
        let checked = match action {
            Some(_) => check(
                &program.action_properties,
                evaluator,
                frame,
                Cause::ActionProperty,
                Stage::Property,
            ),
            None => check(
                &program.initial_properties,
                evaluator,
                state,
                Cause::InitialProperty,
                Stage::Property,
            ),
        };
        report(checked, in_step, out)
    }

    /// Runs `body` at a place in the search. A sequential search has one host, whichever worker
    /// it uses.
    #[inline(always)]
    fn at<T>(
        &mut self,
        position: &Position,
        state: Option<&[Code]>,
        body: impl FnOnce(&mut Self) -> Explored<T>,
    ) -> Explored<T> {
        if !self.program.effects.needs_one_worker() {
            self.evaluator.machine.host.level = position.level;
            return body(self);
        }
        // Nothing drawn for one state may be kept for the next, nor the scratch of its trace.
        self.evaluator.machine.forget();
        self.evaluator.load(&[], &[]);
        let mut shared = lock(&self.program.host);
        std::mem::swap(&mut *shared, &mut self.evaluator.machine.host);
        let host = &mut self.evaluator.machine.host;
        let Position { level, generated, distinct, queued, walks } = *position;
        let diameter = host.statistics.diameter.max(level);
        host.level = level;
        host.statistics =
            Statistics { generated, distinct, queued, diameter, walks, ..host.statistics };
        host.action = state.is_none().then(|| "Init".into());
        self.program.recall_trace(&mut self.evaluator, state);
        let result = body(self);
        std::mem::swap(&mut *shared, &mut self.evaluator.machine.host);
        if result.is_ok() && std::mem::take(&mut shared.wants_exit) {
            Err(Fault::new(Cause::Exit))
        } else {
            result
        }
    }

    fn label(&mut self, predicates: &IndexMap<NodeId, Predicate>, out: &mut Labels) -> Explored {
        for (index, predicate) in predicates.values().enumerate() {
            if predicate
                .holds(&mut self.evaluator, &self.frame)
                .map_err(|error| Fault::evaluation(Stage::Temporal, error))?
            {
                out.set(index);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn set_frame(&mut self, state: &[Code], successor: &[Code]) {
        let (first, second) = self.frame.split_at_mut(state.len());
        for (((first, second), &old), &new) in
            first.iter_mut().zip(second).zip(state).zip(successor)
        {
            (*first, *second) = (old, new);
        }
    }
}

impl Worker for Explorer<'_> {
    type Fault = Box<Fault>;

    fn initial_states(&mut self, out: &mut Out) -> Explored {
        let ending = self.at(&Position::default(), None, |explorer| explorer.start(out));
        lock(&self.program.host).statistics.initial_states = out.len() as u64;
        ending
    }

    #[inline]
    fn successors(&mut self, state: &[Code], position: &Position, out: &mut Out) -> Explored {
        self.set_frame(state, state);
        self.at(position, Some(state), |explorer| explorer.expand(out))
    }

    #[inline]
    fn anticipate(&self, state: &[Code]) {
        self.program.rows.prefetch(state);
    }

    #[inline]
    fn check_state(&mut self, state: &[Code], position: &Position) -> Checked<Box<Fault>> {
        let check = |explorer: &mut Self| {
            Ok(explorer.program.check_invariants(&mut explorer.evaluator, state))
        };
        self.at(position, Some(state), check).unwrap_or_else(Checked::Failed)
    }

    fn label_state(&mut self, state: &[Code], position: &Position, out: &mut Labels) -> Explored {
        let Some(temporal) = &self.program.temporal else { return Ok(()) };
        self.set_frame(state, state);
        self.at(position, Some(state), |explorer| explorer.label(&temporal.state_predicates, out))
    }

    fn label_step(
        &mut self,
        from: &[Code],
        to: &[Code],
        position: &Position,
        out: &mut Labels,
    ) -> Explored {
        let Some(temporal) = &self.program.temporal else { return Ok(()) };
        self.set_frame(from, to);
        self.at(position, Some(from), |explorer| explorer.label(&temporal.step_predicates, out))
    }
}

impl Program {
    #[inline(always)]
    fn check_invariants(
        &self,
        evaluator: &mut LookupWorker,
        state: &[Code],
    ) -> Checked<Box<Fault>> {
        check(&self.invariants, evaluator, state, Cause::Invariant, Stage::Invariant)
    }
}

#[inline(always)]
fn check(
    checks: &Checks,
    evaluator: &mut LookupWorker,
    frame: &[Code],
    violated: fn(Violation) -> Cause,
    stage: fn(Label) -> Stage,
) -> Checked<Box<Fault>> {
    match checks.check(evaluator, frame).map_err(|failure| *failure) {
        Ok(()) => Checked::Fine,
        Err(Failure::False(violation)) => Checked::Violated(Fault::new(violated(violation))),
        Err(Failure::Failed(label, error)) => {
            Checked::Failed(Fault::evaluation(stage(label), error))
        }
    }
}

#[inline(always)]
fn report(
    checked: Checked<Box<Fault>>,
    in_step: impl Fn(Box<Fault>) -> Box<Fault>,
    out: &mut Out,
) -> Explored {
    match checked {
        Checked::Fine => {}
        Checked::Violated(fault) => out.violation(in_step(fault)),
        Checked::Failed(fault) => return Err(in_step(fault)),
    }
    Ok(())
}

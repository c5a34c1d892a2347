//! One worker's view of a program.

mod admit;
mod ahead;
mod expand;
mod initial;
mod observe;
mod solutions;
mod weight;

use std::io;

use indexmap::IndexMap;
use tlars_check::{Checked, Code, Labels, Portion, Position, Rest, Successors, System, Worker};
use tlars_operators::{Effects, Statistics};
use tlars_value::Digester;

use self::ahead::Anticipated;
use self::expand::Rounds;
pub(super) use self::observe::Observation;
use self::weight::Weight;
use super::candidates::Lister;
use super::frames::{FrameId, Frames};
use super::keys::KeyMaker;
use super::lookup::LookupWorker;
use super::predicate::Predicate;
use super::proof::{OrbitChecker, Subject};
use super::state_codec;
use super::tables::ListTable;
use super::{Cause, Fault, Program, Stage};
use crate::ir::NodeId;
use crate::runtime::{Registers, TieWatch};

type Out = Successors<Box<Fault>>;
type Explored<T = ()> = Result<T, Box<Fault>>;

pub struct Explorer<'a> {
    program: &'a Program,
    evaluator: LookupWorker<'a>,
    keys: Option<KeyMaker<'a>>,
    lister: Lister<'a>,
    solutions: Vec<ListTable>,
    digester: Digester,
    weight: Weight,
    /// Present while a symmetry is being proved, unless this worker serves that proof.
    orbits: Option<Box<OrbitChecker<'a>>>,

    frames: Frames,
    /// The number of variables.
    width: usize,
    /// For each frame, its successors.
    generated: Vec<Out>,
    /// Present while the search waits for the state in the first frame: how many successors in
    /// that frame's buffer are those of other states.
    alone: Option<usize>,
    expanded: Anticipated,
    checked: Anticipated,
    /// How many more hints to ignore, after states had to be taken alone.
    pause: u32,

    /// For each action, the frames in which it is worth trying.
    open_frames: Vec<Vec<FrameId>>,
    /// The candidates and solutions being gone through, innermost last.
    pending: Vec<Code>,
    rounds: Vec<Rounds>,
    spare_ids: Vec<Vec<FrameId>>,

    /// Whether a successor needs nothing but handing over.
    is_plain: bool,
    /// Whether a step that changes nothing is a step like any other. It is if a walk through an
    /// impure model may go elsewhere from the same state the next time, or the view holds the level.
    stutters_count: bool,
}

impl<'a> Explorer<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let actions = &program.actions;
        let keys = program.keys.width().map(|_| KeyMaker::new(program));
        let evaluator = LookupWorker::new(program);
        let mut explorer = Self {
            program,
            digester: Digester::default(),
            weight: Weight::new(program.machines.weight.clone()),
            orbits: OrbitChecker::new(program).map(Box::new),
            frames: Frames::new(evaluator.places.len()),
            width: program.variables.len(),
            evaluator,
            lister: Lister::new(&actions.candidates),
            pending: Vec::new(),
            generated: vec![Out::new(program.shape())],
            alone: None,
            expanded: Anticipated::default(),
            checked: Anticipated::default(),
            pause: 0,
            open_frames: vec![Vec::new(); actions.plans.len()],
            rounds: Vec::new(),
            spare_ids: Vec::new(),
            solutions: actions.planned_walks.clone(),
            is_plain: keys.is_none()
                && !program.safety.looks_at_steps()
                && !program.effects.intersects(Effects::TRACE),
            keys,
            stutters_count: match program.settings().simulation {
                Some(_) => !program.effects.is_repeatable(),
                None => program.keys.has_more_than_state,
            },
        };
        explorer.weigh();
        explorer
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
        let mut shared = self.program.machines.host();
        std::mem::swap(&mut *shared, &mut self.evaluator.machine.host);
        let host = &mut self.evaluator.machine.host;
        let Position { level, generated, distinct, queued, walks } = *position;
        let diameter = host.statistics.diameter.max(level);
        host.level = level;
        host.statistics =
            Statistics { generated, distinct, queued, diameter, walks, ..host.statistics };
        host.action = state.is_none().then(|| "Init".into());
        self.program.parents.recall_trace(&mut self.evaluator, state);
        let result = body(self);
        std::mem::swap(&mut *shared, &mut self.evaluator.machine.host);
        if result.is_ok() && std::mem::take(&mut shared.wants_exit) {
            Err(Fault::new(Cause::Exit))
        } else {
            result
        }
    }

    /// Runs `body` for the state in the first frame, whose successors go straight to `out`.
    fn run_alone<T>(&mut self, out: &mut Out, body: impl FnOnce(&mut Self) -> T) -> T {
        self.alone = Some(out.len());
        std::mem::swap(out, &mut self.generated[0]);
        let ending = body(self);
        std::mem::swap(out, &mut self.generated[0]);
        self.alone = None;
        self.weigh_now_and_then();
        ending
    }

    /// Whether a predicate holds of a step, or of the state `from`.
    pub(super) fn holds(
        &mut self,
        predicate: &Predicate,
        from: &[Code],
        to: &[Code],
        position: &Position,
        stage: impl FnOnce() -> Stage,
    ) -> Explored<bool> {
        self.set_frame(0, from, to);
        self.at(position, Some(from), |it| {
            let holds = predicate.holds(&mut it.evaluator, it.frames.get(0));
            it.evaluator.ties.clear();
            holds.map_err(|error| Fault::evaluation(stage(), error))
        })
    }

    /// Has the orbits compared of this state, if that is always needed, and of those with ties.
    #[inline(always)]
    fn prove_symmetry(&mut self, subject: Subject, state: &[Code], position: &Position) {
        let Some(orbits) = &mut self.orbits else { return };
        if orbits.has_work(subject, &self.evaluator.ties)
            && !orbits.check(subject, state, position.level, &mut self.evaluator.ties)
        {
            self.orbits = None;
            self.evaluator.machine.evaluator.ties.watch = TieWatch::Off;
        }
    }

    /// Sets those that hold of a step, or of the state `from`.
    #[inline]
    fn label(
        &mut self,
        predicates: &IndexMap<NodeId, Predicate>,
        [from, to]: [&[Code]; 2],
        position: &Position,
        out: &mut Labels,
    ) -> Explored {
        self.set_frame(0, from, to);
        self.at(position, Some(from), |it| {
            for (index, predicate) in predicates.values().enumerate() {
                let holds = predicate.holds(&mut it.evaluator, it.frames.get(0));
                if holds.map_err(|error| Fault::evaluation(Stage::Temporal, error))? {
                    out.set(index);
                }
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn set_frame(&mut self, id: FrameId, state: &[Code], successor: &[Code]) {
        let (first, second) = self.frames.get_mut(id).split_at_mut(state.len());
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
        self.some_initial_states(initial::EVERYTHING, out).map(drop)
    }

    fn some_initial_states(&mut self, portion: Portion, out: &mut Out) -> Explored<Rest> {
        let before = out.len();
        let start = |explorer: &mut Self| explorer.run_alone(out, |it| it.start(portion));
        let ending = self.at(&Position::default(), None, start);
        // Every initial state is taken as it is, so the initial predicate need not be symmetric.
        self.evaluator.ties.clear();
        self.weigh();
        let added = (out.len() - before) as u64;
        if added > 0 {
            // A portion that is asked for again, for a trace, must not lower the count.
            let count = &mut self.program.machines.host().statistics.initial_states;
            *count = (portion.skipped + added).max(*count);
        }
        ending
    }

    #[inline]
    fn successors(&mut self, state: &[Code], position: &Position, out: &mut Out) -> Explored {
        let ending = if let Some(id) = self.expanded.take(state) {
            out.append(&mut self.generated[id]);
            Ok(())
        } else {
            self.set_frame(0, state, state);
            self.at(position, Some(state), |it| it.run_alone(out, |it| it.expand(1)))
        };
        self.prove_symmetry(Subject::Steps, state, position);
        ending
    }

    fn some_successors(
        &mut self,
        state: &[Code],
        position: &Position,
        seed: u64,
        out: &mut Out,
    ) -> Explored<Rest> {
        if !self.program.effects.is_pure() {
            return self.successors(state, position, out).map(|()| Rest::None);
        }
        self.set_frame(0, state, state);
        self.at(position, Some(state), |it| it.run_alone(out, |it| it.sample(seed)))?;
        Ok(Rest::MaybeMore)
    }

    fn silence(&mut self) {
        self.evaluator.machine.host.silence();
    }

    fn anticipate_successors(&mut self, states: &[Code]) {
        self.expand_ahead(states);
        self.weigh();
    }

    fn anticipate_checks(&mut self, states: &[Code]) {
        self.check_ahead(states);
    }

    #[inline]
    fn check_state(&mut self, state: &[Code], position: &Position) -> Checked<Box<Fault>> {
        let check = |explorer: &mut Self| {
            Ok(explorer.program.safety.check_state(&mut explorer.evaluator, state))
        };
        let checked = match self.checked.take(state) {
            Some(_) => Checked::Fine,
            None => self.at(position, Some(state), check).unwrap_or_else(Checked::Failed),
        };
        self.prove_symmetry(Subject::State, state, position);
        checked
    }

    fn label_state(&mut self, state: &[Code], position: &Position, out: &mut Labels) -> Explored {
        let Some(temporal) = &self.program.temporal else { return Ok(()) };
        self.label(&temporal.state_predicates, [state, state], position, out)
    }

    fn label_step(
        &mut self,
        from: &[Code],
        to: &[Code],
        position: &Position,
        out: &mut Labels,
    ) -> Explored {
        let Some(temporal) = &self.program.temporal else { return Ok(()) };
        self.label(&temporal.step_predicates, [from, to], position, out)
    }

    #[inline]
    fn fingerprint(&mut self, key: &[Code]) -> u128 {
        self.program.codes.fingerprint(key, &mut self.digester)
    }

    fn write_states(&mut self, states: &[Code], out: impl io::Write) -> io::Result<()> {
        state_codec::write(self.evaluator.columns, self.width, states, out)
    }

    fn read_states(&mut self, bytes: &[u8], count: usize, out: &mut Vec<Code>) -> io::Result<()> {
        let ending = state_codec::read(&mut self.evaluator, bytes, count, out);
        self.weigh();
        ending
    }
}

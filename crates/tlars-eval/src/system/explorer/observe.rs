//! What the search would learn of states that it has not reached, for the proof of a symmetry.

use tlars_check::{ActionId, Code, Position, Successor, System, Worker};

use super::{Explorer, Out};
use crate::runtime::{TieSites, TieWatch};
use crate::system::proof::Subject;
use crate::system::{Fault, Program};

pub(in crate::system) struct Observation {
    /// A violation, or a failed evaluation.
    pub(in crate::system) fault: Option<Box<Fault>>,
    /// Of a state, that it meets the constraints. Of steps, that there is no deadlock.
    pub(in crate::system) goes_on: bool,
    pub(in crate::system) steps: Out,
}

impl Observation {
    /// The action, the state and the key of each step within the constraints.
    pub(in crate::system) fn successors(
        &self,
    ) -> impl Iterator<Item = (ActionId, &[Code], &[Code])> {
        self.steps.iter().filter_map(|successor| match successor {
            Successor::State { action, state, key } => Some((action, state, key)),
            Successor::Unchanged { .. } | Successor::Discarded { .. } => None,
        })
    }
}

impl<'a> Explorer<'a> {
    /// It is silent, gives every successor a key, and compares no orbits itself.
    fn aside(program: &'a Program) -> Self {
        let mut explorer = Self { orbits: None, stutters_count: true, ..Self::new(program) };
        explorer.silence();
        explorer
    }

    /// One of those that notes no ties either, and so shares no result with the search's workers.
    pub(in crate::system) fn observer(program: &'a Program) -> Self {
        let mut explorer = Self::aside(program);
        explorer.evaluator.rows = program.codes.observers_rows();
        explorer.evaluator.machine.evaluator.ties.watch = TieWatch::Off;
        explorer.evaluator.machine.shares_contents = false;
        explorer
    }

    /// A hint that these states, which are end to end, are the next to be observed.
    pub(in crate::system) fn anticipate(&mut self, subject: Subject, states: &[Code]) {
        match subject {
            Subject::State => self.anticipate_checks(states),
            Subject::Steps => self.anticipate_successors(states),
        }
    }

    pub(in crate::system) fn observe(
        &mut self,
        subject: Subject,
        state: &[Code],
        level: u64,
    ) -> Observation {
        let (program, position) = (self.program, Position::at(level));
        let mut steps = Out::new(program.shape());
        let (fault, goes_on) = match subject {
            Subject::State => {
                let checked = self.check_state(state, &position);
                self.evaluator.machine.host.level = level;
                match (checked.fault(), program.safety.constraints.hold(&mut self.evaluator, state))
                {
                    (Some(fault), _) | (_, Err(fault)) => (Some(fault), false),
                    (None, Ok(is_inside)) => (None, is_inside),
                }
            }
            Subject::Steps => {
                let failure = self.successors(state, &position, &mut steps).err();
                let violation = steps.take_violations().next().map(|(_, fault)| fault);
                (violation.or(failure), !steps.is_empty() || !program.settings().check_deadlock)
            }
        };
        Observation { fault, goes_on, steps }
    }

    /// Where ties are met in a state's predicates or, if any are given, in these actions.
    pub(in crate::system) fn tie_sites(
        program: &'a Program,
        actions: &[usize],
        state: &[Code],
        level: u64,
    ) -> TieSites {
        let (mut this, mut out) = (Self::aside(program), Out::new(program.shape()));
        this.evaluator.machine.host.level = level;
        if actions.is_empty() {
            _ = program.safety.check_state(&mut this.evaluator, state);
            _ = program.safety.constraints.hold(&mut this.evaluator, state);
        }
        for &action in actions {
            this.set_frame(0, state, state);
            _ = this.run_alone(&mut out, |it| it.take_action(action, false, &mut [0]));
        }
        this.evaluator.take_tie(state);
        this.evaluator.ties.drain(..).flat_map(|tie| tie.sites).collect()
    }
}

//! Comparing the recorded answers with the interpreter's.
//!
//! An error of the engine is not compared: it ends the search anyway, and the interpreter may
//! rightly get by without the faulty part.

use tlars_check::{Code, Labels};
use tlars_eval::Truth;
use tlars_operators::Effects;
use tlars_reference::{Check, Limits, Moment, Solutions};
use tlars_value::Value;

use crate::auditor::{
    Auditor, Compared, Difference, Disagreement, failure, no_answer, other_split,
};
use crate::sample::{Answer, Generated, Produced, Record};

/// The interpreter's steps for one state, and for all the initial states: some seconds each.
const STATE_LIMITS: Limits = Limits { fuel: 40_000_000, effects: Effects::LEVEL };
const INITIAL_LIMITS: Limits = Limits { fuel: 200_000_000, ..STATE_LIMITS };

#[derive(Debug, Default)]
pub struct Audit {
    /// The states on which all that the search had worked out was compared.
    pub audited: u64,
    /// Those on which something could not be.
    pub unevaluated: u64,
    /// Whether the list of initial states could not be compared.
    pub omits_initial_states: bool,
    /// Why the first of all those could not.
    pub obstacle: Option<String>,
    /// The first one, which ends the audit.
    pub difference: Option<Difference>,
}

impl<'a> Auditor<'a> {
    pub(crate) fn initial_states(&mut self, engine: &Generated) -> Compared {
        let interpreter = self.interpreter()?;
        interpreter.refuel(INITIAL_LIMITS);
        let solutions = interpreter.initial_states();
        self.generated(Moment { state: &[], level: 0, next: None }, engine, &solutions)
    }

    /// Whether all of it agrees. One part without an answer does not keep the others from theirs.
    pub(crate) fn record(&mut self, audit: &mut Audit, state: &[Code], record: &Record) -> bool {
        let state = &self.program.values(state);
        let mut agrees = audit.agrees(self.interpreter().map(|it| it.refuel(STATE_LIMITS)));
        let at = |level: &u64| Moment { state, level: *level, next: None };
        if let Some((level, answer)) = &record.invariants {
            agrees &= audit.agrees(self.check(Check::Invariant, at(level), answer));
        }
        if let Some((level, engine)) = &record.successors {
            let solutions = self.interpreter().map(|it| it.successors(state, *level));
            agrees &= audit.agrees(solutions.and_then(|it| self.generated(at(level), engine, &it)));
        }
        if let Some((level, labels)) = &record.labels {
            agrees &= audit.agrees(self.labels(at(level), labels, record));
        }
        agrees
    }

    fn generated(&mut self, from: Moment, engine: &Generated, own: &Solutions) -> Compared {
        let noun = if from.level == 0 { "initial state" } else { "successor" };
        let shared = engine.states.iter().zip(&own.states);
        let subject = |index: usize| format!("{noun} number {}", index + 1);
        for (index, (produced, state)) in shared.clone().enumerate() {
            let found = produced.state.as_ref().map(|codes| self.program.values(codes));
            if let Some(found) = found.filter(|found| found != state) {
                let (found, state) = (self.show(&found), self.show(state));
                return Err(self.differ(&subject(index), from.state, found, state));
            }
        }
        let count = shared.len();
        let found = match engine.states.get(count) {
            Some(Produced { state: Some(codes), .. }) => {
                Some(self.show(&self.program.values(codes)))
            }
            Some(_) => Some("a state outside the constraints".to_owned()),
            None if engine.has_failed => return Err(engine_failed()),
            None => None,
        };
        let expected = match (own.states.get(count), &own.ending) {
            (Some(state), _) => Some(self.show(state)),
            (None, Err(error)) => Some(failure(error)?),
            (None, Ok(())) => None,
        };
        if found.is_some() || expected.is_some() {
            let [found, expected] =
                [found, expected].map(|it| it.unwrap_or("there is none".into()));
            return Err(self.differ(&subject(count), from.state, found, expected));
        }
        shared.into_iter().try_for_each(|(produced, state)| self.produced(from, produced, state))
    }

    /// The constraints and properties of an initial state or a step.
    fn produced(&mut self, from: Moment, engine: &Produced, state: &[Value]) -> Compared {
        let is_initial = from.level == 0;
        let (reached, step) = (
            Moment { state, level: from.level + 1, next: None },
            Moment { next: Some(state), ..from },
        );
        // A step that changes nothing leads to no new state, inside the constraints or not.
        if is_initial || state != from.state || engine.state.is_none() {
            let mut excluded = self.first_false(Check::Constraint, reached, "no error")?;
            if excluded.is_none() && !is_initial {
                excluded = self.first_false(Check::ActionConstraint, step, "no error")?;
            }
            if excluded.is_some() == engine.state.is_some() {
                let subject = format!("the constraints on {}", self.show(state));
                let found = if engine.state.is_some() { "all hold" } else { "one is false" };
                return Err(self.differ(&subject, from.state, found, describe(excluded)));
            }
        }
        if engine.state.is_none() {
            self.check(Check::Invariant, reached, &engine.invariants)?;
        }
        let (check, at) = match is_initial {
            true => (Check::InitialProperty, Moment { level: 0, ..reached }),
            false => (Check::ActionProperty, step),
        };
        self.check(check, at, &engine.properties)
    }

    fn check(&mut self, check: Check, at: Moment, engine: &Answer) -> Compared {
        self.require_same_formulas(check)?;
        let found = match engine {
            Answer::AllHold => None,
            Answer::False(name) => Some(&**name),
            Answer::Failed => return Err(engine_failed()),
        };
        let expected = self.first_false(check, at, &describe(found))?;
        if expected == found {
            return Ok(());
        }
        let subject = self.subject(check, at);
        Err(self.differ(&subject, at.state, describe(found), describe(expected)))
    }

    /// `engine` is what to set beside an error of the interpreter.
    fn first_false(&mut self, check: Check, at: Moment, engine: &str) -> Compared<Option<&'a str>> {
        self.interpreter()?.first_false(check, at).or_else(|error| {
            Err(self.differ(&self.subject(check, at), at.state, engine, failure(&error)?))
        })
    }

    fn subject(&self, check: Check, at: Moment) -> String {
        match at.next {
            Some(next) => format!("{check} on the step to {}", self.show(next)),
            None => check.to_string(),
        }
    }

    fn labels(&mut self, at: Moment, labels: &Labels, record: &Record) -> Compared {
        let atoms = self.program.temporal_atoms();
        if !self.interpreter()?.atom_depths().eq(atoms.iter().map(|atom| atom.depth)) {
            return Err(other_split());
        }
        let steps: Vec<_> =
            record.step_labels.iter().map(|it| (self.program.values(it.0), it.1)).collect();
        for (index, atom) in atoms.iter().enumerate() {
            match atom.truth {
                Truth::State(label) => self.atom(index, at, at.state, labels.contains(label))?,
                Truth::Constant(truth) => self.atom(index, at, at.state, truth)?,
                Truth::Step(label) => steps.iter().try_for_each(|(next, labels)| {
                    self.atom(index, at, next, labels.contains(label))
                })?,
                Truth::Unlabelled => {}
            }
        }
        Ok(())
    }

    fn atom(&mut self, index: usize, at: Moment, next: &[Value], engine: bool) -> Compared {
        let own = match self.interpreter()?.atom_holds(index, Moment { next: Some(next), ..at }) {
            Ok(truth) if truth == engine => return Ok(()),
            Ok(truth) => Value::bool(truth).to_string(),
            Err(error) => failure(&error)?,
        };
        let (number, next) = (index + 1, self.show(next));
        let subject = format!("predicate {number} of the temporal formulas, on the step to {next}");
        Err(self.differ(&subject, at.state, Value::bool(engine), own))
    }
}

impl Audit {
    pub(crate) fn agrees(&mut self, compared: Compared) -> bool {
        match compared {
            Ok(()) => return true,
            Err(Disagreement::NoAnswer(reason)) => _ = self.obstacle.get_or_insert(reason),
            Err(Disagreement::Difference(difference)) => {
                _ = self.difference.get_or_insert(difference)
            }
        }
        false
    }
}

fn describe(first_false: Option<&str>) -> String {
    first_false.map_or("all hold".to_owned(), |name| format!("{name} is false"))
}

fn engine_failed() -> Disagreement {
    no_answer("the search met an error there")
}

//! Having the interpreter confirm a counterexample.
//!
//! Only a definite answer to the contrary refutes one. What the interpreter cannot evaluate
//! within its budget rests on the engine, which has replayed every step itself.

use tlars_check::{Conclusion, Counterexample, LassoEnd, Step};
use tlars_eval::{Cause, Fault};
use tlars_operators::Effects;
use tlars_reference::{Check, Lasso, Limits, Moment};
use tlars_value::Value;

use crate::auditor::{Auditor, Compared, Difference, Disagreement, no_answer};

/// The interpreter's steps for all the counterexamples of a run: about a second.
const REPLAY_FUEL: u64 = 20_000_000;

impl Auditor<'_> {
    pub fn replay(&mut self, conclusion: &Conclusion<Box<Fault>>) -> Option<Difference> {
        let replayed = match conclusion {
            Conclusion::Fault { fault, trace } => self.fault(fault, trace),
            Conclusion::Deadlock { trace } => self.deadlock(trace),
            Conclusion::Liveness(lasso) if lasso.is_only_among_keys => Ok(()),
            // A state's place in a lasso is not the level that the search gave it.
            Conclusion::Liveness(lasso) => {
                self.path(&lasso.trace, Effects::empty()).and_then(|it| self.ending(lasso, &it))
            }
            Conclusion::Complete | Conclusion::Incomplete(_) | Conclusion::Error(_) => return None,
        };
        self.replay_fuel = self.interpreter().ok().map(|interpreter| interpreter.cx.fuel);
        match replayed {
            Err(Disagreement::Difference(difference)) => Some(difference),
            _ => None,
        }
    }

    fn fault(&mut self, fault: &Fault, trace: &[Step]) -> Compared {
        let states = self.path(trace.iter().chain(&fault.step), Effects::LEVEL)?;
        let last = |back: usize| {
            let index = states.len().checked_sub(back + 1)?;
            Some(Moment { state: &states[index], level: index as u64 + 1, next: None })
        };
        let (check, violation, at) = match (&fault.cause, last(1), last(0)) {
            (Cause::Invariant(it), _, Some(at)) => (Check::Invariant, it, at),
            (Cause::InitialProperty(it), _, Some(at)) => {
                (Check::InitialProperty, it, Moment { level: 0, ..at })
            }
            (Cause::ActionProperty(it), Some(from), Some(to)) => {
                (Check::ActionProperty, it, Moment { next: Some(to.state), ..from })
            }
            _ => return Ok(()),
        };
        self.require_same_formulas(check)?;
        if self.interpreter()?.first_false(check, at).map_err(no_answer)?.is_some() {
            return Ok(());
        }
        let found = format!("{} is false", violation.property.name);
        Err(self.differ(&check.to_string(), at.state, found, "all hold"))
    }

    fn deadlock(&mut self, trace: &[Step]) -> Compared {
        let states = self.path(trace, Effects::LEVEL)?;
        let Some(last) = states.last() else { return Ok(()) };
        match self.interpreter()?.successors(last, states.len() as u64).states.first() {
            Some(it) => Err(self.differ("the successors", last, "there is none", self.show(it))),
            None => Ok(()),
        }
    }

    /// Whether a counterexample is real, though the model depends on more than its state.
    ///
    /// Its steps were seen, so only a definite answer refutes the way to its end. What is to go on
    /// for ever must be shown to, without any effect that may turn out otherwise the next time.
    pub fn confirms(&mut self, counterexample: &Counterexample) -> bool {
        let Counterexample { trace, ending, .. } = counterexample;
        if let Err(Disagreement::Difference(_)) = self.path(trace, Effects::LEVEL) {
            return false;
        }
        let effects = match ending {
            LassoEnd::Open | LassoEnd::Stuttering => Effects::LEVEL,
            LassoEnd::BackTo { .. } => Effects::empty(),
        };
        let states: Vec<_> = trace.iter().map(|step| self.program.values(&step.state)).collect();
        let mut confirm = || {
            self.interpreter()?.refuel(Limits { fuel: REPLAY_FUEL, effects });
            let mut steps = states[counterexample.loop_start()..].windows(2);
            steps.try_for_each(|pair| self.step(&pair[0], 0, &pair[1]))?;
            self.ending(counterexample, &states)
        };
        match confirm() {
            Ok(()) => true,
            Err(Disagreement::NoAnswer(_)) => *ending == LassoEnd::Open,
            Err(Disagreement::Difference(_)) => false,
        }
    }

    /// Confirms the step that closes the loop, and that the behavior is a violation.
    fn ending(&mut self, counterexample: &Counterexample, states: &[Vec<Value>]) -> Compared {
        let (Some(temporal), Some(last)) = (self.program.temporal(), states.last()) else {
            return Ok(());
        };
        let loop_start = counterexample.loop_start();
        self.step(last, 0, &states[loop_start])?;
        let (lasso, name) =
            (Lasso { states, loop_start }, &temporal.properties[counterexample.property].name);
        let subject = "the behavior that loops from this state";
        if counterexample.ending != LassoEnd::Open
            && !self.interpreter()?.is_fair(lasso).map_err(no_answer)?
        {
            Err(self.differ(subject, &states[loop_start], "it is fair", "it is not"))
        } else if self.interpreter()?.satisfies(name, lasso).map_err(no_answer)? {
            Err(self.differ(subject, &states[loop_start], format!("{name} is false"), "it holds"))
        } else {
            Ok(())
        }
    }

    /// Confirms that the steps start a behavior, and gives their states.
    fn path<'s>(
        &mut self,
        steps: impl IntoIterator<Item = &'s Step>,
        effects: Effects,
    ) -> Compared<Vec<Vec<Value>>> {
        let states: Vec<_> =
            steps.into_iter().map(|step| self.program.values(&step.state)).collect();
        let fuel = self.replay_fuel.unwrap_or(REPLAY_FUEL);
        let interpreter = self.interpreter()?;
        interpreter.refuel(Limits { fuel, effects });
        let Some(first) = states.first() else { return Ok(states) };
        // Testing a state is far quicker than finding it, but may compare what has no order.
        let tested =
            interpreter.first_false(Check::Initial, Moment { state: first, level: 0, next: None });
        if !matches!(tested, Ok(None)) {
            let initial = interpreter.initial_states();
            if !initial.states.contains(first) {
                initial.ending.map_err(no_answer)?;
                return Err(self.differ("the initial predicate", first, "TRUE", "FALSE"));
            }
        }
        for (level, pair) in (1..).zip(states.windows(2)) {
            self.step(&pair[0], level, &pair[1])?;
        }
        Ok(states)
    }

    fn step(&mut self, state: &[Value], level: u64, next: &[Value]) -> Compared {
        let interpreter = self.interpreter()?;
        let at = Moment { state, level, next: Some(next) };
        if state == next || matches!(interpreter.first_false(Check::Next, at), Ok(None)) {
            return Ok(());
        }
        let successors = interpreter.successors(state, level);
        if successors.states.iter().any(|successor| successor == next) {
            return Ok(());
        }
        successors.ending.map_err(no_answer)?;
        Err(self.differ("the successors", state, self.show(next), "that is none of them"))
    }
}

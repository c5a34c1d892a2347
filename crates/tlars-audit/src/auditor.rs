//! An engine and an interpreter for one model, and what can come of comparing them.

use itertools::Itertools;
use tlars_eval::Program;
use tlars_model::Model;
use tlars_operators::{Effects, Error, ErrorKind};
use tlars_reference::{Check, Interpreter, Limits};
use tlars_value::Value;

/// The interpreter's steps for taking the model's formulas apart.
const SETUP_FUEL: u64 = 20_000_000;

pub struct Auditor<'a> {
    pub(crate) model: &'a Model,
    pub(crate) program: &'a Program,
    /// Made when it is first needed.
    interpreter: Option<Result<Interpreter<'a>, Error>>,
    /// What all replays together may still spend, once the first has begun.
    pub(crate) replay_fuel: Option<u64>,
}

/// The two evaluators disagree, so one of them is faulty.
#[derive(Debug)]
pub struct Difference {
    /// What was asked, such as "the invariants".
    pub subject: String,
    /// Absent for a question about all initial states.
    pub state: Option<String>,
    pub engine: String,
    pub interpreter: String,
}

/// Why a comparison does not end in agreement.
pub(crate) enum Disagreement {
    Difference(Difference),
    /// One side has no answer, for this reason.
    NoAnswer(String),
}

pub(crate) type Compared<T = ()> = Result<T, Disagreement>;

impl<'a> Auditor<'a> {
    pub fn new(model: &'a Model, program: &'a Program) -> Self {
        Self { model, program, interpreter: None, replay_fuel: None }
    }

    pub(crate) fn interpreter(&mut self) -> Compared<&mut Interpreter<'a>> {
        let (model, program) = (self.model, self.program);
        if program.caches_effects() {
            return Err(no_answer("TLCCache keeps a value from the search"));
        }
        let limits = Limits { fuel: SETUP_FUEL, effects: Effects::LEVEL };
        let new = || Interpreter::new(model, program.store().clone(), program.host(), limits);
        let made = self.interpreter.get_or_insert_with(new);
        made.as_mut().map_err(no_answer)
    }

    /// Fails unless both evaluators check the same formulas in this way. They may see different
    /// conditions as constant, and so differ on whether `IF c THEN []P ELSE <>Q` is an invariant.
    pub(crate) fn require_same_formulas(&mut self, check: Check) -> Compared {
        let labels = match check {
            Check::Invariant => self.program.invariants(),
            Check::InitialProperty => self.program.initial_properties(),
            Check::ActionProperty => self.program.action_properties(),
            _ => return Ok(()),
        };
        let names = labels.iter().map(|label| &*label.name).dedup();
        if self.interpreter()?.names(check).dedup().eq(names) { Ok(()) } else { Err(other_split()) }
    }

    pub(crate) fn show(&self, state: &[Value]) -> String {
        let pairs = self.program.variables().iter().zip(state);
        pairs.map(|(name, value)| format!("{name} = {value}")).join(" /\\ ")
    }

    pub(crate) fn differ(
        &self,
        subject: &str,
        state: &[Value],
        engine: impl ToString,
        interpreter: impl ToString,
    ) -> Disagreement {
        Disagreement::Difference(Difference {
            subject: subject.to_owned(),
            state: (!state.is_empty()).then(|| self.show(state)),
            engine: engine.to_string(),
            interpreter: interpreter.to_string(),
        })
    }
}

pub(crate) fn no_answer(reason: impl ToString) -> Disagreement {
    Disagreement::NoAnswer(reason.to_string())
}

pub(crate) fn other_split() -> Disagreement {
    no_answer("the two evaluators take the temporal formulas apart differently")
}

/// The interpreter's error in words, if it is one of the model's.
pub(crate) fn failure(error: &Error) -> Compared<String> {
    match error.kind() {
        ErrorKind::Exhausted => Err(no_answer(error)),
        _ => Ok(format!("an error: {error}")),
    }
}

//! The questions that can be asked of a model. A state is its variables' values, in order.

use std::sync::Arc;

use tlars_model::{Expr, Model};
use tlars_operators::{Effects, Error, Flow, Host, Result};
use tlars_value::{Mark, Store, Value};

use crate::evaluate::{truth, value};
use crate::formulas::{Check, Formulas};
use crate::memory::{Cx, Memory};
use crate::names::Term;
use crate::state::{Slot, State, Step};
use crate::temporal::Formula;
use crate::walk::Goal;

/// Scratch values are freed between questions, once they take this much.
const SCRATCH_BYTES: usize = 1 << 20;

pub struct Interpreter<'m> {
    pub cx: Cx<'m>,
    pub formulas: Formulas<'m>,
}

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// The steps that may be taken until the next [`refuel`](Interpreter::refuel).
    pub fuel: u64,
    /// An operator with any other effect is not evaluated, unless it only reads a file.
    /// Nothing is ever printed.
    pub effects: Effects,
}

/// A state, and for the formulas that speak of steps its successor.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moment<'a> {
    pub state: &'a [Value],
    pub level: u64,
    pub next: Option<&'a [Value]>,
}

/// A behavior that goes on from its last state to the one at `loop_start`, for ever.
#[derive(Debug, Clone, Copy)]
pub struct Lasso<'a> {
    pub states: &'a [Vec<Value>],
    pub loop_start: usize,
}

/// The states that a formula allows, in order and with repeats.
#[derive(Debug)]
pub struct Solutions {
    pub states: Vec<Vec<Value>>,
    /// Those before an error count.
    pub ending: Result<()>,
}

impl<'m> Interpreter<'m> {
    /// Its values are in `store`, which must know the model's strings in their order.
    pub fn new(model: &'m Model, store: Arc<Store>, host: &Host, limits: Limits) -> Result<Self> {
        let mut this = Self::without_formulas(model, store, host);
        this.refuel(limits);
        this.formulas = Formulas::new(&mut this.cx, model)?;
        Ok(this)
    }

    pub fn without_formulas(model: &'m Model, store: Arc<Store>, host: &Host) -> Self {
        let mut cx = Cx::new(store, host.clone(), Memory::new(model));
        cx.host.silence();
        Self { cx, formulas: Formulas::default() }
    }

    pub fn refuel(&mut self, limits: Limits) {
        let mut permitted = limits.effects;
        // Unless the specification may change them, files are as they were when first read.
        permitted.set(Effects::FILE, !self.cx.host.settings.allow_io);
        (self.cx.fuel, self.cx.evaluator.permitted) = (limits.fuel, permitted);
    }

    /// The value of an expression of the root module, written out and permanent.
    pub fn evaluate(&mut self, expr: &'m Expr, at: Moment) -> Result<Value> {
        let step = self.begin(at);
        let found = value(&mut self.cx, &Term::at_root(expr), &step)?;
        self.cx.fully_listed(found).map(|found| self.cx.heap.intern(found))
    }

    pub fn initial_states(&mut self) -> Solutions {
        self.solve(Goal::Initial, Check::Initial, Moment { state: &[], level: 0, next: None })
    }

    pub fn successors(&mut self, state: &[Value], level: u64) -> Solutions {
        self.solve(Goal::Successors, Check::Next, Moment { state, level, next: None })
    }

    /// The name of the first formula of this kind that is false.
    pub fn first_false(&mut self, check: Check, at: Moment) -> Result<Option<&'m str>> {
        let step = self.begin(at);
        for (_, name, formula) in self.formulas.checks.iter().filter(|entry| entry.0 == check) {
            if !truth(&mut self.cx, formula, &step)? {
                return Ok(Some(name));
            }
        }
        Ok(None)
    }

    /// The names of the formulas that give rise to this kind of check.
    pub fn names(&self, check: Check) -> impl Iterator<Item = &'m str> {
        self.formulas.checks.iter().filter(move |entry| entry.0 == check).map(|entry| entry.1)
    }

    /// How deep in temporal operators and `IF`s each *atom* of the specification and the properties
    /// lies: each largest part without a temporal operator, from left to right, up to a constant
    /// that decides a junction. A fairness condition has two, "enabled" and "taken".
    pub fn atom_depths(&self) -> impl Iterator<Item = usize> {
        self.formulas.atoms.iter().map(|atom| atom.0)
    }

    pub fn atom_holds(&mut self, atom: usize, at: Moment) -> Result<bool> {
        let step = self.begin(at);
        self.formulas.atoms[atom].1.holds(&mut self.cx, &step)
    }

    pub fn is_fair(&mut self, lasso: Lasso) -> Result<bool> {
        let steps = self.steps(lasso);
        all_hold(&mut self.cx, &self.formulas.fairness, &steps, lasso.loop_start)
    }

    pub fn satisfies(&mut self, property: &str, lasso: Lasso) -> Result<bool> {
        let steps = self.steps(lasso);
        let own = self.formulas.properties.iter().filter(|entry| entry.0 == property);
        let conjuncts = own.map(|entry| entry.1.clone().conjuncts(&mut self.cx));
        let conjuncts = conjuncts.collect::<Result<Vec<_>>>()?.concat();
        all_hold(&mut self.cx, &conjuncts, &steps, lasso.loop_start)
    }

    fn solve(&mut self, goal: Goal, check: Check, at: Moment) -> Solutions {
        let step = self.begin(at);
        let own = self.formulas.checks.iter().filter(|entry| entry.0 == check);
        let conjuncts: Vec<_> = own.map(|entry| entry.2.clone()).collect();
        let mut states = Vec::new();
        let mut record = |cx: &mut Cx<'m>, step: &Step<'m>| {
            let (model, values) = (cx.evaluator.model, goal.state(step).values());
            let state = model.variables.iter().map(|&variable| {
                let value = values.get(&Slot { instance: None, variable });
                let missing = || Error::new(format!("{} gets no value", model.spec[variable].name));
                value.map(|&value| cx.heap.intern(value)).ok_or_else(missing)
            });
            states.push(state.collect::<Result<_>>()?);
            Ok(Flow::Next)
        };
        let ending = match &conjuncts[..] {
            [] => Ok(Flow::Next),
            [formula] => goal.walk(&mut self.cx, formula, &step, &mut record),
            _ => goal.all(&mut self.cx, &conjuncts, &step, &mut record),
        };
        Solutions { states, ending: ending.map(drop) }
    }

    pub fn begin(&mut self, at: Moment) -> Step<'m> {
        if self.cx.heap.bytes_since(Mark::default()) > SCRATCH_BYTES {
            self.cx.evaluator.forget_scratch();
            #[allow(unsafe_code)]
            // SAFETY: no evaluation is under way, and answers and formulas are permanent.
            unsafe {
                self.cx.heap.reset()
            };
        }
        self.cx.host.level = at.level;
        Step { current: self.state(at.state), next: self.state(at.next.unwrap_or_default()) }
    }

    fn steps(&mut self, Lasso { states, loop_start }: Lasso) -> Vec<Step<'m>> {
        let successors = states[1..].iter().chain([&states[loop_start]]);
        let step = |(state, next): (&Vec<_>, &Vec<_>)| {
            self.begin(Moment { state, level: 0, next: Some(next) })
        };
        states.iter().zip(successors).map(step).collect()
    }

    fn state(&self, values: &[Value]) -> State<'m> {
        let variables = self.cx.evaluator.model.variables.iter();
        let slots = variables.map(|&variable| Slot { instance: None, variable });
        let mut state = State::default();
        slots.zip(values).for_each(|(slot, &value)| state.assign(slot, value));
        state
    }
}

/// One that is false decides, even if another has no value.
fn all_hold<'m>(
    cx: &mut Cx<'m>,
    formulas: &[Formula<'m>],
    steps: &[Step<'m>],
    loop_start: usize,
) -> Result<bool> {
    let mut answer = Ok(true);
    for formula in formulas {
        match formula.holds(cx, steps, loop_start) {
            Ok(truths) if truths[0] => {}
            Ok(_) => return Ok(false),
            Err(error) => answer = Err(error),
        }
    }
    answer
}

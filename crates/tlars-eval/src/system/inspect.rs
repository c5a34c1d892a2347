//! What is evaluated beside the search: expressions, aliases and postconditions.

use tlars_check::{ActionId, Code, Counts};
use tlars_model::{Expr, Model};
use tlars_operators::{Error, Result, Statistics, Wanted};
use tlars_value::Value;

use super::{Cause, Fault, Label, Program, Stage, Violation};
use crate::compile::Compiler;
use crate::ir::Term;
use crate::lower::Lowerer;
use crate::runtime::UNASSIGNED;

impl Program {
    /// The value of an expression, in a state if one is given. `model` is the program's own, to
    /// which definitions may have been added.
    pub fn evaluate(&self, model: &Model, expr: &Expr, state: Option<&[Code]>) -> Result<Value> {
        let compiler = &mut *self.compiler.for_work();
        let term = Lowerer::new(compiler, model).formula(expr);
        self.evaluate_in(compiler, term, state, None).map_err(|error| error.at(Some(expr.span)))
    }

    /// What the model's `ALIAS` shows in place of the variables of `trace[index]`, whose successor
    /// is `next`, and to which `action` led. There is nothing if there is no alias, or its value is no record.
    pub fn alias(
        &self,
        trace: &[&[Code]],
        index: usize,
        next: &[Code],
        action: Option<ActionId>,
    ) -> Option<Result<Vec<(String, Value)>>> {
        let (compiler, alias) = (&mut *self.compiler.for_work(), self.alias?);
        self.show_search(compiler, alias, &trace[..=index]);
        compiler.machine.host.level = index as u64 + 1;
        let name = |ActionId(id)| self.actions()[id as usize].definition.clone();
        compiler.machine.host.action = Some(action.map_or_else(|| "Init".into(), name));
        let fields = |record: Value| {
            let points = record.as_function().filter(|function| function.is_record())?.points();
            Some(points.map(|(name, it)| (name.as_str().unwrap_or_default().into(), it)).collect())
        };
        self.evaluate_in(compiler, alias, Some(trace[index]), Some(next)).map(fields).transpose()
    }

    /// Tells the `ALIAS` and the `POSTCONDITION`s how the search or simulation ended.
    pub fn conclude(&self, counts: &Counts, walks: Option<u64>) {
        let Counts { generated, distinct, queued, depth: diameter, initial } = *counts;
        let statistics = &mut self.machines.host().statistics;
        // A simulation does not tell initial states apart.
        let initial_states = if walks.is_some() { statistics.initial_states } else { initial };
        let walks = walks.unwrap_or(0);
        *statistics = Statistics { generated, distinct, queued, diameter, initial_states, walks };
    }

    /// Checks the `POSTCONDITION`s, given the counterexample, if there is one.
    pub fn check_postconditions(&self, trace: &[&[Code]]) -> std::result::Result<(), Box<Fault>> {
        let compiler = &mut *self.compiler.for_work();
        for (label, term) in &self.postconditions {
            self.show_search(compiler, *term, trace);
            compiler.machine.host.level = 0;
            let failed = |error| Fault::evaluation(Stage::Postcondition(label.clone()), error);
            if !label.truth(self.evaluate_in(compiler, *term, None, None)).map_err(failed)? {
                let violation = Violation { property: label.clone(), conjunct: None };
                return Err(Fault::new(Cause::Postcondition(violation)));
            }
        }
        Ok(())
    }

    /// Gives the compiler's machine what the search left behind, for evaluating `term`.
    fn show_search(&self, compiler: &mut Compiler, term: Term, trace: &[&[Code]]) {
        if !compiler.graph.facts(term).effects.is_pure() {
            let machine = &mut compiler.machine;
            machine.host = self.machines.host().clone();
            machine.host.action = None;
            machine.host.trace = trace.iter().map(|state| self.record(machine, state)).collect();
        }
    }

    fn evaluate_in(
        &self,
        compiler: &mut Compiler,
        term: Term,
        state: Option<&[Code]>,
        next: Option<&[Code]>,
    ) -> Result<Value> {
        let layout = compiler.graph.layout;
        for variable in layout.state() {
            let column = variable.0 as usize;
            let value = |state: Option<&[Code]>| {
                state.map_or(UNASSIGNED, |state| self.codes.columns.value(column, state[column]))
            };
            compiler.machine.evaluator.bind(variable, value(state));
            compiler.machine.evaluator.bind(layout.primed(variable), value(next));
        }
        let value = compiler.evaluate(term)?;
        let value = compiler.machine.element(value)?;
        Ok(compiler.machine.heap.intern(value))
    }
}

impl Label {
    /// Whether the formula holds, given what its evaluation has come to.
    pub(super) fn truth(&self, value: Result<Value>) -> Result<bool> {
        let wrong = |value| Error::expected(Wanted::Boolean, value).at(Some(self.span));
        value.and_then(|value| value.as_bool().ok_or_else(|| wrong(value)))
    }
}

//! What is evaluated beside the search: expressions, aliases and postconditions.

use tlars_check::{Code, Counts, Position};
use tlars_model::{Expr, Model};
use tlars_value::Value;

use super::{Cause, Fault, Program, Stage, Violation, lock};
use crate::compile::Compiler;
use crate::error::{Error, Result};
use crate::ir::Term;
use crate::lower::Lowerer;
use crate::runtime::UNASSIGNED;

impl Program {
    /// The value of an expression, in a state if one is given. `model` is the program's own, to
    /// which definitions may have been added. The value lives as long as the program.
    pub fn evaluate(&self, model: &Model, expr: &Expr, state: Option<&[Code]>) -> Result<Value> {
        let compiler = &mut *lock(&self.compiler);
        let term = Lowerer::new(compiler, model).formula(expr);
        self.evaluate_in(compiler, term, state, None).map_err(|error| error.at(Some(expr.span)))
    }

    /// What the model's `ALIAS` shows in place of the variables of `trace[index]`, whose successor
    /// is `next`. There is nothing if there is no alias, or its value is no record.
    pub fn alias(
        &self,
        trace: &[&[Code]],
        index: usize,
        next: &[Code],
    ) -> Option<Result<Vec<(String, Value)>>> {
        let (compiler, alias) = (&mut *lock(&self.compiler), self.alias?);
        self.show_search(compiler, alias, &trace[..=index]);
        compiler.machine.host.position.level = index as u64 + 1;
        match self.evaluate_in(compiler, alias, Some(trace[index]), Some(next)) {
            Ok(record) => {
                let fields = record.as_function().filter(|function| function.is_record())?.points();
                Some(Ok(fields
                    .map(|(name, value)| (name.as_str().unwrap_or_default().to_owned(), value))
                    .collect()))
            }
            Err(error) => Some(Err(error)),
        }
    }

    /// Checks the `POSTCONDITION`s, given the counts at the end and the counterexample, if any.
    pub fn check_postconditions(
        &self,
        counts: &Counts,
        trace: &[&[Code]],
    ) -> std::result::Result<(), Box<Fault>> {
        let compiler = &mut *lock(&self.compiler);
        for (label, term) in &self.postconditions {
            self.show_search(compiler, *term, trace);
            let Counts { generated, distinct, queued, depth, initial } = *counts;
            let host = &mut compiler.machine.host;
            host.position = Position { level: 0, generated, distinct, queued };
            (host.diameter, host.initial_states) = (depth, initial);
            let error = match self.evaluate_in(compiler, *term, None, None) {
                Ok(Value::TRUE) => continue,
                Ok(Value::FALSE) => {
                    return Err(Fault::new(Cause::Postcondition(Violation {
                        property: label.clone(),
                        conjunct: None,
                    })));
                }
                Ok(other) => Error::expected("TRUE or FALSE", other).at(Some(label.span)),
                Err(error) => error,
            };
            return Err(Fault::evaluation(Stage::Postcondition(label.clone()), error));
        }
        Ok(())
    }

    /// Gives the compiler's machine what the search left behind, for evaluating `term`.
    fn show_search(&self, compiler: &mut Compiler, term: Term, trace: &[&[Code]]) {
        if !compiler.graph.facts(term).effects.is_pure() {
            let machine = &mut compiler.machine;
            machine.host = lock(&self.host).clone();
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
                state.map_or(UNASSIGNED, |state| self.columns.value(column, state[column]))
            };
            compiler.machine.bind(variable, value(state));
            compiler.machine.bind(layout.primed(variable), value(next));
        }
        let value = compiler.evaluate(term)?;
        let value = compiler.machine.element(value)?;
        Ok(compiler.machine.heap.intern(value))
    }
}

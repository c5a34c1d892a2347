//! Calls and returns.
//!
//! A procedure's variables are variables of the specification. A call saves their values in a frame
//! on `stack`, with the label to return to, and `return` puts them back.

use std::ops::Range;

use super::scope::Scope;
use super::step::{Path, Update};
use super::string;
use crate::Error;
use crate::ast::{AfterCall, Name};
use crate::names::VariableId;
use crate::text::Text;

#[derive(Clone, Copy)]
pub(super) enum ReturnPoint<'a> {
    Label(&'a str),
    /// A tail call: the callee takes over the caller's frame.
    CallersCaller,
}

impl<'a> Scope<'a> {
    pub(super) fn return_point(
        &self,
        after: &AfterCall,
        exit: Option<&'a str>,
        range: &Range<usize>,
    ) -> Result<ReturnPoint<'a>, Error> {
        Ok(match after {
            AfterCall::Continue => ReturnPoint::Label(exit.expect("a label follows every call")),
            AfterCall::Goto(target) => ReturnPoint::Label(self.goto_target(target)?),
            AfterCall::Return => {
                self.require_procedure(range)?;
                ReturnPoint::CallersCaller
            }
        })
    }

    pub(super) fn call(
        &self,
        procedure: &Name,
        arguments: &[Text],
        return_point: ReturnPoint,
        path: &mut Path,
    ) -> Result<(), Error> {
        let range = &procedure.range;
        let callee =
            self.enter(self.generator.algorithm.procedure(procedure).ok_or_else(|| {
                let hint = "declare it with `procedure`; a macro is used without `call`";
                Error::new(format!("unknown procedure `{}`", procedure.text), range.clone(), hint)
            })?);
        Error::check_arity(procedure, callee.routine, arguments.len())?;

        let mut updates = Vec::new();
        for (parameter, argument) in callee.routine.parameters.iter().zip(arguments) {
            let id = callee.variable(&parameter.name)?;
            updates.push(Update::whole(id, self.whole_value(id, argument, &path.assigned), range));
        }
        let stack = self.built_in("stack");
        match return_point {
            ReturnPoint::Label(label) => {
                updates.push(Update::whole(
                    stack,
                    callee.push(string(label), self.read(stack))?,
                    range,
                ));
            }
            ReturnPoint::CallersCaller if callee.index == self.index => {}
            ReturnPoint::CallersCaller => {
                let restores = self.generator.restoring.contains(&self.index);
                let parameters = self.routine.parameters.iter().filter(|_| restores);
                for own in self.routine.locals.iter().chain(parameters) {
                    let id = self.variable(&own.name)?;
                    updates.push(Update::whole(id, self.saved(id), range));
                }
                let pushed = callee.push(self.saved(self.built_in("pc")), self.popped())?;
                updates.push(Update::whole(stack, pushed, range));
            }
        }
        self.assign(updates, path)?;

        for local in &callee.routine.locals {
            let id = callee.variable(&local.name)?;
            self.set(
                id,
                callee.whole_value(id, &local.initial_value(), &path.assigned),
                range,
                path,
            )?;
        }
        self.jump(string(callee.first_label()), range, path)
    }

    pub(super) fn return_to_caller(
        &self,
        range: &Range<usize>,
        path: &mut Path,
    ) -> Result<(), Error> {
        self.require_procedure(range)?;
        for id in [self.built_in("pc")].into_iter().chain(self.frame_variables()?) {
            self.set(id, self.saved(id), range, path)?;
        }
        self.set(self.built_in("stack"), self.popped(), range, path)
    }

    fn require_procedure(&self, range: &Range<usize>) -> Result<(), Error> {
        if self.routine.is_procedure() {
            return Ok(());
        }
        Err(Error::new("`return` outside a procedure", range.clone(), "to stop, write `goto Done`"))
    }

    fn frame_variables(&self) -> Result<Vec<VariableId>, Error> {
        let declarations = self.routine.locals.iter().chain(&self.routine.parameters);
        declarations.map(|declaration| self.variable(&declaration.name)).collect()
    }

    /// `stack` with a frame for this procedure on top.
    fn push(&self, return_to: Text, stack: Text) -> Result<Text, Error> {
        let names = &self.generator.names;
        let mut fields =
            vec![("procedure", string(names.routine(self.routine))), ("pc", return_to)];
        for id in self.frame_variables()? {
            fields.push((&names.variables[id].name.text, self.read(id)));
        }
        let width = fields.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let last = fields.len() - 1;
        let fields = fields.into_iter().enumerate().map(|(index, (name, value))| {
            Text::from(format!("{name:width$} |-> "))
                + value
                + if index == last { " ] >>" } else { "," }
        });
        Ok((Text::from("<< [ ") + Text::lines(fields)).hang(0, Text::from("\\o ") + stack))
    }

    fn saved(&self, id: VariableId) -> Text {
        Text::from("Head(") + self.read(self.built_in("stack")) + ")." + self.generator.name(id)
    }

    fn popped(&self) -> Text {
        Text::from("Tail(") + self.read(self.built_in("stack")) + ")"
    }
}

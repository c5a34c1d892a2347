//! Calls and returns.
//!
//! A procedure's variables are variables of the specification. A call saves their values in a frame
//! on `stack`, with the label to return to, and `return` puts them back.

use tlars_syntax::Span;

use super::scope::Scope;
use super::step::{NewValue, Route};
use super::{Generator, string};
use crate::ast::Name;
use crate::error::{Result, check_arity, fault};
use crate::names::VariableId;
use crate::text::Text;

impl Scope<'_> {
    /// Without a label to return to it is a tail call: the callee takes over the caller's frame.
    pub(super) fn call(
        &self,
        procedure: &Name,
        arguments: &[Text],
        return_to: Option<&str>,
        path: &mut Route,
    ) -> Result<()> {
        let Generator { algorithm, restoring, .. } = self.generator;
        let span = procedure.span;
        let callee = self.enter(algorithm.procedure(procedure).ok_or_else(|| {
            let hint = "declare it with `procedure`; a macro is used without `call`";
            fault(format!("unknown procedure `{}`", procedure.text), span, hint)
        })?);
        check_arity(procedure, callee.routine, arguments.len())?;

        let mut updates = Vec::new();
        let mut update = |id, value| updates.push(NewValue::whole(id, value, span));
        for (parameter, argument) in callee.routine.parameters.iter().zip(arguments) {
            let id = callee.variable(&parameter.name)?;
            update(id, self.whole_value(id, argument, &path.assigned));
        }
        let stack = self.built_in("stack");
        if let Some(label) = return_to {
            update(stack, callee.push(string(label), self.read(stack))?);
        } else if callee.index != self.index {
            let restores = restoring.contains(&self.index);
            let parameters = self.routine.parameters.iter().filter(|_| restores);
            for own in self.routine.locals.iter().chain(parameters) {
                let id = self.variable(&own.name)?;
                update(id, self.saved(id));
            }
            update(stack, callee.push(self.saved(self.built_in("pc")), self.popped())?);
        }
        self.assign(updates, path)?;

        for local in &callee.routine.locals {
            let id = callee.variable(&local.name)?;
            let value = callee.whole_value(id, &local.initial_value(), &path.assigned);
            self.set(id, value, span, path)?;
        }
        self.jump(string(callee.first_label()), span, path)
    }

    pub(super) fn return_to_caller(&self, span: Span, path: &mut Route) -> Result<()> {
        self.require_procedure(span)?;
        for id in [self.built_in("pc")].into_iter().chain(self.frame_variables()?) {
            self.set(id, self.saved(id), span, path)?;
        }
        self.set(self.built_in("stack"), self.popped(), span, path)
    }

    pub(super) fn require_procedure(&self, span: Span) -> Result<()> {
        if self.routine.is_procedure() {
            return Ok(());
        }
        Err(fault("`return` outside a procedure", span, "to stop, write `goto Done`"))
    }

    fn frame_variables(&self) -> Result<Vec<VariableId>> {
        let declarations = self.routine.locals.iter().chain(&self.routine.parameters);
        declarations.map(|declaration| self.variable(&declaration.name)).collect()
    }

    /// `stack` with a frame for this procedure on top.
    fn push(&self, return_to: Text, stack: Text) -> Result<Text> {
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

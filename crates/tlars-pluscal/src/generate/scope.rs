//! What names mean inside one routine.

use std::collections::BTreeSet;

use super::outline::steps;
use super::{DONE, Generator};
use crate::ast::{Name, Relation, Routine};
use crate::error::{Result, fault};
use crate::expression::{enclosed, right_side, substitute};
use crate::names::VariableId;
use crate::text::Text;
use crate::tree::bound_names;

/// The variables assigned so far in a step, which later expressions read primed.
pub(super) type Assigned = BTreeSet<VariableId>;

#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub generator: &'a Generator<'a>,
    pub index: usize,
    pub routine: &'a Routine,
    /// The process that runs the routine. A sequential algorithm has none.
    pub process: Option<Text>,
    /// Whether the routine's actions have the parameter `self`.
    pub takes_self: bool,
    /// What `self` stands for where no parameter or `with` binds it.
    pub own_identity: Option<Text>,
}

impl<'a> Scope<'a> {
    pub(super) fn of(generator: &'a Generator<'a>, index: usize) -> Self {
        let routine = &generator.algorithm.routines[index];
        let single = routine.identity().filter(|identity| identity.relation == Relation::Equal);
        let single = single.map(|identity| &identity.value);
        let takes_self = single.is_none() && generator.algorithm.has_processes();
        Scope {
            generator,
            index,
            routine,
            process: single.cloned().or_else(|| takes_self.then(|| Text::from("self"))),
            takes_self,
            own_identity: single.map(enclosed),
        }
    }

    /// Another routine, as run by this one's process.
    pub(super) fn enter(&self, index: usize) -> Scope<'a> {
        Scope { index, routine: &self.generator.algorithm.routines[index], ..self.clone() }
    }

    /// Renames, primes and subscripts the variables of an expression.
    pub(super) fn expression(&self, expression: &Text, assigned: &Assigned) -> Text {
        self.expression_for(self.process.as_ref(), expression, assigned)
    }

    pub(super) fn expression_for(
        &self,
        process: Option<&Text>,
        text: &Text,
        assigned: &Assigned,
    ) -> Text {
        let names = &self.generator.names;
        let binds_self = || {
            text.words().any(|word| word == "self")
                && bound_names(text).iter().any(|name| name.as_str() == "self")
        };
        let identity = self.own_identity.as_ref().filter(|_| !binds_self());
        substitute(text, |token| {
            let Some(id) = names.variable(Some(self.index), &token.text) else {
                return identity.filter(|_| &*token.text == "self").cloned();
            };
            let name = self.generator.name(id);
            let name = if assigned.contains(&id) { name + "'" } else { name };
            // An algorithm sees `pc` and `stack` whole.
            let is_local = id >= names.global_count;
            Some(subscripted(name, process.filter(|_| is_local && names.variables[id].per_process)))
        })
    }

    /// An expression as the whole new value of a variable, in parentheses if it must follow `=`.
    pub(super) fn whole_value(&self, id: VariableId, value: &Text, assigned: &Assigned) -> Text {
        match self.subscript(id) {
            Some(_) => self.expression(value, assigned),
            None => self.expression(&right_side(value), assigned),
        }
    }

    pub(super) fn variable(&self, name: &Name) -> Result<VariableId> {
        self.generator.names.variable(Some(self.index), &name.text).ok_or_else(|| {
            let message = format!("`{}` is not a variable of the algorithm", name.text);
            fault(message, name.span, "declare it after `variables`")
        })
    }

    /// `pc` or `stack`, which must exist.
    pub(super) fn built_in(&self, name: &str) -> VariableId {
        self.generator.names.variable(None, name).expect("declared whenever a statement needs it")
    }

    /// The subscript that selects this process's part of a variable, if it has parts.
    pub(super) fn subscript(&self, id: VariableId) -> Option<&Text> {
        self.process.as_ref().filter(|_| self.generator.names.variables[id].per_process)
    }

    /// This process's value of a variable at the start of the step.
    pub(super) fn read(&self, id: VariableId) -> Text {
        subscripted(self.generator.name(id), self.subscript(id))
    }

    /// The translated name of a label that is known to exist.
    pub(super) fn label(&self, label: &'a Name) -> &'a str {
        self.generator.names.label(self.index, &label.text).unwrap_or(&label.text)
    }

    pub(super) fn first_label(&self) -> &'a str {
        self.label(&self.routine.labels().next().expect("every body starts with a label").name)
    }

    pub(super) fn goto_target(&self, target: &Name) -> Result<&'a str> {
        if target.as_str() == DONE {
            return Ok(DONE);
        }
        self.generator.names.label(self.index, &target.text).ok_or_else(|| {
            let hint = "`goto` takes a label of the same process or procedure, or `Done`";
            fault(format!("unknown label `{}`", target.text), target.span, hint)
        })
    }

    pub(super) fn routine_action(&self) -> Text {
        self.action(self.generator.names.routine(self.routine), &self.routine.name)
    }

    pub(super) fn label_action(&self, label: &'a Name) -> Text {
        self.action(self.label(label), label)
    }

    pub(super) fn label_actions(&self) -> impl Iterator<Item = Text> {
        steps(&self.routine.body).into_iter().map(|step| self.label_action(step.label))
    }

    fn action(&self, translated: &str, name: &Name) -> Text {
        let action =
            match self.process.clone().filter(|_| self.takes_self || self.routine.is_procedure()) {
                Some(process) => Text::from(translated) + process.parenthesised(),
                None => Text::from(translated),
            };
        action.written_at(name.span)
    }
}

pub(super) fn subscripted(name: Text, subscript: Option<&Text>) -> Text {
    match subscript {
        Some(subscript) => name + "[" + subscript.clone() + "]",
        None => name,
    }
}

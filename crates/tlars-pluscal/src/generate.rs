//! Writes the translation, with the reference translator's definitions in the reference's order.
//!
//! The likeness goes down to the tokens. TLC orders strings by where they first appear and counts
//! states by the shape of `Next`.

mod call;
mod init;
mod outline;
mod scope;
mod spec;
mod step;

use std::collections::HashSet;

use tlars_syntax::Diagnostic;

use crate::ast::{Algorithm, Binding, DEFAULT_VALUE, Kind, Relation, Role, Routine, Statement};
use crate::code::Code;
use crate::error::Result;
use crate::names::{Names, VariableId};
use crate::options::Options;
use crate::recursion::restoring_procedures;
use crate::text::Text;
use crate::units::DEFINE_COMMENT;
use scope::Scope;

const DONE: &str = "Done";
/// The room left for what precedes a list that is filled to the line's width.
const LIST_MARGIN: usize = 30;

pub(crate) struct Generator<'a> {
    algorithm: &'a Algorithm,
    options: &'a Options,
    code: &'a Code<'a>,
    pub names: Names,
    has_pc: bool,
    /// The procedures whose tail calls restore their parameters.
    restoring: HashSet<usize>,
}

impl<'a> Generator<'a> {
    /// Takes an algorithm whose macros are expanded and whose labels are complete.
    pub(crate) fn new(
        algorithm: &'a Algorithm,
        options: &'a Options,
        code: &'a Code<'a>,
    ) -> Result<Self> {
        let has_pc = options.keeps_pc || needs_pc(algorithm);
        let names = Names::new(algorithm, has_pc)?;
        let restoring = restoring_procedures(algorithm);
        Ok(Generator { algorithm, options, code, names, has_pc, restoring })
    }

    pub(crate) fn translation(&self) -> Result<Text, Vec<Diagnostic>> {
        let mut units = self.declarations();
        units.push(self.init()?);
        let mut errors = Vec::new();
        for index in 0..self.algorithm.routines.len() {
            match self.routine(index) {
                Ok(definitions) => units.extend(definitions),
                Err(error) => errors.push(error),
            }
        }
        units.extend(self.behavior());
        if errors.is_empty() { Ok(Text::paragraphs(units)) } else { Err(errors) }
    }

    fn declarations(&self) -> Vec<Text> {
        let Algorithm { globals, definitions, routines, .. } = self.algorithm;
        let (all, global) = (self.names.variables.len(), self.names.global_count);
        let mut head: Vec<_> = self.names.renamings.iter().map(Text::from).collect();
        let mut declared = globals.iter().chain(routines.iter().flat_map(Routine::variables));
        if declared.any(|declaration| declaration.initial.is_none()) {
            head.push(Text::from("CONSTANT ") + DEFAULT_VALUE);
        }

        // The definitions must see the global variables and must not see the local ones.
        let early = if definitions.is_empty() { all } else { global };
        head.extend(self.variables(0..early));
        let mut units = Vec::from_iter((!head.is_empty()).then(|| Text::lines(head)));
        if !definitions.is_empty() {
            units.push(Text::from(DEFINE_COMMENT).hang(0, definitions.clone()));
        }
        units.extend(self.variables(early..all));
        units.push(Text::from("vars == ") + self.tuple(0..all));

        let sets = self.processes().map(|(_, identity)| match identity.relation {
            Relation::Equal => Text::from("{") + identity.value.clone() + "}",
            Relation::In => identity.value.clone().parenthesised(),
        });
        if self.algorithm.has_processes() {
            units.push(Text::from("ProcSet == ") + self.filled(sets, " \\cup "));
        }
        units
    }

    fn variables(&self, ids: std::ops::Range<VariableId>) -> Option<Text> {
        let keyword = if ids.len() == 1 { "VARIABLE " } else { "VARIABLES " };
        (!ids.is_empty()).then(|| Text::from(keyword) + self.variable_list(ids))
    }

    /// An action for each label, and their disjunction under the routine's name.
    fn routine(&self, index: usize) -> Result<Vec<Text>> {
        let routine = &self.algorithm.routines[index];
        let scope = Scope::of(self, index);
        if !self.has_pc {
            let body = scope.loop_without_pc(&routine.body[0])?;
            let head = match routine.role {
                Role::Main => Text::from("Next"),
                _ => scope.routine_action(),
            };
            return Ok(vec![head + " == " + body]);
        }
        let mut definitions = scope.actions()?;
        if !matches!(routine.role, Role::Main) {
            let steps = self.filled(scope.label_actions(), " \\/ ");
            let steps = steps.written_at(routine.name.span);
            definitions.push(scope.routine_action() + " == " + steps);
        }
        Ok(definitions)
    }

    fn processes(&self) -> impl Iterator<Item = (usize, &'a Binding)> + use<'a> {
        let routines = self.algorithm.routines.iter().enumerate();
        routines.filter_map(|(index, routine)| Some((index, routine.identity()?)))
    }

    fn name(&self, id: VariableId) -> Text {
        Text::from(&self.names.variables[id].name.text)
    }

    fn variable_list(&self, ids: impl Iterator<Item = VariableId>) -> Text {
        let declared = |id| self.name(id).written_at(self.names.variables[id].name.span);
        self.filled(ids.map(declared), ", ")
    }

    fn tuple(&self, ids: impl Iterator<Item = VariableId>) -> Text {
        Text::from("<< ") + self.filled(ids.map(|id| self.name(id)), ", ") + " >>"
    }

    fn filled(&self, items: impl IntoIterator<Item = Text>, separator: &str) -> Text {
        Text::filled(items, separator, self.options.line_width - LIST_MARGIN)
    }
}

/// `pc` is left out when each process only ever repeats one step.
fn needs_pc(algorithm: &Algorithm) -> bool {
    let repeats_one_step = |routine: &Routine| {
        endless_loop(routine).is_some_and(|statement| !statement.can_end_step())
            && routine.labels().all(|label| label.modifier.is_none())
    };
    !algorithm.routines.iter().all(repeats_one_step)
}

/// The `while (TRUE)` that is the whole body of a process or of the algorithm.
fn endless_loop(routine: &Routine) -> Option<&Statement> {
    let [statement] = routine.body.as_slice() else { return None };
    (!routine.is_procedure() && statement.is_while(&["TRUE"])).then_some(statement)
}

/// Whether the translation speaks of termination at all.
fn may_terminate(algorithm: &Algorithm) -> bool {
    let stops =
        |one: &Statement| matches!(&one.kind, Kind::Goto(target) if target.as_str() == DONE);
    algorithm.statements().any(stops)
        || algorithm.routines.iter().all(|routine| endless_loop(routine).is_none())
}

fn string(text: &str) -> Text {
    Text::from(format!("\"{text}\""))
}

/// A conjunction, without a bullet if there is one conjunct.
fn conjunction(mut conjuncts: Vec<Text>) -> Text {
    if conjuncts.len() == 1 { conjuncts.remove(0) } else { Text::list("/\\ ", conjuncts) }
}

//! Which process of a PlusCal algorithm takes a step.

use std::sync::Arc;

use tlars_eval::{Action, Program};
use tlars_model::{Model, Process};
use tlars_operators::Brief;
use tlars_value::Value;

pub(super) struct Processes<'a> {
    declared: &'a [Process],
    /// The column of `pc`, which an algorithm whose processes only loop does without.
    counter: Option<usize>,
}

impl<'a> Processes<'a> {
    pub(super) fn new(model: &'a Model, program: &Program) -> Self {
        let declared = model.algorithm.as_ref().map_or(&[][..], |it| &it.processes);
        Self { declared, counter: program.variables().iter().position(|name| &**name == "pc") }
    }

    /// Each identifier, with the declaration that holds its first label.
    pub(super) fn at_start(&self, initial: &[Value]) -> Vec<(Value, &'a Process)> {
        let counters = self.counter.and_then(|column| initial[column].as_function());
        let declared = |(id, label): (Value, Value)| Some((id, self.with_action(label.as_str()?)?));
        counters.iter().flat_map(|counters| counters.points()).filter_map(declared).collect()
    }

    /// Such as `Worker = 2`.
    pub(super) fn taking(
        &self,
        action: &Action,
        started: &[(Value, &Process)],
    ) -> Option<Arc<str>> {
        let own = self.with_action(&action.definition);
        let is_own = |process: &Process| own.is_some_and(|own| own.name == process.name);
        let found = started.iter().find(|&&(id, process)| match action.arguments[..] {
            [argument] => argument == id,
            _ => is_own(process),
        });
        Some(match (found, &action.arguments[..]) {
            (Some(&(id, process)), _) => name(id, process),
            (None, &[id]) => name(id, own?),
            (None, _) => own?.name.as_str().into(),
        })
    }

    fn with_action(&self, name: &str) -> Option<&'a Process> {
        let has = |it: &&Process| it.name == name || it.labels.iter().any(|label| label == name);
        self.declared.iter().find(has)
    }
}

pub(super) fn name(id: Value, process: &Process) -> Arc<str> {
    format!("{} = {}", process.name, Brief(id)).into()
}

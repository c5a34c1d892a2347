//! Which process of a PlusCal algorithm takes a step.

use std::sync::Arc;

use tlars_eval::{Action, Program};
use tlars_model::{Model, Process};
use tlars_operators::Brief;
use tlars_value::Value;

pub struct Processes<'a> {
    declared: &'a [Process],
    /// The column of `pc`, which an algorithm whose processes only loop does without.
    counter: Option<usize>,
    /// Each identifier, with its declaration.
    started: Vec<(Value, &'a Process)>,
}

impl<'a> Processes<'a> {
    pub fn new(model: &'a Model, program: &Program) -> Self {
        let declared = model.algorithm.as_ref().map_or(&[][..], |it| &it.processes);
        Self {
            declared,
            started: Vec::new(),
            counter: program.variables().iter().position(|name| &**name == "pc"),
        }
    }

    /// Learns each process's declaration from its first label.
    pub fn start_at(&mut self, initial: &[Value]) {
        let counters = self.counter.and_then(|column| initial[column].as_function());
        let declared = |(id, label): (Value, Value)| Some((id, self.with_action(label.as_str()?)?));
        self.started = counters.iter().flat_map(|it| it.points()).filter_map(declared).collect();
    }

    /// Such as `process Worker = 2`.
    pub(crate) fn name(&self, id: Value) -> String {
        let known = self.started.iter().find(|process| process.0 == id);
        format!("process {}", known.map_or_else(|| Brief(id).to_string(), |it| named(id, it.1)))
    }

    pub fn taking(&self, action: &Action) -> Option<Arc<str>> {
        let own = self.with_action(&action.definition);
        let found = self.started.iter().find(|&&(id, process)| match action.arguments[..] {
            [argument] => argument == id,
            _ => own.is_some_and(|own| own.name == process.name),
        });
        Some(match (found, &action.arguments[..]) {
            (Some(&(id, process)), _) => named(id, process).into(),
            (None, &[id]) => named(id, own?).into(),
            (None, _) => own?.name.as_str().into(),
        })
    }

    fn with_action(&self, name: &str) -> Option<&'a Process> {
        let has = |it: &&Process| it.name == name || it.labels.iter().any(|label| label == name);
        self.declared.iter().find(has)
    }
}

fn named(id: Value, process: &Process) -> String {
    format!("{} = {}", process.name, Brief(id))
}

//! Which process takes a step. PlusCal says so; in plain TLA+ an action's first argument may.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;
use tlars_eval::Program;
use tlars_value::View;

use crate::report::{Action, escaped};

/// More numbers or strings than this are taken for data.
const FEW: usize = 8;

#[derive(Default)]
pub(super) struct Lanes<'a> {
    /// The definitions whose first argument ranges over the few values that most of them share.
    definitions: Vec<&'a str>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let mut ranges: HashMap<&str, BTreeSet<u64>> = HashMap::new();
        for action in program.actions() {
            if let Some(first) = action.arguments.first() {
                ranges.entry(&action.definition).or_default().insert(first.bits());
            }
        }
        let few = ranges.into_iter().filter(|(_, range)| (2..=FEW).contains(&range.len()));
        let sharing = few.map(|(definition, range)| (range, definition)).into_group_map();
        let most = sharing.into_values().filter(|it| it.len() > 1).max_set_by_key(Vec::len);
        Self { definitions: most.into_iter().exactly_one().unwrap_or_default() }
    }

    pub(super) fn process(&self, action: &Action) -> Option<String> {
        action.process.as_deref().map(str::to_owned).or_else(|| self.by_argument(action))
    }

    fn by_argument(&self, action: &Action) -> Option<String> {
        let first = action.first_argument?;
        let is_process = match first.view() {
            View::ModelValue(_) => true,
            View::Int(_) | View::String(_) => self.definitions.contains(&&*action.definition),
            _ => false,
        };
        is_process.then(|| escaped(first))
    }
}

//! Every value of the page, each once.
//!
//! A value refers to its parts by index. So a state costs only what is new in it, and the page
//! finds what a step changed by comparing indices.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;
use serde::Serialize;
use tlars_check::Code;
use tlars_eval::Program;
use tlars_value::Prefix;

use crate::report::{Binding, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct ValueId(usize);

#[derive(Default, Serialize)]
#[serde(transparent)]
pub(super) struct Values {
    entries: IndexSet<Entry>,
    /// These two spare walking through a large value again for each state that has it.
    #[serde(skip)]
    by_address: HashMap<*const Value, ValueId>,
    #[serde(skip)]
    by_bits: HashMap<u64, ValueId>,
}

/// A domain is the set of the keys, in the order of the items. A record's are bare names.
#[derive(PartialEq, Eq, Hash, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Entry {
    Set {
        items: Vec<ValueId>,
    },
    Sequence {
        items: Vec<ValueId>,
    },
    Record {
        domain: ValueId,
        items: Vec<ValueId>,
    },
    Function {
        domain: ValueId,
        items: Vec<ValueId>,
    },
    /// As TLA+.
    #[serde(untagged)]
    Atom(String),
}

impl Values {
    /// A state of a trace, as a record. The bindings must outlive this table.
    pub(super) fn bindings(&mut self, bindings: &[Binding]) -> ValueId {
        let shared = |Binding { value, .. }: &Binding| {
            let known = self.by_address.get(&Arc::as_ptr(value)).copied();
            let id = known.unwrap_or_else(|| self.value(value));
            self.by_address.insert(Arc::as_ptr(value), id);
            id
        };
        let items = bindings.iter().map(shared).collect();
        self.record(bindings.iter().map(|binding| &*binding.name), items)
    }

    /// A state of the search, as a record.
    pub(super) fn state(&mut self, program: &Program, state: &[Code]) -> ValueId {
        let shared = |value: tlars_value::Value| {
            let known = self.by_bits.get(&value.bits()).copied();
            let id = known.unwrap_or_else(|| self.value(&value.into()));
            self.by_bits.insert(value.bits(), id);
            id
        };
        let items = program.values(state).into_iter().map(shared).collect();
        self.record(program.variables().iter().map(|name| &**name), items)
    }

    fn value(&mut self, value: &Value) -> ValueId {
        let entry = match value {
            Value::Set(items) => Entry::Set { items: self.all(items) },
            Value::Sequence(items) => Entry::Sequence { items: self.all(items) },
            Value::Function(points) => {
                let keys = || points.iter().map(|(key, _)| key);
                let items = self.all(points.iter().map(|(_, item)| item));
                let first = value.notation().and_then(|mut it| it.parts.next());
                if let Some((Prefix::Field(..), _)) = first {
                    return self.record(keys().filter_map(Value::as_str), items);
                }
                let domain = Entry::Set { items: self.all(keys()) };
                Entry::Function { domain: self.insert(domain), items }
            }
            _ => Entry::Atom(value.to_string()),
        };
        self.insert(entry)
    }

    fn all<'a>(&mut self, values: impl IntoIterator<Item = &'a Value>) -> Vec<ValueId> {
        values.into_iter().map(|value| self.value(value)).collect()
    }

    fn record<'a>(&mut self, names: impl Iterator<Item = &'a str>, items: Vec<ValueId>) -> ValueId {
        let names = names.map(|name| self.insert(Entry::Atom(name.to_owned()))).collect();
        let domain = self.insert(Entry::Set { items: names });
        self.insert(Entry::Record { domain, items })
    }

    fn insert(&mut self, entry: Entry) -> ValueId {
        ValueId(self.entries.insert_full(entry).0)
    }
}

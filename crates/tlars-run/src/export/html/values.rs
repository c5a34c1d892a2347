//! Every value of the page, each once.
//!
//! A value refers to its parts by index. So a state costs only what is new in it, and the page
//! finds what a step changed by comparing indices.

use std::collections::HashMap;

use indexmap::IndexSet;
use serde::Serialize;
use tlars_check::Code;
use tlars_eval::Program;
use tlars_value::{Notation, Prefix, Value, View};

use crate::report::{MAX_DEPTH, escaped};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct ValueId(usize);

#[derive(Default, Serialize)]
#[serde(transparent)]
pub(super) struct Values {
    entries: IndexSet<Entry>,
    /// By value and depth. It spares walking through a large one again for each state that has it.
    #[serde(skip)]
    known: HashMap<(Value, usize), ValueId>,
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
    /// A state of the search, as a record.
    pub(super) fn state(&mut self, program: &Program, state: &[Code]) -> ValueId {
        self.record(program.variables().iter().map(|name| &**name).zip(program.values(state)), 0)
    }

    /// `depth` is that of the fields.
    pub(super) fn record<'a>(
        &mut self,
        fields: impl Iterator<Item = (&'a str, Value)>,
        depth: usize,
    ) -> ValueId {
        let field =
            |(name, it): (&str, _)| (self.insert(Entry::Atom(name.into())), self.value(it, depth));
        let (names, items) = fields.map(field).unzip();
        let domain = self.insert(Entry::Set { items: names });
        self.insert(Entry::Record { domain, items })
    }

    fn value(&mut self, value: Value, depth: usize) -> ValueId {
        let known = self.known.get(&(value, depth)).copied();
        let id = known.unwrap_or_else(|| self.take_apart(value, depth + 1));
        *self.known.entry((value, depth)).or_insert(id)
    }

    fn take_apart(&mut self, value: Value, depth: usize) -> ValueId {
        let mut all = |parts: &[Value]| parts.iter().map(|&it| self.value(it, depth)).collect();
        let first = Notation::of(value).and_then(|mut it| it.parts.next());
        let entry = match (value.view(), first) {
            _ if depth > MAX_DEPTH => Entry::Atom(escaped(value)),
            (View::Set(set), _) => Entry::Set { items: all(&set) },
            (View::Function(record), Some((Prefix::Field(..), _))) => {
                let fields = record.points().filter_map(|(name, it)| Some((name.as_str()?, it)));
                return self.record(fields, depth);
            }
            (View::Function(function), _) => {
                match (function.explicit_domain(), all(function.values())) {
                    (Some(keys), items) => {
                        Entry::Function { domain: self.value(keys.value(), depth - 1), items }
                    }
                    (None, items) => Entry::Sequence { items },
                }
            }
            _ => Entry::Atom(escaped(value)),
        };
        self.insert(entry)
    }

    fn insert(&mut self, entry: Entry) -> ValueId {
        ValueId(self.entries.insert_full(entry).0)
    }
}

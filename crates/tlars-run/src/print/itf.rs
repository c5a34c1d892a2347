//! The Informal Trace Format, which comes from Apalache and Quint.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::{Serialize, Serializer};
use tlars_value::{Value, View};
use typed_json::json;

use super::json::Joined;
use crate::report::{MAX_DEPTH, Report, State};

const PYTHON_KEYWORDS: &str = "False None True and as assert async await break class continue def \
    del elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";

/// Whether a key can be a record's field. A function with any other key is a `#map`.
type IsField = fn(&str) -> bool;

#[derive(Clone, Copy)]
struct Encoded {
    value: Value,
    is_field: IsField,
    depth: usize,
}

/// The trace that decides the report's verdict, if there is one.
pub(crate) fn trace(report: &Report) -> Option<impl Serialize> {
    let (trace, description) = match report.trace() {
        Some(trace) => (trace, report.headline()),
        None => {
            let witness = report.witnesses.iter().min_by_key(|witness| !witness.is_typed)?;
            (&witness.trace, witness.headline.clone())
        }
    };
    let bindings = trace.states.iter().flat_map(|state| &state.bindings);
    let states = trace.states.iter().enumerate().map(|(index, state)| {
        let action = state.action.as_ref().map(|action| &*action.name);
        let first = json!({ "#meta": { "index": index, "action": action } });
        Joined { first, rest: values(state, is_identifier) }
    });
    let source = report.spec.to_string_lossy();
    let first = json!({
        "#meta": { "format": "ITF", "source": source, "description": description },
        "vars": bindings.map(|binding| &*binding.name).unique().collect_vec(),
        "states": states.collect_vec(),
    });
    Some(Joined { first, rest: trace.lasso.as_ref().map(|lasso| json!({ "loop": lasso.start })) })
}

/// Readers of ITF make a record's fields into names of their own language.
fn is_identifier(key: &str) -> bool {
    key.starts_with(|first: char| first.is_ascii_alphabetic())
        && key.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
        && !PYTHON_KEYWORDS.split(' ').any(|keyword| keyword == key)
}

pub(super) fn values(state: &State, is_field: IsField) -> IndexMap<&str, impl Serialize> {
    state
        .bindings
        .iter()
        .map(|it| (&*it.name, Encoded { value: it.value, is_field, depth: 0 }))
        .collect()
}

impl Serialize for Encoded {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let part = |value| Self { value, depth: self.depth + 1, ..*self };
        match self.value.view() {
            View::Bool(truth) => truth.serialize(out),
            View::Int(number) => out.collect_map([("#bigint", number.to_string())]),
            View::String(text) | View::ModelValue(text) => text.serialize(out),
            View::Set(set) if self.depth < MAX_DEPTH => {
                out.collect_map([("#set", set.iter().copied().map(part).collect_vec())])
            }
            View::Function(function) if self.depth < MAX_DEPTH => {
                let pairs = function.points().map(|(key, value)| (part(key), part(value)));
                if let Some(items) = function.as_sequence() {
                    out.collect_seq(items.iter().copied().map(part))
                } else if function.points().all(|it| it.0.as_str().is_some_and(self.is_field)) {
                    out.collect_map(pairs)
                } else {
                    out.collect_map([("#map", pairs.collect_vec())])
                }
            }
            _ => out.collect_map([("#unserializable", self.value.to_string())]),
        }
    }
}

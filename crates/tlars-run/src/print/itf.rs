//! The Informal Trace Format, which comes from Apalache and Quint.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::{Serialize, Serializer};
use typed_json::json;

use super::json::Joined;
use crate::report::{Report, State, Value};

const PYTHON_KEYWORDS: &str = "False None True and as assert async await break class continue def \
    del elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";

/// Whether a key can be a record's field. A function with any other key is a `#map`.
type IsField = fn(&str) -> bool;

struct Encoded<'a>(&'a Value, IsField);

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
    state.bindings.iter().map(|it| (&*it.name, Encoded(&it.value, is_field))).collect()
}

impl Serialize for Encoded<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let part = |it| Self(it, self.1);
        match self.0 {
            Value::Bool(truth) => truth.serialize(out),
            Value::Int(number) => out.collect_map([("#bigint", number.to_string())]),
            Value::String(text) | Value::Model(text) => text.serialize(out),
            Value::Set(items) => out.collect_map([("#set", items.iter().map(part).collect_vec())]),
            Value::Sequence(items) => out.collect_seq(items.iter().map(part)),
            Value::Function(points) => {
                let pairs = points.iter().map(|(key, value)| (part(key), part(value)));
                match points.iter().all(|(key, _)| key.as_str().is_some_and(self.1)) {
                    true => out.collect_map(pairs),
                    false => out.collect_map([("#map", pairs.collect_vec())]),
                }
            }
            Value::Symbolic(text) => out.collect_map([("#unserializable", text)]),
        }
    }
}

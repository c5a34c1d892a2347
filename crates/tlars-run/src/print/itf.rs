//! The Informal Trace Format, which comes from Apalache and Quint.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::report::{self, Report};

const PYTHON_KEYWORDS: &str = "False None True and as assert async await break class continue def \
    del elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";

#[derive(Serialize)]
pub(crate) struct Trace<'a> {
    #[serde(rename = "#meta")]
    meta: TraceMeta<'a>,
    vars: IndexSet<&'a str>,
    states: Vec<State<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    r#loop: Option<usize>,
}

#[derive(Serialize)]
struct TraceMeta<'a> {
    format: &'static str,
    source: Cow<'a, str>,
    description: String,
}

#[derive(Serialize)]
struct State<'a> {
    #[serde(rename = "#meta")]
    meta: StateMeta<'a>,
    #[serde(flatten)]
    values: IndexMap<&'a str, Value<'a>>,
}

#[derive(Serialize)]
struct StateMeta<'a> {
    index: usize,
    action: Option<&'a str>,
}

#[derive(Serialize)]
pub(super) enum Value<'a> {
    #[serde(rename = "#bigint")]
    Int(String),
    #[serde(rename = "#set")]
    Set(Vec<Self>),
    #[serde(rename = "#map")]
    Map(Vec<(Self, Self)>),
    #[serde(rename = "#unserializable")]
    Symbolic(&'a str),
    #[serde(untagged)]
    Bool(bool),
    #[serde(untagged)]
    String(&'a str),
    #[serde(untagged)]
    Sequence(Vec<Self>),
    #[serde(untagged)]
    Record(IndexMap<&'a str, Self>),
}

/// The trace that decides the report's verdict, if there is one.
pub(crate) fn trace(report: &Report) -> Option<Trace<'_>> {
    let (trace, description) = match report.trace() {
        Some(trace) => (trace, report.headline()),
        None => {
            let witness = report.witnesses.iter().min_by_key(|witness| !witness.is_typed)?;
            (&witness.trace, witness.headline.clone())
        }
    };
    let bindings = trace.states.iter().flat_map(|state| &state.bindings);
    let states = trace.states.iter().enumerate().map(|(index, state)| State {
        meta: StateMeta { index, action: state.action.as_ref().map(|action| &*action.name) },
        values: values(state, is_identifier),
    });
    let source = report.spec.to_string_lossy();
    Some(Trace {
        meta: TraceMeta { format: "ITF", source, description },
        vars: bindings.map(|binding| &*binding.name).collect(),
        states: states.collect(),
        r#loop: trace.lasso.as_ref().map(|lasso| lasso.start),
    })
}

/// The values of `--json`, in which any string is a field unless it could be one of the tags.
pub(super) fn json_values(state: &report::State) -> IndexMap<&str, Value<'_>> {
    values(state, |key| !key.starts_with('#'))
}

/// Whether a key can be a record's field. A function with any other key is a `#map`.
type IsField = fn(&str) -> bool;

/// Readers of ITF make a record's fields into names of their own language.
fn is_identifier(key: &str) -> bool {
    key.starts_with(|first: char| first.is_ascii_alphabetic())
        && key.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
        && !PYTHON_KEYWORDS.split(' ').any(|keyword| keyword == key)
}

fn values(state: &report::State, is_field: IsField) -> IndexMap<&str, Value<'_>> {
    state.bindings.iter().map(|it| (&*it.name, value(&it.value, is_field))).collect()
}

fn value(of: &report::Value, is_field: IsField) -> Value<'_> {
    let part = |it| value(it, is_field);
    match of {
        report::Value::Bool(truth) => Value::Bool(*truth),
        report::Value::Int(number) => Value::Int(number.to_string()),
        report::Value::String(text) | report::Value::Model(text) => Value::String(text),
        report::Value::Set(items) => Value::Set(items.iter().map(part).collect()),
        report::Value::Sequence(items) => Value::Sequence(items.iter().map(part).collect()),
        report::Value::Record(points) | report::Value::Function(points) => {
            let names = points.iter().map(|(key, _)| key.as_str().filter(|it| is_field(it)));
            let values = points.iter().map(|(_, it)| part(it));
            match names.collect::<Option<Vec<_>>>() {
                Some(names) => Value::Record(names.into_iter().zip(values).collect()),
                None => Value::Map(points.iter().map(|(key, _)| part(key)).zip(values).collect()),
            }
        }
        report::Value::Symbolic(text) => Value::Symbolic(text),
    }
}

//! The Informal Trace Format, which the tools of Apalache and Quint read.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::report::{self, Report};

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
    let trace = report.trace()?;
    let bindings = trace.states.iter().flat_map(|state| &state.bindings);
    let states = trace.states.iter().enumerate().map(|(index, state)| State {
        meta: StateMeta { index, action: state.action.as_ref().map(|action| &*action.name) },
        values: values(state),
    });
    let (source, description) = (report.spec.to_string_lossy(), report.headline());
    Some(Trace {
        meta: TraceMeta { format: "ITF", source, description },
        vars: bindings.map(|binding| &*binding.name).collect(),
        states: states.collect(),
        r#loop: trace.lasso.as_ref().map(|lasso| lasso.start),
    })
}

pub(super) fn values(state: &report::State) -> IndexMap<&str, Value<'_>> {
    state.bindings.iter().map(|it| (&*it.name, value(&it.value))).collect()
}

fn value(of: &report::Value) -> Value<'_> {
    match of {
        report::Value::Bool(truth) => Value::Bool(*truth),
        report::Value::Int(number) => Value::Int(number.to_string()),
        report::Value::String(text) | report::Value::Model(text) => Value::String(text),
        report::Value::Set(items) => Value::Set(items.iter().map(value).collect()),
        report::Value::Sequence(items) => Value::Sequence(items.iter().map(value).collect()),
        report::Value::Record(points) | report::Value::Function(points) => {
            // A field that starts with `#` would be read as one of the format's own tags.
            let names =
                points.iter().map(|(key, _)| key.as_str().filter(|it| !it.starts_with('#')));
            let values = points.iter().map(|(_, it)| value(it));
            match names.collect::<Option<Vec<_>>>() {
                Some(names) => Value::Record(names.into_iter().zip(values).collect()),
                None => Value::Map(points.iter().map(|(key, _)| value(key)).zip(values).collect()),
            }
        }
        report::Value::Symbolic(text) => Value::Symbolic(text),
    }
}

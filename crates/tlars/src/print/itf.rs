//! The Informal Trace Format, which the tools of Apalache and Quint read.

use serde_json::{Map, Value as Json, json};

use crate::report::{Ending, Report, Value};

/// The trace that decides the report's verdict, if there is one.
pub(crate) fn trace(report: &Report) -> Option<Json> {
    let trace = report.trace()?;
    let mut variables = Vec::new();
    let mut states = Vec::new();
    for (index, state) in trace.states.iter().enumerate() {
        let action = state.action.as_ref().map(|action| &*action.name);
        let meta = json!({ "index": index, "action": action });
        let mut fields = Map::from_iter([("#meta".to_owned(), meta)]);
        for binding in &state.bindings {
            if !variables.contains(&&*binding.name) {
                variables.push(&binding.name);
            }
            fields.insert(binding.name.to_string(), value(&binding.value));
        }
        states.push(Json::Object(fields));
    }
    let mut itf = json!({
        "#meta": {
            "format": "ITF",
            "source": report.spec.to_string_lossy(),
            "description": report.headline(),
        },
        "vars": variables,
    });
    itf["states"] = states.into();
    if let Some(lasso) = &trace.lasso {
        itf["loop"] = match lasso.ending {
            Ending::Stuttering => trace.states.len() - 1,
            Ending::BackTo { index, .. } => index,
        }
        .into();
    }
    Some(itf)
}

pub(crate) fn value(of: &Value) -> Json {
    let tagged = |tag: &str, content: Json| Json::from_iter([(tag, content)]);
    let pair = |key: Json, it: &Value| Json::Array(vec![key, value(it)]);
    match of {
        Value::Bool(truth) => (*truth).into(),
        Value::Int(number) => tagged("#bigint", number.to_string().into()),
        Value::String(text) | Value::Model(text) => (**text).into(),
        Value::Set(items) => tagged("#set", items.iter().map(value).collect()),
        Value::Sequence(items) => items.iter().map(value).collect(),
        // Such a field would be read as one of the format's own tags.
        Value::Record(fields) if fields.iter().any(|(name, _)| name.starts_with('#')) => {
            tagged("#map", fields.iter().map(|(name, it)| pair((**name).into(), it)).collect())
        }
        Value::Record(fields) => fields.iter().map(|(name, it)| (&**name, value(it))).collect(),
        Value::Function(points) => {
            tagged("#map", points.iter().map(|(key, it)| pair(value(key), it)).collect())
        }
        Value::Symbolic(text) => tagged("#unserializable", (**text).into()),
    }
}

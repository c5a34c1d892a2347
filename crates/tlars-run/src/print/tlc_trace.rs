//! A trace in the format of TLC's `-dumpTrace json`.

use serde_json::{Map, Value as Json, json};

use crate::report::{Action, Trace, Value};

pub(crate) fn of(trace: &Trace) -> Json {
    let states: Vec<Json> = (trace.states.iter().zip(1..))
        .map(|(state, number): (_, u64)| {
            let variables = state.bindings.iter().map(|it| (it.name.to_string(), value(&it.value)));
            json!([number, Map::from_iter(variables)])
        })
        .collect();
    let step =
        |from: usize, by: Option<&Action>, to: usize| json!([states[from], action(by), states[to]]);
    let mut steps: Vec<Json> =
        (1..states.len()).map(|to| step(to - 1, trace.states[to].action.as_deref(), to)).collect();
    if let Some(lasso) = trace.lasso.as_ref().filter(|lasso| !lasso.is_stuttering) {
        steps.push(step(states.len() - 1, lasso.action.as_deref(), lasso.start));
    }
    let variables: Vec<&str> = trace.states[0].bindings.iter().map(|it| &*it.name).collect();
    json!({ "counterexample": { "action": steps, "state": states }, "vars": variables })
}

fn action(action: Option<&Action>) -> Json {
    let Some(Action { definition, place, .. }) = action else {
        return json!({ "name": "Unknown" });
    };
    json!({
        "name": **definition,
        "location": {
            "beginLine": place.start.line,
            "beginColumn": place.start.column,
            "endLine": place.end.line,
            "endColumn": place.end.column,
            "module": *place.module,
        },
    })
}

fn value(shown: &Value) -> Json {
    match shown {
        Value::Bool(truth) => json!(truth),
        Value::Int(number) => json!(number),
        Value::String(text) | Value::Model(text) | Value::Symbolic(text) => json!(text),
        Value::Set(items) | Value::Sequence(items) => items.iter().map(value).collect(),
        Value::Function(fields) if fields.iter().all(|(name, _)| name.as_str().is_some()) => {
            fields.iter().filter_map(|(name, it)| Some((name.as_str()?, value(it)))).collect()
        }
        Value::Function(points) => {
            points.iter().map(|(key, it)| (key.to_string(), value(it))).collect()
        }
    }
}

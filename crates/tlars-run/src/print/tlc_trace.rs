//! A trace in the format of TLC's `-dumpTrace json`.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;
use serde_json::json;
use tlars_operators::Json;

use crate::report::{Action, Trace};

pub(crate) fn of(trace: &Trace) -> impl Serialize {
    let state = |index: usize| {
        let variables = trace.states[index].bindings.iter().map(|it| (&*it.name, Json(it.value)));
        (index + 1, variables.collect::<IndexMap<_, _>>())
    };
    let step = |from, by: Option<&Action>, to| (state(from), action(by), state(to));
    let count = trace.states.len();
    let mut steps =
        (1..count).map(|to| step(to - 1, trace.states[to].action.as_deref(), to)).collect_vec();
    if let Some(lasso) = trace.lasso.as_ref().filter(|lasso| !lasso.is_stuttering) {
        steps.push(step(count - 1, lasso.action.as_deref(), lasso.start));
    }
    typed_json::json!({
        "counterexample": { "action": steps, "state": (0..count).map(state).collect_vec() },
        "vars": trace.states[0].bindings.iter().map(|it| &*it.name).collect_vec(),
    })
}

fn action(action: Option<&Action>) -> serde_json::Value {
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

//! One self-contained page.
//!
//! The markup, style and scripts in `assets/` are the same for every model. All that comes from
//! the specification is in one JSON object, which the scripts turn into text nodes.

use std::collections::HashMap;
use std::io::{self, Write};

use indexmap::IndexSet;
use serde::Serialize;
use serde_json::{Value as Json, json};
use tlars_check::Code;
use tlars_syntax::{Sources, Span};

use super::graph::{Graph, Node};
use super::layout;
use crate::print::Style;
use crate::report::{Action, Report, Trace, Value, Verdict};

const MAX_STATES: usize = 2_000;
const MAX_EDGES: usize = 100_000;

const PAGE: &str = include_str!("../../assets/page.html");
const STYLE: &str = include_str!("../../assets/page.css");
const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("../../assets/dom.js"),
    include_str!("../../assets/values.js"),
    include_str!("../../assets/camera.js"),
    include_str!("../../assets/graph.js"),
    include_str!("../../assets/trace.js"),
    include_str!("../../assets/main.js"),
);

pub(super) fn write(out: &mut dyn Write, report: &Report, graph: Option<&Graph>) -> io::Result<()> {
    let (drawing, nodes) = match graph.map(|graph| (graph, drawable_nodes(graph))) {
        Some((graph, Ok(nodes))) => (drawing(graph, &nodes), nodes),
        Some((_, Err(reason))) => (json!({ "absent": reason }), Vec::new()),
        None => (json!({ "absent": "There is no graph, since no search was made." }), Vec::new()),
    };
    let mut traces = Traces {
        nodes: nodes.iter().map(|node| (&*node.state, node.number)).collect(),
        initial: graph.and_then(|graph| graph.program.initial_predicate()).map(|it| it.span),
        spans: IndexSet::new(),
    };
    let all_traces: Vec<Json> = (report.findings.iter())
        .filter_map(|finding| Some(traces.trace(&finding.headline, finding.trace.as_ref()?)))
        .collect();
    let data = json!({
        "model": report.spec.file_name().unwrap_or_default().to_string_lossy(),
        "tone": match report.verdict() {
            Verdict::Success => "success",
            Verdict::Violation | Verdict::Error | Verdict::Warned => "failure",
            Verdict::Incomplete | Verdict::StoppedBySpecification => "incomplete",
        },
        "verdict": report.headline(),
        "counts": counts(report),
        "traces": all_traces,
        "sources": Json::from_iter(traces.spans.iter().map(|&it| source(it, &report.sources))),
        "graph": drawing,
        "coverage": coverage(report),
        "messages": messages(report),
    });
    // Without a `<`, nothing can end the script element or open a comment in it.
    let data = data.to_string().replace('<', "\\u003c");
    // The data goes in last, so that it is never searched for a placeholder.
    let page = PAGE.replacen("/* style */", STYLE, 1).replacen("/* script */", SCRIPT, 1);
    out.write_all(page.replacen("/* report */", &data, 1).as_bytes())
}

fn counts(report: &Report) -> Vec<(&'static str, u64)> {
    let Some(counts) = report.counts() else { return Vec::new() };
    vec![
        ("distinct states", counts.distinct),
        ("generated", counts.generated),
        ("left on queue", counts.queued),
        ("depth", counts.depth),
    ]
}

fn coverage(report: &Report) -> Json {
    let rows = report.coverage.iter().map(|row| {
        let place = format!("{}, line {}", row.place.module, row.place.start.line);
        json!({ "name": *row.name, "place": place, "fired": row.fired, "found": row.found })
    });
    rows.collect()
}

fn messages(report: &Report) -> IndexSet<String> {
    let explanations = report.findings.iter().flat_map(|finding| &finding.diagnostics);
    let diagnostics = explanations.chain(&report.warnings);
    let mut messages: IndexSet<String> =
        diagnostics.map(|it| Style::default().diagnostic(it, &report.sources)).collect();
    if !report.findings.is_empty() {
        messages.extend(report.cut.as_ref().map(ToString::to_string));
    }
    messages
}

/// The whole lines that a span covers, as the user wrote them.
fn source(span: Span, sources: &Sources) -> Json {
    let span = sources.origin(span);
    let (text, range) = (sources.file_text(span.file), span.range());
    let start = text[..range.start].rfind('\n').map_or(0, |index| index + 1);
    let end = text[range.end..].find('\n').map_or(text.len(), |index| range.end + index);
    let line = sources.start(span).line;
    let file = sources.path(span.file).rsplit(['/', '\\']).next().unwrap_or_default();
    json!({ "place": format!("{file}, line {line}"), "line": line, "text": text[start..end] })
}

struct Traces<'a> {
    /// The number of each state that is drawn.
    nodes: HashMap<&'a [Code], usize>,
    initial: Option<Span>,
    /// Steps refer to the source of their action by its index here.
    spans: IndexSet<Span>,
}

#[derive(Serialize)]
struct TraceStep<'a> {
    action: String,
    source: Option<usize>,
    node: Option<usize>,
    variables: Vec<(&'a str, String)>,
}

impl Traces<'_> {
    fn trace(&mut self, title: &str, trace: &Trace) -> Json {
        let steps = trace.states.iter().enumerate().map(|(index, state)| TraceStep {
            action: state
                .action
                .as_ref()
                .map_or_else(|| trace.label(index), |it| it.name.to_string()),
            source: self.source(state.action.as_deref(), self.initial.filter(|_| index == 0)),
            node: self.nodes.get(&*state.codes).copied(),
            variables: state.bindings.iter().map(|it| (&*it.name, it.value.to_string())).collect(),
        });
        let steps: Vec<_> = steps.collect();
        let ending = trace.lasso.as_ref().map(|lasso| {
            let action = lasso.action.as_deref();
            let name = action.map_or("Stuttering", |action| &action.name);
            json!({ "index": lasso.start, "action": name, "source": self.source(action, None) })
        });
        json!({ "title": title, "steps": steps, "ending": ending })
    }

    fn source(&mut self, action: Option<&Action>, otherwise: Option<Span>) -> Option<usize> {
        let span = action.map(|action| action.place.span).or(otherwise)?;
        Some(self.spans.insert_full(span).0)
    }
}

/// All nodes, or a sentence on why the page has no graph.
fn drawable_nodes<'a>(graph: &Graph<'a>) -> Result<Vec<Node<'a>>, String> {
    let too_large = |size: String| {
        format!(
            "There is no graph, since {size}, too many to draw. Check a smaller model, or use \
             --dot to write the whole graph."
        )
    };
    match graph.len() {
        0 => return Err("There is no graph, since no state was found.".to_owned()),
        1..=MAX_STATES => {}
        states => {
            return Err(too_large(format!("the search found {states} states: over {MAX_STATES}")));
        }
    }
    let unreadable = |error| format!("There is no graph, since reading it failed: {error}.");
    let (mut nodes, mut edges) = (Vec::new(), 0);
    for node in graph.nodes().map_err(unreadable)? {
        let node = node.map_err(unreadable)?;
        edges += node.edges.len();
        if edges > MAX_EDGES {
            return Err(too_large(format!("the states have over {MAX_EDGES} edges")));
        }
        nodes.push(node);
    }
    Ok(nodes)
}

/// States share most of their values, so they refer to values and to actions by index.
#[derive(Serialize)]
struct DrawnState {
    level: u64,
    slot: f64,
    explored: bool,
    values: Vec<usize>,
    /// Each target, with its action.
    edges: Vec<(usize, usize)>,
}

fn drawing(graph: &Graph, nodes: &[Node]) -> Json {
    let (mut values, mut actions) = (IndexSet::new(), IndexSet::new());
    let mut value = |value| values.insert_full(Value::from(value).to_string()).0;
    let nodes = nodes.iter().zip(layout::slots(nodes)).map(|(node, slot)| DrawnState {
        level: node.level,
        slot,
        explored: node.is_explored,
        values: graph.program.values(&node.state).into_iter().map(&mut value).collect(),
        edges: node.edges.iter().map(|(to, it)| (*to, actions.insert_full(&*it.name).0)).collect(),
    });
    let (nodes, variables) = (Vec::from_iter(nodes), graph.program.variables());
    json!({ "nodes": nodes, "variables": variables, "values": values, "actions": actions })
}

//! One self-contained page.
//!
//! The markup, style and scripts in `assets/` are the same for every model. All that comes from
//! the specification is in one JSON object, which the scripts turn into text nodes.
//! `assets/report.d.ts` declares the types of this module for them.

mod cases;
mod drawing;
mod excerpts;
mod lanes;
mod neighbours;
mod overview;
mod values;

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use super::graph::Graph;
use crate::report::{Report, Verdict};
use cases::{Case, Cases};
use drawing::Drawing;
use excerpts::{Excerpts, Message};
use overview::Overview;
use values::Values;

/// A larger graph is also shown by its levels, and by what lies next to the trace.
const READABLE_STATES: usize = 300;

const PAGE: &str = include_str!("../../assets/page.html");
const STYLE: &str = concat!(
    include_str!("../../assets/page.css"),
    include_str!("../../assets/trace.css"),
    include_str!("../../assets/graph.css"),
);
const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("../../assets/dom.js"),
    include_str!("../../assets/values.js"),
    include_str!("../../assets/tree.js"),
    include_str!("../../assets/explanation.js"),
    include_str!("../../assets/summary.js"),
    include_str!("../../assets/camera.js"),
    include_str!("../../assets/graph.js"),
    include_str!("../../assets/neighbours.js"),
    include_str!("../../assets/steps.js"),
    include_str!("../../assets/trace.js"),
    include_str!("../../assets/main.js"),
);

#[derive(Serialize)]
struct Page<'a> {
    model: Cow<'a, str>,
    tone: Tone,
    verdict: String,
    /// What the verdict leaves unsaid.
    caveats: Vec<String>,
    counts: Vec<(&'static str, u64)>,
    overview: Overview<'a>,
    cases: Vec<Case<'a>>,
    doubts: Vec<Message<'a>>,
    warnings: Vec<Message<'a>>,
    graph: Drawing<'a>,
    /// How many states each level has. Empty if the graph can be read.
    levels: Vec<usize>,
    coverage: Vec<Coverage<'a>>,
    values: Values,
    excerpts: Excerpts<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Tone {
    Success,
    Failure,
    Incomplete,
}

#[derive(Serialize)]
struct Coverage<'a> {
    name: &'a str,
    place: String,
    fired: u64,
    found: u64,
}

pub(super) fn write(out: &mut dyn Write, report: &Report, graph: Option<&Graph>) -> io::Result<()> {
    // Without a `<`, nothing can end the script element or open a comment in it.
    let data = serde_json::to_string(&Page::new(report, graph))?.replace('<', "\\u003c");
    // The data goes in last, so that it is never searched for a placeholder.
    let page = PAGE.replacen("/* style */", STYLE, 1).replacen("/* script */", SCRIPT, 1);
    out.write_all(page.replacen("/* report */", &data, 1).as_bytes())
}

impl<'a> Page<'a> {
    fn new(report: &'a Report, graph: Option<&Graph<'a>>) -> Self {
        let (mut values, mut excerpts) = (Values::default(), Excerpts::new(&report.sources));
        let (drawing, nodes) = match report.traffic {
            Some(_) => (Drawing::of_shared_search(), Vec::new()),
            None => Drawing::of(graph, &mut values),
        };
        let unreadable = graph.filter(|it| it.len() > READABLE_STATES || nodes.is_empty());
        let cases = Cases::new(graph, unreadable, &nodes, &mut values, &mut excerpts).of(report);
        Self {
            model: report.spec.file_name().unwrap_or_default().to_string_lossy(),
            tone: match report.verdict() {
                Verdict::Success => Tone::Success,
                Verdict::Violation | Verdict::Error | Verdict::Warned => Tone::Failure,
                Verdict::Incomplete | Verdict::Unproved | Verdict::StoppedBySpecification => {
                    Tone::Incomplete
                }
            },
            verdict: report.headline(),
            caveats: caveats(report),
            counts: counts(report),
            overview: Overview::of(report),
            cases,
            doubts: report.doubts.iter().map(|it| excerpts.message(it)).collect(),
            warnings: report.warnings.iter().map(|it| excerpts.message(it)).collect(),
            graph: drawing,
            levels: unreadable.map(Graph::level_sizes).unwrap_or_default(),
            coverage: coverage(report),
            values,
            excerpts,
        }
    }
}

fn caveats(report: &Report) -> Vec<String> {
    let cut = report.cut.as_ref().map(ToString::to_string).filter(|it| *it != report.headline());
    let left_out = (report.findings_left_out > 0).then(|| {
        format!("Further violations, counted but not kept: {}.", report.findings_left_out)
    });
    cut.into_iter()
        .chain(left_out)
        .chain(report.unreduced.iter().map(ToString::to_string))
        .collect()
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

fn coverage(report: &Report) -> Vec<Coverage<'_>> {
    let rows = report.coverage.iter().map(|row| {
        let place = format!("{}, line {}", row.place.module, row.place.start.line);
        Coverage { name: &row.name, place, fired: row.fired, found: row.found }
    });
    rows.collect()
}

//! One self-contained page.
//!
//! The markup, style and scripts in `assets/` are the same for every model. All that comes from
//! the specification is in one JSON object, which the scripts turn into text nodes.
//! `assets/report.d.ts` declares and describes that object.

mod cases;
mod drawing;
mod excerpts;
mod lanes;
mod neighbours;
mod overview;
mod values;

use std::io::{self, Write};

use itertools::Itertools;
use serde::Serialize;
use tlars_eval::Program;
use typed_json::json;

use super::graph::Graph;
use crate::print::json::Joined;
use crate::report::{Report, Status};
use cases::Cases;
use excerpts::Excerpts;
use lanes::Lanes;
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

pub(super) fn write(
    out: &mut dyn Write,
    report: &Report,
    graph: Option<(&Graph, &Program)>,
) -> io::Result<()> {
    // Without a `<`, nothing can end the script element or open a comment in it.
    let data = serde_json::to_string(&page(report, graph))?.replace('<', "\\u003c");
    // The data goes in last, so that it is never searched for a placeholder.
    let page = PAGE.replacen("/* style */", STYLE, 1).replacen("/* script */", SCRIPT, 1);
    out.write_all(page.replacen("/* report */", &data, 1).as_bytes())
}

fn page<'a>(
    report: &'a Report,
    graph: Option<(&'a Graph, &'a Program)>,
) -> impl Serialize + use<'a> {
    let (mut values, mut excerpts) = (Values::default(), Excerpts::new(&report.sources));
    let drawable = drawing::nodes(report, graph);
    let nodes = drawable.as_deref().unwrap_or_default();
    let unreadable = graph.filter(|it| it.0.len() > READABLE_STATES || nodes.is_empty());
    let cases = Cases {
        nodes: nodes.iter().map(|node| node.state).zip(0..).collect(),
        lanes: graph.map(|it| Lanes::new(it.1)).unwrap_or_default(),
        program: unreadable.map(|it| it.1),
        states_left: neighbours::STATES_OF_PAGE,
        values: &mut values,
        excerpts: &mut excerpts,
    }
    .of(report);
    let drawn = graph.filter(|_| drawable.is_ok());
    let drawn = drawn.map(|(_, program)| drawing::of(program, nodes, &mut values));
    let tone = match report.verdict() {
        Status::Success => "success",
        Status::Violation | Status::Error | Status::Warned => "failure",
        Status::Incomplete | Status::Unproved | Status::StoppedBySpecification => "incomplete",
    };
    let cut = report.cut.iter().map(ToString::to_string).filter(|it| *it != report.headline());
    let left_out = (report.findings_left_out > 0).then(|| {
        format!("Further violations, counted but not kept: {}.", report.findings_left_out)
    });
    let caveats = cut.chain(left_out).chain(report.unreduced.iter().map(ToString::to_string));
    let counts = report.counts().into_iter().flat_map(|counts| {
        [
            ("distinct states", counts.distinct),
            ("generated", counts.generated),
            ("left on queue", counts.queued),
            ("depth", counts.depth),
        ]
    });
    let coverage = report.coverage.iter().map(|row| {
        let place = format!("{}, line {}", row.place.module, row.place.start.line);
        json!({ "name": &*row.name, "place": place, "fired": row.fired, "found": row.found })
    });
    json!({
        "model": report.spec.file_name().unwrap_or_default().to_string_lossy(),
        "tone": tone,
        "verdict": report.headline(),
        "caveats": caveats.collect_vec(),
        "counts": counts.collect_vec(),
        "overview": overview::of(report),
        "cases": cases,
        "doubts": excerpts.messages(&report.doubts),
        "warnings": excerpts.messages(&report.warnings),
        "graph": Joined { first: drawn, rest: drawable.err().map(|why| json!({ "absent": why })) },
        "levels": unreadable.map(|it| it.0.levels.clone()).unwrap_or_default(),
        "coverage": coverage.collect_vec(),
        "values": values,
        "excerpts": excerpts.all(),
    })
}

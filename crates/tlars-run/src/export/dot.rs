//! The state graph in Graphviz's language. States have the numbers that they have in a dump.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use tlars_syntax::printable;

use super::graph::{Discarded, Graph};

/// Graphviz refuses a string with 16 KiB on one line, and ignores an escaped line break.
const LONGEST_RUN: usize = 2000;
/// The size of Graphviz's colour scheme `dark28`.
const COLOURS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Left-aligned labels, and an edge for each action.
    Own,
    /// What scripts written for TLC's files expect.
    Tlc {
        has_colour: bool,
        /// Whether it also shows the steps that the constraints cut off.
        has_discarded: bool,
    },
}

pub(super) fn write(out: &mut dyn Write, graph: &Graph, dialect: Dialect) -> io::Result<()> {
    let (header, line_end, label_end) = match dialect {
        Dialect::Own => {
            let header = "digraph States {\nnode [shape=box,style=rounded,fontname=monospace]";
            (header, "\\l", "\\l")
        }
        Dialect::Tlc { .. } => {
            ("strict digraph DiskGraph {\nnode [shape=box,style=rounded]", "\\n", "")
        }
    };
    writeln!(out, "{header}")?;
    let has_colour = matches!(dialect, Dialect::Tlc { has_colour: true, .. });
    let has_discarded = matches!(dialect, Dialect::Tlc { has_discarded: true, .. });
    let (mut colours, mut outside) = (HashMap::new(), HashMap::new());
    for node in graph.nodes_with(has_discarded)? {
        let node = node?;
        let (id, label) = (node.number + 1, escape(&graph.text(&node.state), line_end));
        let style = match (node.level, node.is_explored) {
            (1, _) => ",style = filled",
            (_, false) => ",style = dashed",
            _ => "",
        };
        writeln!(out, "{id} [label=\"{label}{label_end}\"{style}];")?;
        let mut edges: Vec<_> = node.edges.iter().map(|&(to, action)| (to, action, "")).collect();
        let mut seen = HashSet::new();
        for Discarded { action, state, number } in node.discarded {
            let unused = graph.len() + outside.len();
            let target = number.unwrap_or_else(|| *outside.entry(state.clone()).or_insert(unused));
            if target == unused {
                let (id, label) = (target + 1, escape(&graph.text(&state), line_end));
                writeln!(out, "{id} [label=\"{label}\",style=\"filled\",fillcolor=lightyellow];")?;
            }
            if seen.insert((target, &action.name)) {
                edges.push((target, action, ",style=dotted"));
            }
        }
        for (target, action, style) in edges {
            let label = escape(&action.name, line_end);
            write!(out, "{id} -> {} [label=\"{label}\"{style}", target + 1)?;
            if has_colour {
                let unused = colours.len() % COLOURS + 1;
                let colour = colours.entry(&action.definition).or_insert(unused);
                write!(out, ",color=\"/dark28/{colour}\",fontcolor=\"/dark28/{colour}\"")?;
            }
            writeln!(out, "];")?;
        }
    }
    writeln!(out, "}}")
}

/// The inside of a quoted label that shows exactly `text`.
fn escape(text: &str, line_end: &str) -> String {
    let mut escaped = String::new();
    for (index, character) in printable(text).chars().enumerate() {
        if index > 0 && index % LONGEST_RUN == 0 {
            escaped.push_str("\\\n");
        }
        match character {
            '"' | '\\' => escaped.extend(['\\', character]),
            // Labels may hold HTML entities.
            '&' => escaped.push_str("&amp;"),
            '\n' => escaped.push_str(line_end),
            _ => escaped.push(character),
        }
    }
    escaped
}

//! The state graph in Graphviz's language. States have the numbers that they have in a dump.

use std::collections::HashMap;
use std::io::{self, Write};

use tlars_eval::Program;
use tlars_syntax::printable;

use super::graph::{Edge, Graph};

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

pub(super) fn write(
    out: &mut dyn Write,
    graph: &Graph,
    program: &Program,
    dialect: Dialect,
) -> io::Result<()> {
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
    for (number, text) in graph.texts()?.enumerate() {
        let style = match number < graph.levels[0] {
            true => ",style = filled",
            false if graph.explored[number] => "",
            false => ",style = dashed",
        };
        let label = escape(&text?, line_end);
        writeln!(out, "{} [label=\"{label}{label_end}\"{style}];", number + 1)?;
    }
    let mut colours = HashMap::new();
    let outside =
        graph.for_each_edge(program, |Edge { source, target, action, is_discarded }| {
            if is_discarded && !has_discarded {
                return Ok(());
            }
            let style = if is_discarded { ",style=dotted" } else { "" };
            let label = escape(&action.name, line_end);
            write!(out, "{} -> {} [label=\"{label}\"{style}", source + 1, target + 1)?;
            if has_colour {
                let unused = colours.len() % COLOURS + 1;
                let colour = colours.entry(&action.definition).or_insert(unused);
                write!(out, ",color=\"/dark28/{colour}\",fontcolor=\"/dark28/{colour}\"")?;
            }
            writeln!(out, "];")
        })?;
    for (id, text) in (graph.len() + 1..).zip(outside).filter(|_| has_discarded) {
        let label = escape(text, line_end);
        writeln!(out, "{id} [label=\"{label}\",style=\"filled\",fillcolor=lightyellow];")?;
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

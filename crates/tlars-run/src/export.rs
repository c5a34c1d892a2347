//! Files that show what was checked: a page, the state graph, every state, and the trace.
//!
//! They cost nothing unless they are asked for. Then a [`Graph`] observes the search, and they are
//! written after it.

mod dot;
mod graph;
mod html;
mod layout;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use tlars_eval::Program;
use tlars_world::{World, WriteMode, folder_of};

use crate::print::{itf, json, tlc_trace};
use crate::report::Report;
pub use dot::Dialect;
pub(crate) use graph::Graph;

/// A file that the user has asked for.
#[derive(Debug, Clone)]
pub struct Output {
    pub format: Format,
    pub path: PathBuf,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Html,
    Dot(Dialect),
    Dump,
    Itf,
    TlcTrace,
    /// What the specification prints. It is for the reporter to write.
    Printed,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Html => "the page",
            Self::Dot(_) => "the graph",
            Self::Dump => "the states",
            Self::Itf | Self::TlcTrace => "the trace",
            Self::Printed => "what is printed",
        }
    }

    /// Every such file starts with one of these. There are none if it may hold anything.
    pub(crate) fn openings(self) -> &'static [&'static str] {
        match self {
            Self::Html => &["<!doctype html>"],
            Self::Dot(_) => &["digraph ", "strict digraph "],
            Self::Dump => &["State 1:"],
            Self::Itf => &["{\n  \"#meta\":"],
            // TLC's versions put the fields in different orders.
            Self::TlcTrace => {
                &[r#"{"counterexample":"#, r#"{"vars":"#, r#"{"action":["#, r#"{"state":[["#]
            }
            Self::Printed => &[],
        }
    }
}

impl Output {
    /// Does nothing if the run has nothing to put in the file.
    pub(crate) fn write(
        &self,
        world: &dyn World,
        report: &Report,
        graph: Option<(&Graph, &Program)>,
    ) -> Option<io::Result<()>> {
        let save =
            |content: tlars_world::Content| world.write(&self.path, WriteMode::Replace, content);
        match self.format {
            Format::Html => Some(save(&|out| html::write(out, report, graph))),
            Format::Dot(dialect) => {
                graph.map(|(graph, program)| save(&|out| dot::write(out, graph, program, dialect)))
            }
            Format::Dump => graph.map(|(graph, _)| save(&|out| write_dump(out, graph))),
            Format::Itf => itf::trace(report).map(|trace| save(&|out| json::write(out, &trace))),
            Format::TlcTrace => report.trace().map(|trace| {
                world.create_folder(folder_of(&self.path))?;
                save(&|out| Ok(serde_json::to_writer(out, &tlc_trace::of(trace))?))
            }),
            Format::Printed => None,
        }
    }
}

fn write_dump(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    (1..)
        .zip(graph.texts()?)
        .try_for_each(|(number, it)| writeln!(out, "State {number}:\n{}\n", it?))
}

/// A state as TLC writes it: a variable a line, with bullets if the state has several.
pub fn conjunct(name: &str, value: impl Display, variables: usize) -> String {
    let bullet = if variables > 1 { "/\\ " } else { "" };
    format!("{bullet}{name} = {value}")
}

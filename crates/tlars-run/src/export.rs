//! Files that show what was checked: a page, the state graph, and every state.
//!
//! The search stores no edges, so these cost nothing unless they are asked for. They are written
//! after it, from its states and by generating their successors again.

mod dot;
mod graph;
mod html;
mod layout;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tlars_operators::write_atomically;
use tlars_syntax::Diagnostic;

use crate::report::Finding;
use crate::run::{Content, FinishedRun, Job, Output};
pub use dot::Dialect;
use graph::Graph;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Html,
    Dot(Dialect),
    Dump,
}

impl Format {
    fn content(self) -> Content {
        let (name, openings): (_, &[_]) = match self {
            Self::Html => ("the page", &["<!doctype html>"]),
            Self::Dot(_) => ("the graph", &["digraph ", "strict digraph "]),
            Self::Dump => ("the states", &["State 1:"]),
        };
        Content { name, openings }
    }
}

pub struct Exporter {
    files: Vec<(Format, Output)>,
    is_exporting: Arc<AtomicBool>,
}

impl Exporter {
    /// Takes the job before it runs, so that `Print` can be kept from repeating itself afterwards.
    pub fn new(files: Vec<(Format, PathBuf)>, job: &mut Job) -> Self {
        // A page does without the graph if there is none.
        job.wants_all_states = files.iter().any(|(format, _)| *format != Format::Html);
        let is_exporting = Arc::new(AtomicBool::new(false));
        let (is_quiet, printer) = (is_exporting.clone(), job.printer.clone());
        job.printer = Arc::new(move |text| {
            if !is_quiet.load(Ordering::Relaxed) {
                printer(text);
            }
        });
        let add = |(format, path): (Format, _)| (format, job.add_output(format.content(), path));
        Self { files: files.into_iter().map(add).collect(), is_exporting }
    }

    /// Each file that cannot be written becomes a finding of the run. Returns a caveat about the
    /// files, if there is one.
    pub fn write(self, run: &mut FinishedRun) -> Option<Diagnostic> {
        self.is_exporting.store(true, Ordering::Relaxed);
        let graph = Graph::of(run);
        let mut failures = Vec::new();
        for (format, output) in &self.files {
            let Some(path) = output.path_if_free() else { continue };
            let written = match (format, &graph) {
                (Format::Html, graph) => {
                    write_atomically(path, |out| html::write(out, &run.report, graph.as_ref()))
                }
                (Format::Dot(dialect), Some(graph)) => {
                    write_atomically(path, |out| dot::write(out, graph, *dialect))
                }
                (Format::Dump, Some(graph)) => write_atomically(path, |out| write_dump(out, graph)),
                // There was no search, and the report says why.
                (_, None) => Ok(()),
            };
            failures.extend(written.err().map(|error| Finding::unwritable(path, &error)));
        }
        let has_edges = self.files.iter().any(|(format, _)| *format != Format::Dump);
        let caveat = graph.filter(|_| has_edges).and_then(|graph| graph.caveat());
        run.report.findings.extend(failures);
        caveat
    }
}

fn write_dump(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    for number in 0..graph.len() {
        writeln!(out, "State {}:\n{}\n", number + 1, graph.text(&graph.state(number)?))?;
    }
    Ok(())
}

/// A state as TLC writes it: a variable a line, with bullets if the state has several.
pub fn conjunct(name: &str, value: impl Display, variables: usize) -> String {
    let bullet = if variables > 1 { "/\\ " } else { "" };
    format!("{bullet}{name} = {value}")
}

//! The state graph of a finished search, read a state at a time so that it need not fit in memory.

use std::collections::HashSet;
use std::io;

use tlars_check::{Code, Position, States, Successor, Successors, System, Worker};
use tlars_eval::{Action, Program};
use tlars_syntax::{Diagnostic, WarningCode};

use super::conjunct;
use crate::report::{Report, escape_controls};

pub(crate) struct Graph<'a> {
    pub(super) program: &'a Program,
    states: &'a States,
}

pub(super) struct Node<'a> {
    /// From zero, in the order of discovery.
    pub(super) number: usize,
    /// Initial states have level 1.
    pub(super) level: u64,
    pub(super) state: Vec<Code>,
    /// The number of each successor, once for each name of an action that leads to it.
    pub(super) edges: Vec<(usize, &'a Action)>,
    /// The successors that the constraints cut off, if they were asked for.
    pub(super) discarded: Vec<Discarded<'a>>,
    /// Whether the edges are all of its successors within the constraints.
    pub(super) is_explored: bool,
}

pub(super) struct Discarded<'a> {
    pub(super) action: &'a Action,
    pub(super) state: Vec<Code>,
    /// The state's number, if another step is known to reach it.
    pub(super) number: Option<usize>,
}

impl<'a> Graph<'a> {
    /// There is none if the run did not get as far as a search.
    pub(crate) fn of(
        report: &Report,
        program: Option<&'a Program>,
        states: Option<&'a States>,
    ) -> Option<Self> {
        report.counts()?;
        Some(Self { program: program?, states: states? })
    }

    pub(super) fn len(&self) -> usize {
        self.states.len()
    }

    pub(super) fn state(&self, number: usize) -> io::Result<Vec<Code>> {
        self.states.get(number).map_err(io::Error::other)
    }

    pub(super) fn level_sizes(&self) -> Vec<usize> {
        self.states.level_sizes()
    }

    pub(super) fn text(&self, state: &[Code]) -> String {
        let names = self.program.variables();
        let bindings = names.iter().zip(self.program.values(state));
        let lines = bindings.map(|(name, value)| conjunct(name, value, names.len()));
        escape_controls(lines.collect::<Vec<_>>().join("\n"))
    }

    pub(super) fn nodes(&self) -> io::Result<impl Iterator<Item = io::Result<Node<'a>>>> {
        self.nodes_with(false)
    }

    pub(super) fn nodes_with(
        &self,
        has_discarded: bool,
    ) -> io::Result<impl Iterator<Item = io::Result<Node<'a>>>> {
        let program = self.program;
        let index = self.states.index().map_err(io::Error::other)?;
        let mut worker = program.worker();
        if has_discarded {
            worker.take_discarded();
        }
        let mut successors = Successors::new(program.shape());
        Ok((0..self.len()).map(move |number| {
            let (state, level) = (self.state(number)?, self.states.level(number));
            let position = Position { level, ..Position::default() };
            successors.clear();
            // The specification may well make no sense past a violation.
            let mut is_explored = self.states.was_expanded(number)
                && worker.successors(&state, &position, &mut successors).is_ok();
            let (mut edges, mut seen) = (Vec::new(), HashSet::new());
            for successor in successors.iter() {
                let (target, action) = match successor {
                    Successor::State { action, key, .. } => (index.number(key), action),
                    Successor::Unchanged { action } => (Some(number), action),
                    Successor::Discarded { .. } => continue,
                };
                let action = &program.actions()[action.0 as usize];
                is_explored &= target.is_some();
                let target = target.filter(|&target| seen.insert((target, &action.name)));
                edges.extend(target.map(|target| (target, action)));
            }
            let discarded = if has_discarded { worker.take_discarded() } else { Vec::new() };
            let discarded = (discarded.into_iter())
                .map(|(action, state)| Discarded {
                    action: &program.actions()[action.0 as usize],
                    // Under a view or a symmetry, the index knows only keys.
                    number: program
                        .shape()
                        .key_columns
                        .map_or_else(|| index.number(&state), |_| None),
                    state,
                })
                .collect();
            Ok(Node { number, level, state, edges, discarded, is_explored })
        }))
    }

    /// Why the edges might not be those that the search followed.
    pub(crate) fn caveat(&self) -> Option<Diagnostic> {
        self.program.shape().sequential.then(|| {
            Diagnostic::warning(WarningCode::UnrepeatableGraph, "the edges of the graph may differ from the steps that were checked")
                .help("they are generated again after the search, and this model depends on more than its state")
        })
    }
}

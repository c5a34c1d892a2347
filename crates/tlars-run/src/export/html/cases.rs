//! The findings and the witnesses, of which the page shows one at a time.

use std::collections::HashMap;

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Serialize;
use tlars_check::Code;
use tlars_syntax::Span;

use super::excerpts::{ExcerptId, Excerpts, Message, Reason};
use super::lanes::Lanes;
use super::neighbours::{Neighbourhood, Surveyor};
use super::values::{ValueId, Values};
use crate::export::graph::{Graph, Node};
use crate::report::{self, Action, Finding, Kind, Report, Witness};

#[derive(Default, Serialize)]
pub(super) struct Case<'a> {
    headline: &'a str,
    is_witness: bool,
    messages: Vec<Message<'a>>,
    reasons: Vec<Reason<'a>>,
    /// A heading and its notes.
    fairness: Option<(&'static str, Vec<String>)>,
    trace: Option<Trace<'a>>,
}

#[derive(Serialize)]
struct Trace<'a> {
    labels: IndexSet<Label>,
    steps: Vec<Step>,
    /// The step back to the start of a loop.
    ending: Option<Ending>,
    neighbourhood: Option<Neighbourhood<'a>>,
}

/// What took a step. A long trace has few of these.
#[derive(PartialEq, Eq, Hash, Serialize)]
struct Label {
    action: String,
    process: Option<String>,
    excerpt: Option<ExcerptId>,
}

#[derive(Serialize)]
struct Step {
    label: usize,
    state: ValueId,
    /// Its place in the drawing.
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<usize>,
}

#[derive(Serialize)]
struct Ending {
    label: usize,
    start: usize,
    is_stuttering: bool,
}

pub(super) struct Cases<'a, 'page> {
    /// The number of each state that is drawn.
    nodes: HashMap<&'page [Code], usize>,
    initial: Option<Span>,
    lanes: Lanes<'a>,
    surveyor: Option<Surveyor<'a>>,
    values: &'page mut Values,
    excerpts: &'page mut Excerpts<'a>,
}

impl<'a, 'page> Cases<'a, 'page> {
    /// Traces get their neighbours if there is an `unreadable` graph.
    pub(super) fn new(
        graph: Option<&Graph<'a>>,
        unreadable: Option<&Graph<'a>>,
        nodes: &'page [Node],
        values: &'page mut Values,
        excerpts: &'page mut Excerpts<'a>,
    ) -> Self {
        Self {
            nodes: nodes.iter().map(|node| (&*node.state, node.number)).collect(),
            initial: graph.and_then(|graph| graph.program.initial_predicate()).map(|it| it.span),
            lanes: graph.map(|graph| Lanes::new(graph.program)).unwrap_or_default(),
            surveyor: unreadable.map(|graph| Surveyor::new(graph.program)),
            values,
            excerpts,
        }
    }

    pub(super) fn of(mut self, report: &'a Report) -> Vec<Case<'a>> {
        let mut cases: Vec<_> = report.findings.iter().map(|it| self.finding(it)).collect();
        let typed_first = report.witnesses.iter().sorted_by_key(|witness| !witness.is_typed);
        cases.extend(typed_first.map(|it| self.witness(it)));
        cases
    }

    fn finding(&mut self, finding: &'a Finding) -> Case<'a> {
        let lasso = finding.trace.as_ref().and_then(|trace| trace.lasso.as_ref());
        let fair = lasso.filter(|it| it.decided_by.is_none() && !it.fairness.is_empty());
        Case {
            headline: &finding.headline,
            is_witness: false,
            messages: finding.diagnostics.iter().map(|it| self.excerpts.message(it)).collect(),
            reasons: self.excerpts.reasons(&finding.explanation),
            fairness: fair.map(|it| (it.fairness_heading(), it.fairness_notes().collect())),
            trace: finding.trace.as_ref().map(|it| self.trace(it, finding.kind == Kind::Deadlock)),
        }
    }

    fn witness(&mut self, witness: &'a Witness) -> Case<'a> {
        let trace = Some(self.trace(&witness.trace, false));
        Case { headline: &witness.headline, is_witness: true, trace, ..Case::default() }
    }

    fn trace(&mut self, trace: &'a report::Trace, is_deadlock: bool) -> Trace<'a> {
        let decided_by = trace.lasso.as_ref().and_then(|lasso| lasso.decided_by);
        let lasso = trace.lasso.as_ref().filter(|_| decided_by.is_none());
        let states = &trace.states[..decided_by.unwrap_or(usize::MAX).clamp(1, trace.states.len())];

        let mut labels = IndexSet::new();
        let mut label = |action: Option<&Action>, unnamed: &dyn Fn() -> String, span: Option<_>| {
            let span = action.map(|action| action.place.span).or(span);
            let label = Label {
                action: action.map_or_else(unnamed, |action| action.name.to_string()),
                process: action.and_then(|action| self.lanes.process(action)),
                excerpt: span.map(|span| self.excerpts.add(span)),
            };
            labels.insert_full(label).0
        };
        let steps = states.iter().enumerate().map(|(index, state)| {
            let initial = self.initial.filter(|_| index == 0);
            Step {
                label: label(state.action.as_deref(), &|| trace.label(index), initial),
                state: self.values.bindings(&state.bindings),
                node: self.nodes.get(&*state.codes).copied(),
            }
        });
        let steps = steps.collect();
        let ending = lasso.map(|lasso| Ending {
            label: label(lasso.action.as_deref(), &|| "Stuttering".to_owned(), None),
            start: lasso.start,
            is_stuttering: lasso.is_stuttering,
        });
        // The specification may well make no sense past any other last state.
        let explores_last = is_deadlock || lasso.is_some();
        let neighbourhood = (self.surveyor.as_mut())
            .and_then(|surveyor| surveyor.around(states, explores_last, self.values));
        Trace { labels, steps, ending, neighbourhood }
    }
}

//! The findings and the witnesses, of which the page shows one at a time.

use std::collections::HashMap;

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Serialize;
use tlars_check::Code;
use tlars_eval::Program;
use tlars_syntax::Span;
use typed_json::json;

use super::excerpts::{ExcerptId, Excerpts};
use super::lanes::Lanes;
use super::neighbours::around;
use super::values::Values;
use crate::report::{Action, Finding, Kind, Report, Trace};

/// What took a step. A long trace has few of these.
#[derive(PartialEq, Eq, Hash, Serialize)]
struct Label {
    action: String,
    process: Option<String>,
    excerpt: Option<ExcerptId>,
}

pub(super) struct Cases<'a, 'page> {
    /// The number of each state that is drawn.
    pub(super) nodes: HashMap<&'page [Code], usize>,
    pub(super) lanes: Lanes<'a>,
    /// Absent unless traces get their neighbours, as they do if the graph is too large to read.
    pub(super) program: Option<&'a Program>,
    pub(super) states_left: usize,
    pub(super) values: &'page mut Values,
    pub(super) excerpts: &'page mut Excerpts<'a>,
}

impl<'a> Cases<'a, '_> {
    pub(super) fn of(mut self, report: &'a Report) -> Vec<impl Serialize + use<'a>> {
        let initial = report.overview.initial_predicate.as_ref().map(|it| it.span);
        let findings = report.findings.iter().map(|it| (&it.headline, it.trace.as_ref(), Some(it)));
        let typed_first = report.witnesses.iter().sorted_by_key(|witness| !witness.is_typed);
        let witnesses = typed_first.map(|it| (&it.headline, Some(&it.trace), None));
        let case = |(headline, trace, finding): (_, Option<&'a Trace>, Option<&Finding>)| {
            let fair = trace.and_then(Trace::shown_lasso).filter(|it| !it.fairness.is_empty());
            let is_deadlock = finding.is_some_and(|it| it.kind == Kind::Deadlock);
            json!({
                "headline": headline,
                "is_witness": finding.is_none(),
                "messages": self.excerpts.messages(finding.map_or(&[], |it| &it.diagnostics)),
                "reasons": self.excerpts.reasons(finding.map_or(&[], |it| &it.explanation)),
                "fairness": fair.map(|it| (it.fairness_heading(), it.fairness_notes().collect_vec())),
                "trace": trace.map(|it| self.trace(it, initial, is_deadlock)),
            })
        };
        findings.chain(witnesses).map(case).collect()
    }

    fn trace(
        &mut self,
        trace: &'a Trace,
        initial: Option<Span>,
        is_deadlock: bool,
    ) -> impl Serialize + use<'a> {
        let (states, lasso, mut labels) =
            (trace.shown_states(), trace.shown_lasso(), IndexSet::new());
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
            let initial = initial.filter(|_| index == 0);
            json!({
                "label": label(state.action.as_deref(), &|| trace.label(index), initial),
                "state": self.values.record(state.bindings.iter().map(|it| (&*it.name, it.value)), 0),
                "node": self.nodes.get(&*state.codes).copied(),
            })
        });
        let steps = steps.collect_vec();
        let ending = lasso.map(|lasso| {
            let label = label(lasso.action.as_deref(), &|| "Stuttering".to_owned(), None);
            json!({ "label": label, "start": lasso.start, "is_stuttering": lasso.is_stuttering })
        });
        // The specification may well make no sense past any other last state.
        let explores_last = is_deadlock || lasso.is_some();
        let neighbourhood = self
            .program
            .and_then(|it| around(it, states, explores_last, &mut self.states_left, self.values));
        json!({ "labels": labels, "steps": steps, "ending": ending, "neighbourhood": neighbourhood })
    }
}

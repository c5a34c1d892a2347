//! The next-state relation, split into the actions that traces and coverage name.

use std::collections::BTreeMap;
use std::sync::Arc;

use tlars_syntax::Span;
use tlars_value::Value;

use super::Label;
use super::candidates::Candidates;
use super::lookup::Lookups;
use super::missing_prime::{self, MissingPrime};
use super::plan::{Plan, Planner, Step};
use super::tables::ListTable;
use crate::compile::Compiler;
use crate::ir::{Op, Term};

/// The conjuncts that may be planned for all actions together, and the least and most for one.
const PLANNED_CONJUNCTS: usize = 40_000;
const ALLOWANCE: std::ops::RangeInclusive<usize> = 16..=2_000;
const MAX_ACTIONS: usize = 20_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Action {
    /// The last definition entered, with its arguments if they are constants: `Prepare(r1)`.
    pub name: Arc<str>,
    /// That definition's name alone. All of its instances and disjuncts share it.
    pub definition: Arc<str>,
    /// The definitions on the way to that one, named in the same manner.
    pub enclosing: Box<[Arc<str>]>,
    /// Empty unless all are constants.
    pub arguments: Box<[Value]>,
    /// The disjunct.
    pub span: Span,
    /// Whether it says in so many words that every variable is unchanged.
    pub is_stuttering: bool,
    pub missing_prime: Option<MissingPrime>,
}

#[derive(Default)]
pub(super) struct Actions {
    pub(super) descriptions: Vec<Action>,
    pub(super) plans: Vec<Plan>,
    pub(super) gates: Vec<Gate>,
    /// The actions that are behind no gate.
    pub(super) ungated: Vec<usize>,
    /// An empty table for the solutions of each walk in the plans.
    pub(super) planned_walks: Vec<ListTable>,
    pub(super) candidates: Candidates,
}

/// The actions whose first guards read only one variable. One lookup by that variable's code
/// says which of them are worth trying.
pub(super) struct Gate {
    pub(super) column: usize,
    /// The first of the slots in that column's rows that hold the answer, one bit for each action.
    pub(super) slot: u32,
    pub(super) actions: Vec<usize>,
}

impl Actions {
    pub(super) fn new(
        compiler: &mut Compiler,
        lookups: &mut Lookups,
        next: Term,
        whole: &Label,
    ) -> Self {
        let terms = split(compiler, next);
        let descriptions = terms.iter().map(|&term| describe(compiler, term, whole)).collect();
        let allowance =
            (PLANNED_CONJUNCTS / terms.len().max(1)).clamp(*ALLOWANCE.start(), *ALLOWANCE.end());
        let mut planner = Planner::new(compiler, lookups);
        let mut ungated = Vec::new();
        let mut gates = BTreeMap::<usize, Vec<usize>>::new();
        let plans = terms.iter().enumerate().map(|(index, &term)| {
            let plan = planner.plan(term, allowance);
            let guard = |step: &Step| step.lookup.only_input().filter(|_| step.assigns.is_none());
            let column = plan.steps.first().and_then(guard);
            match column {
                Some(column) => gates.entry(column).or_default().push(index),
                None => ungated.extend((!plan.is_impossible()).then_some(index)),
            }
            let is_gated = |step: &&Step| column.is_some() && guard(step) == column;
            Plan { guards: plan.steps.iter().take_while(is_gated).count(), ..plan }
        });
        let plans = plans.collect();
        let Planner { planned_walks, candidates, .. } = planner;
        let gate = |(column, actions): (usize, Vec<usize>)| Gate {
            column,
            slot: lookups.add_slots(column, actions.len().div_ceil(u32::BITS as usize)),
            actions,
        };
        let gates = gates.into_iter().map(gate).collect();
        Self { descriptions, plans, gates, ungated, planned_walks, candidates }
    }
}

pub(super) fn split(compiler: &mut Compiler, next: Term) -> Vec<Term> {
    let (mut actions, mut pending) = (Vec::new(), vec![next]);
    while let Some(term) = pending.pop() {
        let has_room = actions.len() + pending.len() < MAX_ACTIONS;
        match compiler.graph.op(term) {
            Op::Or if has_room && compiler.graph.layout.state_variables > 0 => {
                pending.extend(compiler.graph.parts(term).into_iter().rev());
            }
            _ => actions.push(term),
        }
    }
    actions
}

fn describe(compiler: &mut Compiler, mut term: Term, whole: &Label) -> Action {
    let is_stuttering = compiler.graph.is_stuttering(term);
    let missing_prime = missing_prime::find(&compiler.graph, term, is_stuttering);
    // A quantifier that was not unrolled should not hide the name of the action under it.
    while let (Op::Exists(_), &[_, body]) = compiler.graph.form(term)
        && (compiler.graph.trail(body).calls().next().is_some()
            || matches!(compiler.graph.op(body), Op::Exists(_)))
    {
        term = compiler.graph.inside(term, body);
    }
    let calls: Vec<_> = compiler.graph.trail(term).calls().collect();
    let (mut prefix, mut enclosing) = (String::new(), Vec::new());
    for (index, call) in calls.iter().enumerate() {
        match call.name.rsplit_once('!') {
            Some((instance, _)) => prefix.extend([instance, "!"]),
            None if index + 1 < calls.len() => {
                enclosing.push(format!("{prefix}{}", call.name).into());
            }
            None => {}
        }
    }
    let last = calls.last();
    Action {
        name: last.map_or("Action".into(), |it| format!("{prefix}{it}").into()),
        definition: last.map_or("Action".into(), |it| format!("{prefix}{}", it.name).into()),
        enclosing: enclosing.into(),
        arguments: last.map(|it| it.arguments.clone()).unwrap_or_default(),
        span: compiler.graph.span(term).unwrap_or(last.map_or(whole.span, |it| it.body)),
        is_stuttering,
        missing_prime,
    }
}

//! Turns the search's codes and numbers into names, places and values.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use tlars_advice::warnings::failed_alias;
use tlars_check::{ActionId, Code, Counterexample, LassoEnd, Step};
use tlars_eval::FairnessCondition;
use tlars_model::{ExprKind, Model, Operator};
use tlars_syntax::Span;
use tlars_value::Value;

use super::FindingBuilder;
use crate::report::{
    Action, Binding, Coverage, FairAction, InLoop, Lasso, SourceRange, State, Trace,
};

impl FindingBuilder<'_> {
    /// There is none without a step.
    pub fn trace(&mut self, steps: Vec<Step>) -> Option<Trace> {
        let last = steps.len().checked_sub(1)?;
        self.processes.start_at(&self.program.values(&steps[0].state));
        Some(Trace { states: self.states(steps, last), lasso: None })
    }

    pub(super) fn lasso(&mut self, counterexample: Counterexample) -> Option<Trace> {
        self.processes.start_at(&self.program.values(&counterexample.trace.first()?.state));
        let (start, action, is_stuttering) = match counterexample.ending {
            LassoEnd::Open => return self.trace(counterexample.trace),
            LassoEnd::Stuttering => (counterexample.trace.len().checked_sub(1)?, None, true),
            LassoEnd::BackTo { index, action } => (index, action.map(|id| self.action(id)), false),
        };
        let conditions = self.program.temporal().into_iter().flat_map(|it| &it.conditions);
        let fair_action = |condition: &FairnessCondition| {
            let unnamed = || self.unnamed_action(condition.span);
            FairAction {
                fairness: condition.fairness,
                name: condition.action.clone().unwrap_or_else(unnamed),
                in_loop: in_loop(condition, &counterexample, start),
            }
        };
        let fairness = conditions.map(fair_action).collect();
        let states = self.states(counterexample.trace, start);
        let lasso = Lasso { start, action, is_stuttering, fairness, decided_by: None };
        Some(Trace { states, lasso: Some(lasso) })
    }

    /// What a translation has made up has no place of its own in the user's file, so it is quoted.
    fn unnamed_action(&self, span: Span) -> String {
        let is_made_up = self.sources.text(span) != self.sources.text(self.sources.origin(span));
        let mut used = self.model.exprs_used_by(self.model.behavior.formulas());
        match used.find(|it| is_made_up && it.span == span).map(|it| &it.kind) {
            Some(ExprKind::Apply(Operator::Primitive(_), operands)) if operands.len() == 2 => {
                format!("`{}`", self.sources.text(operands[0].span).split_whitespace().join(" "))
            }
            _ => format!("the action at {}", self.place(span)),
        }
    }

    /// Adds up the instances of each disjunct.
    pub(super) fn coverage(&self, counts: &[tlars_check::Coverage]) -> Vec<Coverage> {
        let mut rows = IndexMap::new();
        for (action, counts) in self.program.actions().iter().zip(counts) {
            let row = rows.entry((&action.definition, action.span)).or_insert_with(|| {
                let (name, place) = (action.definition.clone(), self.place(action.span));
                Coverage { name, place, fired: 0, changed: 0, found: 0 }
            });
            row.fired += counts.fired;
            row.changed += counts.changed;
            row.found += counts.found;
        }
        rows.into_values().collect()
    }

    /// The last of the steps is followed by the one at `after_last`.
    fn states(&mut self, steps: Vec<Step>, after_last: usize) -> Vec<State> {
        let codes: Vec<&[Code]> = steps.iter().map(|step| &*step.state).collect();
        let mut states: Vec<State> = Vec::with_capacity(steps.len());
        for (index, step) in steps.iter().enumerate() {
            let next = codes.get(index + 1).unwrap_or(&codes[after_last]);
            let shown = self.alias(&codes, index, next, step.action).unwrap_or_else(|| {
                self.variables.iter().cloned().zip(self.program.values(&step.state)).collect()
            });
            let binding = |(name, value): (Arc<str>, _)| {
                let is_changed = states.last().is_some_and(|it| it.value_of(&name) != Some(value));
                Binding { name, value, is_changed }
            };
            let bindings = shown.into_iter().map(binding).collect();
            let action = step.action.map(|id| self.action(id));
            states.push(State { action, bindings, codes: step.state.clone() });
        }
        states
    }

    fn alias(
        &mut self,
        trace: &[&[Code]],
        index: usize,
        next: &[Code],
        action: Option<ActionId>,
    ) -> Option<Vec<(Arc<str>, Value)>> {
        match self.program.alias(trace, index, next, action)? {
            Ok(fields) => Some(fields.into_iter().map(|(name, it)| (name.into(), it)).collect()),
            Err(error) => {
                let warning = || failed_alias::warning(error.diagnostic(self.sources), index + 1);
                self.alias_failure.get_or_insert_with(warning);
                None
            }
        }
    }

    fn action(&mut self, id: ActionId) -> Arc<Action> {
        let action = &self.program.actions()[id.0 as usize];
        let known = self.actions.get(&id.0).cloned().unwrap_or_else(|| {
            Arc::new(Action {
                definition: action.definition.clone(),
                name: action.name.clone(),
                first_argument: action.arguments.first().copied(),
                process: self.processes.taking(action),
                place: self.place(action.span),
            })
        });
        self.actions.entry(id.0).or_insert(known).clone()
    }

    fn place(&self, span: Span) -> SourceRange {
        // Spans do not know their modules, but the last definition to start before one does.
        let Self { model: Model { spec, .. }, sources, .. } = self;
        let before = spec
            .definitions
            .iter()
            .filter(|it| it.span.file == span.file && it.span.start <= span.start);
        let module = before
            .max_by_key(|it| it.span)
            .map_or(sources.path(span.file), |it| &spec[it.module].name);
        let (start, end) = (sources.start(span), sources.end(span));
        SourceRange { span: sources.origin(span), module: module.into(), start, end }
    }
}

fn in_loop(condition: &FairnessCondition, lasso: &Counterexample, start: usize) -> InLoop {
    let indices = || start..lasso.trace.len();
    let is_disabled = |index: &usize| !lasso.state_labels[*index].contains(condition.enabled);
    if let Some(index) = indices().find(|&it| lasso.step_labels[it].contains(condition.taken)) {
        InLoop::TakenFrom(index)
    } else if indices().all(|index| is_disabled(&index)) {
        InLoop::AlwaysDisabled
    } else {
        indices().find(is_disabled).map_or(InLoop::Neglected, InLoop::DisabledIn)
    }
}

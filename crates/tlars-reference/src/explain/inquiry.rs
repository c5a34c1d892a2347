//! Following a formula down to the smallest parts that decide it.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use tlars_model::{Binder, Bound, Expr, Model, Primitive};
use tlars_operators::{Flow, Result};
use tlars_syntax::{Sources, Span};

use super::reads::NAME_CHARACTERS;
use super::witnesses::Witnesses;
use super::written::{
    self, Call, Form, Written, definition_of, is_action, operands, shortened, shown, some_of,
    variable,
};
use super::{Explanation, Reason, Slip};
use crate::binders::for_each_binding;
use crate::evaluate::{truth, value};
use crate::memory::Cx;
use crate::names::{Argument, Env};
use crate::state::Step;

/// Of the parts that decide a formula together.
const MOST_PARTS: usize = 4;
/// How many formulas one explanation may look into.
const MOST_FORMULAS: usize = 60;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub(super) enum Outcome {
    #[strum(to_string = "is TRUE")]
    True,
    #[strum(to_string = "is FALSE")]
    False,
    #[strum(to_string = "cannot be evaluated")]
    Error,
}

impl Outcome {
    fn opposite(self) -> Self {
        match self {
            Self::True => Self::False,
            Self::False => Self::True,
            Self::Error => Self::Error,
        }
    }
}

pub(super) struct Inquiry<'a, 'm> {
    pub(super) cx: &'a mut Cx<'m>,
    pub(super) model: &'m Model,
    sources: &'m Sources,
    pub(super) witnesses: Witnesses,
    /// What has been said of the variables of instances. Absent if nothing is to be.
    substitutions: Option<FxHashSet<String>>,
    pub(super) slip: Option<Slip>,
    focus: Option<Span>,
    /// Whether the formula at hand is to blame alone.
    is_focused: bool,
    formulas_left: usize,
}

impl<'a, 'm> Inquiry<'a, 'm> {
    pub(super) fn new(cx: &'a mut Cx<'m>, sources: &'m Sources) -> Self {
        Self {
            model: cx.evaluator.model,
            cx,
            sources,
            witnesses: Witnesses::default(),
            substitutions: None,
            slip: None,
            focus: None,
            is_focused: true,
            formulas_left: MOST_FORMULAS,
        }
    }

    /// It will say what the variables of an instance stand for.
    pub(super) fn with_substitutions(self) -> Self {
        Self { substitutions: Some(FxHashSet::default()), ..self }
    }

    /// Another inquiry, which has said nothing yet.
    pub(super) fn apart(&mut self) -> Inquiry<'_, 'm> {
        Inquiry::new(self.cx, self.sources)
    }

    /// `known_as` is a name that the reader has been told already.
    pub(super) fn explain(
        &mut self,
        formula: &Argument<'m>,
        step: &Step<'m>,
        outcome: Outcome,
        known_as: Option<&str>,
    ) -> Explanation {
        let Ok(mut written) = Written::of(self.cx, formula) else { return Explanation::default() };
        written
            .calls
            .retain(|call| self.model.spec[call.definition].name.rsplit('!').next() != known_as);
        let reasons = self.why_written(&written, step, outcome);
        Explanation { reasons, focus: self.focus.take(), slip: self.slip.take() }
    }

    /// Absent once the budget is spent.
    pub(super) fn outcome(&mut self, formula: &Argument<'m>, step: &Step<'m>) -> Option<Outcome> {
        outcome(self.cx, formula, step).ok()
    }

    pub(super) fn attempt<T>(&mut self, body: impl FnOnce(&mut Cx<'m>) -> Result<T>) -> Option<T> {
        self.cx.attempt(body).ok()?.ok()
    }

    pub(super) fn text(&self, span: Span) -> String {
        written::text(self.sources, span)
    }

    pub(super) fn why(
        &mut self,
        formula: &Argument<'m>,
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Vec<Reason> {
        let written = Written::of(self.cx, formula);
        written.map_or(Vec::new(), |written| self.why_written(&written, step, outcome))
    }

    pub(super) fn why_written(
        &mut self,
        written: &Written<'m>,
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Vec<Reason> {
        if self.is_focused && outcome != Outcome::True {
            self.focus = Some(written.span());
        }
        let mut reasons =
            written.calls.iter().map(|it| self.entering(it, step, outcome)).collect_vec();
        reasons.extend(self.new_substitutions(&written.term.env));
        self.formulas_left = self.formulas_left.saturating_sub(1);
        let parts = (self.formulas_left > 0).then(|| self.parts(written, step, outcome)).flatten();
        reasons.extend(parts.unwrap_or_else(|| vec![self.leaf(&written.term, step, outcome)]));
        reasons
    }

    /// Explains a formula that is only one of several to blame.
    pub(super) fn aside(
        &mut self,
        formula: &Argument<'m>,
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Vec<Reason> {
        let (was_focused, witnesses) =
            (std::mem::take(&mut self.is_focused), self.witnesses.clone());
        let reasons = self.why(formula, step, outcome);
        self.is_focused = was_focused;
        self.witnesses.leave_for(&witnesses);
        reasons
    }

    /// The same, under one line.
    fn in_one(
        &mut self,
        formula: &Argument<'m>,
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Option<Reason> {
        let Argument::Term(term, _) = formula else { return None };
        let reasons = self.aside(formula, step, outcome);
        Some(self.statement(term.expr.span, outcome).over(reasons))
    }

    fn parts(
        &mut self,
        written: &Written<'m>,
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Option<Vec<Reason>> {
        use {Outcome::*, Primitive as P};
        let env = &written.term.env;
        let (primitive, operands) = match &written.form {
            Form::Primitive(primitive, operands) => (*primitive, &operands[..]),
            Form::Choice(arms, other) => return self.choice(arms, *other, env, step, outcome),
            Form::Other => return (outcome == Error).then(|| self.assertion(written, step))?,
            Form::Quantifier(binder, bounds, body) => {
                return match (binder, outcome) {
                    (Binder::Exists, False) => self.closest(written, step),
                    (Binder::ForAll, True) => None,
                    _ => self.witness(bounds, body, env, step, outcome),
                };
            }
        };
        match (primitive, operands, outcome) {
            (P::And, _, False) | (P::Or, _, True) => self.first_with(operands, step, outcome),
            (P::And | P::Or | P::Not | P::Implies | P::Equivalent, _, Error) => {
                self.first_with(operands, step, Error)
            }
            (P::Or, _, False) if is_action(self.model, &written.term.passed()) => {
                self.closest(written, step)
            }
            (P::And, _, True) => Some(self.each(operands, step, True)),
            (P::Or, _, False) => {
                let heading = Reason::new("every alternative is FALSE").at(written.span());
                Some(vec![heading.with(self.each(operands, step, False))])
            }
            (P::Not, [inner], _) => {
                let heading = self.statement(written.span(), outcome);
                Some(vec![heading.with(self.aside(inner, step, outcome.opposite()))])
            }
            (P::Implies, [condition, result], False) => {
                let mut reasons = vec![self.condition(condition, step, True)?];
                reasons.extend(self.why(result, step, False));
                Some(reasons)
            }
            (P::Implies, [condition, result], True) => {
                Some(match self.outcome(condition, step)? {
                    False => vec![self.condition(condition, step, False)?],
                    _ => self.why(result, step, True),
                })
            }
            (P::Equivalent, _, _) => {
                let side =
                    |side| self.outcome(side, step).and_then(|it| self.in_one(side, step, it));
                let sides = operands.iter().map(side).collect::<Option<Vec<_>>>()?;
                Some(vec![self.statement(written.span(), outcome).with(sides)])
            }
            (P::Prime, [inner], _) => {
                let mut reasons = vec![Reason::new("in the next state").at(written.span())];
                reasons.extend(self.why(inner, &step.primed(), outcome));
                Some(reasons)
            }
            (P::ActionOrStutter, [action, subscript], False) => {
                let changes = self.changes(subscript, step)?;
                let mut reasons = vec![Reason::new(format!("the step changes {changes}"))];
                reasons.extend(self.why(action, step, False));
                Some(reasons)
            }
            (P::ActionOrStutter | P::ActionAndChange, [action, _], _) => {
                self.first_with(std::slice::from_ref(action), step, outcome)
            }
            (P::Enabled, [action], False) => {
                let reasons = self.disabled(action, &step.opened(env))?;
                Some(vec![self.statement(written.span(), False).with(reasons)])
            }
            _ => self.comparison(written, primitive, operands, step, outcome),
        }
    }

    fn assertion(&mut self, written: &Written<'m>, step: &Step<'m>) -> Option<Vec<Reason>> {
        let id = definition_of(self.model, written.term.expr)?;
        let condition = operands(written.term.expr).first();
        let condition = condition.filter(|_| &*self.model.spec[id].name == "Assert")?;
        self.first_with(&[written.term.env.pass(condition)], step, Outcome::False)
    }

    /// The first of the formulas that has this outcome.
    fn first_with(
        &mut self,
        formulas: &[Argument<'m>],
        step: &Step<'m>,
        wanted: Outcome,
    ) -> Option<Vec<Reason>> {
        for formula in formulas {
            if self.outcome(formula, step)? == wanted {
                return Some(self.why(formula, step, wanted));
            }
        }
        None
    }

    fn each(
        &mut self,
        formulas: &[Argument<'m>],
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Vec<Reason> {
        let (first, rest) = formulas.split_at(formulas.len().min(MOST_PARTS));
        let mut reasons =
            first.iter().filter_map(|it| self.in_one(it, step, outcome)).collect_vec();
        reasons.extend((!rest.is_empty()).then(|| Reason::new(format!("and {} more", rest.len()))));
        reasons
    }

    fn choice(
        &mut self,
        arms: &[(&'m Expr, &'m Expr)],
        other: Option<&'m Expr>,
        env: &Env<'m>,
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Option<Vec<Reason>> {
        let (mut condition, mut chosen) = (None, other);
        for &(guard, arm) in arms {
            let guard = env.pass(guard);
            let found = self.outcome(&guard, step)?;
            if found == Outcome::Error {
                return Some(self.why(&guard, step, found));
            }
            condition = Some((guard, found));
            if found == Outcome::True {
                chosen = Some(arm);
                break;
            }
        }
        let (guard, found) = condition?;
        let mut reasons = vec![self.condition(&guard, step, found)?];
        reasons.extend(self.why(&env.pass(chosen?), step, outcome));
        Some(reasons)
    }

    fn condition(
        &mut self,
        formula: &Argument<'m>,
        step: &Step<'m>,
        outcome: Outcome,
    ) -> Option<Reason> {
        let Argument::Term(term, _) = formula else { return None };
        let reason = self.leaf(term, step, outcome);
        Some(Reason { text: format!("the condition {}", reason.text), ..reason })
    }

    /// The first values of the bound names for which the body has this outcome.
    fn witness(
        &mut self,
        bounds: &'m [Bound],
        body: &'m Expr,
        env: &Env<'m>,
        step: &Step<'m>,
        wanted: Outcome,
    ) -> Option<Vec<Reason>> {
        let mut found = None;
        self.attempt(|cx| {
            in_reading_order(cx, bounds, env, step, &mut |cx, env| {
                found = (outcome(cx, &env.pass(body), step)? == wanted).then(|| env.clone());
                Ok(Flow::stop_if(found.is_some()))
            })
        })?;
        let env = found?;
        let mut reasons = vec![Reason::new(format!("for {}", self.bindings(bounds, &env, step)))];
        reasons.extend(self.why(&env.pass(body), step, wanted));
        Some(reasons)
    }

    /// `p = a, q = b`
    pub(super) fn bindings(&mut self, bounds: &[Bound], env: &Env<'m>, step: &Step<'m>) -> String {
        let names = bounds.iter().flat_map(|bound| bound.pattern.names());
        let binding = |&name| {
            let found =
                self.attempt(|cx| value(cx, env.local(name).expect("it is bound"), step))?;
            Some(self.witnesses.tell(&self.model.spec[name].name, shown(found)))
        };
        names.filter_map(binding).join(", ")
    }

    /// `i = a` for each parameter that has not been told of yet, and whose value is short enough.
    pub(super) fn arguments(
        &mut self,
        call: &Call<'m>,
        step: &Step<'m>,
        longest: usize,
    ) -> Vec<String> {
        let (spec, mut arguments) = (&self.model.spec, Vec::new());
        for (&parameter, operand) in spec[call.definition].parameters.iter().zip(call.operands()) {
            let found = self
                .value_of(operand, &call.term.env, step)
                .map(shown)
                .filter(|it| it.len() <= longest);
            let name = &spec[parameter].name;
            match (found, self.witnesses.value(name)) {
                (None, _) => self.witnesses.forget(name),
                (Some(found), Some(known)) if found == known => {}
                (Some(found), known) => {
                    // The text of the call may have the same name, with the value from outside.
                    let own = if known.is_some() { "its own " } else { "" };
                    arguments.push(format!("{own}{}", self.witnesses.tell(name, found)));
                }
            }
        }
        arguments
    }

    fn entering(&mut self, call: &Call<'m>, step: &Step<'m>, outcome: Outcome) -> Reason {
        let (spec, arguments) = (&self.model.spec, self.arguments(call, step, 2 * NAME_CHARACTERS));
        let with = if arguments.is_empty() { "" } else { ", with " };
        let name = match call.operands() {
            [] => spec[call.definition].name.to_string(),
            _ => self.text(call.term.expr.span),
        };
        let text = format!("`{name}` {outcome}{with}{}", arguments.join(", "));
        Reason::new(text).at(spec[call.definition].span)
    }

    /// For each instance around a formula, the variables that do not stand for their namesakes.
    fn new_substitutions(&mut self, env: &Env<'m>) -> Vec<Reason> {
        let (spec, mut reasons) = (&self.model.spec, Vec::new());
        for instance in env.instances() {
            let renamed = instance.variables().filter_map(|(id, substitute)| {
                let Argument::Term(term, _) = substitute else { return None };
                let (name, text) = (&spec[id].name, self.text(term.expr.span));
                let is_namesake = variable(term.expr).is_some_and(|it| spec[it].name == *name)
                    || definition_of(self.model, term.expr)
                        .is_some_and(|it| spec[it].name == *name);
                (!is_namesake).then(|| {
                    format!("{name} stands for `{}`", shortened(text, 2 * NAME_CHARACTERS))
                })
            });
            let list = some_of(&renamed.collect_vec(), MOST_PARTS);
            if !list.is_empty()
                && self.substitutions.as_mut().is_some_and(|it| it.insert(list.clone()))
            {
                reasons.insert(0, Reason::new(format!("in the instance, {list}")));
            }
        }
        reasons
    }

    pub(super) fn statement(&self, span: Span, outcome: Outcome) -> Reason {
        Reason::new(format!("`{}` {outcome}", self.text(span))).at(span)
    }
}

pub(super) fn outcome<'m>(
    cx: &mut Cx<'m>,
    formula: &Argument<'m>,
    step: &Step<'m>,
) -> Result<Outcome> {
    Ok(match cx.attempt(|cx| truth(cx, formula, step))? {
        Ok(true) => Outcome::True,
        Ok(false) => Outcome::False,
        Err(_) => Outcome::Error,
    })
}

/// Visits the scope of each combination of members. The last name varies fastest.
pub(super) fn in_reading_order<'m>(
    cx: &mut Cx<'m>,
    bounds: &'m [Bound],
    env: &Env<'m>,
    step: &Step<'m>,
    visit: &mut dyn FnMut(&mut Cx<'m>, &Env<'m>) -> Result<Flow>,
) -> Result<Flow> {
    let Some((first, rest)) = bounds.split_at_checked(1) else { return visit(cx, env) };
    for_each_binding(cx, first, env, step, &mut |cx, env| {
        in_reading_order(cx, rest, env, step, visit)
    })
}

//! Following a formula down to the smallest parts that decide it.

use std::mem;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use tlars_model::{Binder, Bound, Expr, Primitive};
use tlars_operators::{Flow, Result};
use tlars_reference::binders::for_each_binding;
use tlars_reference::memory::Cx;
use tlars_reference::names::{Argument, Env};
use tlars_reference::state::Step;
use tlars_syntax::{Diagnostic, Span};

use super::blocked::disabled;
use super::difference::changes;
use super::inspector::{Answer, Inspector, answer_to, attempt};
use super::reads::NAME_CHARACTERS;
use super::written::{
    Decision, Form, Written, definition_of, is_action, operands, shortened, some_of, term_of,
    variable,
};
use super::{Explanation, Reason};

/// Of the parts that decide a formula together.
const MOST_PARTS: usize = 4;
/// How many formulas one explanation may look into.
const MOST_FORMULAS: usize = 60;

pub(super) struct Inquiry<'a, 'm> {
    pub(super) inspector: Inspector<'a, 'm>,
    /// What has been said of the variables of instances. Absent if nothing is to be.
    substitutions: Option<FxHashSet<String>>,
    pub(super) slip: Option<Diagnostic>,
    focus: Option<Span>,
    /// Whether the formula at hand is to blame alone.
    is_focused: bool,
    formulas_left: usize,
}

impl<'a, 'm> Inquiry<'a, 'm> {
    pub(super) fn new(inspector: Inspector<'a, 'm>) -> Self {
        Self {
            inspector,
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

    /// `known_as` is a name that the reader has been told already.
    pub(super) fn explain(
        &mut self,
        formula: &Argument<'m>,
        answer: Answer,
        known_as: Option<&str>,
    ) -> Explanation {
        let Some(mut written) = self.inspector.written(formula) else {
            return Explanation::default();
        };
        written.calls.retain(|call| {
            self.inspector.model.spec[call.definition].name.rsplit('!').next() != known_as
        });
        let reasons = self.why_written(&written, answer);
        Explanation { reasons, focus: self.focus.take(), slip: self.slip.take() }
    }

    pub(super) fn why(&mut self, formula: &Argument<'m>, answer: Answer) -> Vec<Reason> {
        self.inspector.written(formula).map_or(Vec::new(), |it| self.why_written(&it, answer))
    }

    pub(super) fn why_written(&mut self, written: &Written<'m>, answer: Answer) -> Vec<Reason> {
        if self.is_focused && answer != Answer::True {
            self.focus = Some(written.span());
        }
        let mut reasons =
            written.calls.iter().map(|it| self.inspector.entering(it, answer)).collect_vec();
        reasons.extend(self.new_substitutions(&written.term.env));
        self.formulas_left = self.formulas_left.saturating_sub(1);
        let parts = (self.formulas_left > 0).then(|| self.parts(written, answer)).flatten();
        reasons.extend(parts.unwrap_or_else(|| vec![self.inspector.leaf(&written.term, answer)]));
        reasons
    }

    /// Explains a formula that is only one of several to blame.
    pub(super) fn aside(&mut self, formula: &Argument<'m>, answer: Answer) -> Vec<Reason> {
        let (was_focused, outer) = (mem::take(&mut self.is_focused), self.inspector.told.clone());
        let reasons = self.why(formula, answer);
        self.is_focused = was_focused;
        // A name that has had another value since is no longer clear.
        self.inspector.told.retain(|name, value| outer.get(name) == Some(value));
        reasons
    }

    /// The same, under one line.
    fn in_one(&mut self, formula: &Argument<'m>, answer: Answer) -> Option<Reason> {
        let span = term_of(formula)?.expr.span;
        let reasons = self.aside(formula, answer);
        Some(self.inspector.statement(span, answer).over(reasons))
    }

    fn parts(&mut self, written: &Written<'m>, answer: Answer) -> Option<Vec<Reason>> {
        use {Answer::*, Primitive as P};
        let env = &written.term.env;
        let (primitive, operands) = match &written.form {
            Form::Primitive(primitive, operands) => (*primitive, &operands[..]),
            Form::Choice(..) => return self.decision(written, answer),
            Form::Other => return (answer == Error).then(|| self.assertion(written))?,
            Form::Quantifier(binder, bounds, body) => {
                return match (binder, answer) {
                    (Binder::Exists, False) => self.closest(written),
                    (Binder::ForAll, True) => None,
                    _ => self.witness(bounds, body, env, answer),
                };
            }
        };
        match (primitive, operands, answer) {
            (P::And, _, False) | (P::Or, _, True) => self.first_with(operands, answer),
            (P::And | P::Or | P::Not | P::Equivalent, _, Error) => self.first_with(operands, Error),
            (P::Or, _, False) if is_action(self.inspector.model, &written.term.passed()) => {
                self.closest(written)
            }
            (P::And, _, True) => Some(self.each(operands, True)),
            (P::Or, _, False) => {
                let heading = Reason::new("every alternative is FALSE").at(written.span());
                Some(vec![heading.with(self.each(operands, False))])
            }
            (P::Not, [inner], _) => {
                let heading = self.inspector.statement(written.span(), answer);
                Some(vec![heading.with(self.aside(inner, (answer == False).into()))])
            }
            (P::Implies, ..) => self.decision(written, answer),
            (P::Equivalent, _, _) => {
                let side =
                    |side| self.inspector.answer_to(side).and_then(|it| self.in_one(side, it));
                let sides = operands.iter().map(side).collect::<Option<Vec<_>>>()?;
                Some(vec![self.inspector.statement(written.span(), answer).with(sides)])
            }
            (P::Prime, [inner], _) => {
                let next = self.inspector.step.primed();
                let current = mem::replace(&mut self.inspector.step, next);
                let reasons = self.why(inner, answer);
                self.inspector.step = current;
                Some([vec![Reason::new("in the next state").at(written.span())], reasons].concat())
            }
            (P::ActionOrStutter, [action, subscript], False) => {
                let changes = changes(&mut self.inspector, subscript)?;
                let mut reasons = vec![Reason::new(format!("the step changes {changes}"))];
                reasons.extend(self.why(action, False));
                Some(reasons)
            }
            (P::ActionOrStutter | P::ActionAndChange, [action, _], _) => {
                self.first_with(std::slice::from_ref(action), answer)
            }
            (P::Enabled, [action], False) => {
                let reasons =
                    disabled(&mut self.inspector.at(&self.inspector.step.opened(env)), action)?;
                Some(vec![self.inspector.statement(written.span(), False).with(reasons)])
            }
            _ => self.comparison(written, primitive, operands, answer),
        }
    }

    fn assertion(&mut self, written: &Written<'m>) -> Option<Vec<Reason>> {
        let id = definition_of(self.inspector.model, written.term.expr)?;
        let condition = operands(written.term.expr).first();
        let condition = condition.filter(|_| &*self.inspector.model.spec[id].name == "Assert")?;
        self.first_with(&[written.term.env.pass(condition)], Answer::False)
    }

    /// The first of the formulas that has this answer.
    fn first_with(&mut self, formulas: &[Argument<'m>], wanted: Answer) -> Option<Vec<Reason>> {
        for formula in formulas {
            if self.inspector.answer_to(formula)? == wanted {
                return Some(self.why(formula, wanted));
            }
        }
        None
    }

    fn each(&mut self, formulas: &[Argument<'m>], answer: Answer) -> Vec<Reason> {
        let (first, rest) = formulas.split_at(formulas.len().min(MOST_PARTS));
        let mut reasons = first.iter().filter_map(|it| self.in_one(it, answer)).collect_vec();
        reasons.extend((!rest.is_empty()).then(|| Reason::new(format!("and {} more", rest.len()))));
        reasons
    }

    fn decision(&mut self, written: &Written<'m>, answer: Answer) -> Option<Vec<Reason>> {
        let Decision { guard, holds, arm } =
            written.decide(self.inspector.cx, &self.inspector.step).ok()?;
        let Ok(holds) = holds else { return Some(self.why(&guard, Answer::Error)) };
        // No arm of a `CASE` applies, which the error says itself.
        (arm.is_some() || answer != Answer::Error).then_some(())?;
        let mut condition = self.inspector.leaf(term_of(&guard)?, holds.into());
        condition.text.insert_str(0, "the condition ");
        Some([vec![condition], arm.map_or(Vec::new(), |arm| self.why(&arm, answer))].concat())
    }

    /// The first values of the bound names for which the body has this answer.
    fn witness(
        &mut self,
        bounds: &'m [Bound],
        body: &'m Expr,
        env: &Env<'m>,
        wanted: Answer,
    ) -> Option<Vec<Reason>> {
        let (mut found, step) = (None, &self.inspector.step);
        attempt(self.inspector.cx, |cx| {
            in_reading_order(cx, bounds, env, step, &mut |cx, env| {
                found = (answer_to(cx, &env.pass(body), step)? == wanted).then(|| env.clone());
                Ok(Flow::stop_if(found.is_some()))
            })
        })?;
        let env = found?;
        let heading = Reason::new(format!("for {}", self.inspector.bindings(bounds, &env)));
        Some([vec![heading], self.why(&env.pass(body), wanted)].concat())
    }

    /// For each instance around a formula, the variables that do not stand for their namesakes.
    fn new_substitutions(&mut self, env: &Env<'m>) -> Vec<Reason> {
        let (spec, mut reasons) = (&self.inspector.model.spec, Vec::new());
        for instance in env.instances() {
            let renamed = instance.variables().filter_map(|(id, substitute)| {
                let term = term_of(&substitute)?;
                let (name, text) = (&spec[id].name, self.inspector.text(term.expr.span));
                let own = variable(term.expr).map(|it| &spec[it].name);
                let own =
                    own.or(definition_of(self.inspector.model, term.expr).map(|it| &spec[it].name));
                (own != Some(name)).then(|| {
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

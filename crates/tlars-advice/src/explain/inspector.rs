//! Looking at one formula in one step: its value, its text and what it reads.

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_model::{Expr, ExprKind, Model, Operator, Primitive, VariableId};
use tlars_operators::Result;
use tlars_reference::evaluate::{evaluate, truth, value};
use tlars_reference::memory::Cx;
use tlars_reference::names::{Argument, Env};
use tlars_reference::state::Step;
use tlars_syntax::{Sources, Span};
use tlars_value::Value;

use super::Reason;
use super::reads::{NAME_CHARACTERS, field, point};
use super::written::{self, Call, Written, shown};

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub enum Answer {
    #[strum(to_string = "is TRUE")]
    True,
    #[strum(to_string = "is FALSE")]
    False,
    #[strum(to_string = "cannot be evaluated")]
    Error,
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

pub(super) struct Inspector<'a, 'm> {
    pub(super) cx: &'a mut Cx<'m>,
    pub(super) model: &'m Model,
    sources: &'m Sources,
    pub(super) step: Step<'m>,
    /// The value that each name was last said to have, as it was shown.
    pub(super) told: FxHashMap<String, String>,
}

impl<'a, 'm> Inspector<'a, 'm> {
    pub(super) fn new(cx: &'a mut Cx<'m>, sources: &'m Sources, step: Step<'m>) -> Self {
        Self { model: cx.evaluator.model, cx, sources, step, told: FxHashMap::default() }
    }

    /// One for another step, which has told the reader nothing yet.
    pub(super) fn at(&mut self, step: &Step<'m>) -> Inspector<'_, 'm> {
        Inspector::new(self.cx, self.sources, step.clone())
    }

    /// Absent once the budget is spent.
    pub(super) fn answer_to(&mut self, formula: &Argument<'m>) -> Option<Answer> {
        answer_to(self.cx, formula, &self.step).ok()
    }

    pub(super) fn written(&mut self, formula: &Argument<'m>) -> Option<Written<'m>> {
        Written::of(self.cx, formula).ok()
    }

    pub(super) fn value(&mut self, of: &Argument<'m>) -> Option<Value> {
        attempt(self.cx, |cx| value(cx, of, &self.step))
    }

    pub(super) fn text(&self, span: Span) -> String {
        written::text(self.sources, span)
    }

    pub(super) fn statement(&self, span: Span, answer: Answer) -> Reason {
        Reason::new(format!("`{}` {answer}", self.text(span))).at(span)
    }

    pub(super) fn value_of(&mut self, expr: &'m Expr, env: &Env<'m>) -> Option<Value> {
        attempt(self.cx, |cx| evaluate(cx, expr, env, &self.step))
    }

    /// A name and what is selected from it, with the values of the keys: `node[s1].log`.
    pub(super) fn path(&mut self, expr: &'m Expr, env: &Env<'m>) -> Option<String> {
        self.cx.check_depth().ok()?;
        match &expr.kind {
            ExprKind::Apply(Operator::Primitive(Primitive::Prime), inner) => {
                Some(self.at(&self.step.primed()).path(&inner[0], env)? + "'")
            }
            ExprKind::Apply(Operator::Primitive(_), _) => None,
            ExprKind::Apply(operator, operands) if operands.is_empty() => {
                Some(self.model.spec.name(*operator).to_owned())
            }
            ExprKind::Index { function, index } => {
                let (whole, key) = (self.path(function, env)?, self.value_of(index, env)?);
                Some(if self.is_field(index) { field(&whole, key) } else { point(&whole, key) })
            }
            _ => None,
        }
    }

    /// Whether the index is written after a dot.
    pub(super) fn is_field(&self, index: &Expr) -> bool {
        matches!(index.kind, ExprKind::String(_)) && !self.text(index.span).starts_with('"')
    }

    /// `Prepare(r1)`
    pub(super) fn call_name(&mut self, call: &Call<'m>) -> String {
        let name = &self.model.spec[call.definition].name;
        let argument = |operand: &'m Expr| match self.value_of(operand, &call.term.env) {
            Some(found) if shown(found).len() <= NAME_CHARACTERS => shown(found),
            _ => self.text(operand.span),
        };
        match call.operands().iter().map(argument).collect::<Vec<_>>().join(", ").as_str() {
            "" => name.to_string(),
            arguments => format!("{name}({arguments})"),
        }
    }

    /// Of an operator with a name, such as `Len`, rather than a symbol.
    pub(super) fn is_call(&self, expr: &Expr) -> bool {
        match expr.kind {
            ExprKind::Apply(Operator::Primitive(primitive), _) => primitive == Primitive::Prime,
            ExprKind::Apply(operator, _) => {
                self.model.spec.name(operator).starts_with(char::is_alphabetic)
            }
            ExprKind::Index { .. } => true,
            _ => false,
        }
    }

    /// Of an empty choice, only its sets count.
    pub(super) fn variables_read(&mut self, guard: &Argument<'m>) -> FxHashSet<VariableId> {
        let (mut read, mut followed) = (FxHashSet::default(), FxHashSet::default());
        let Some(written @ Written { term, .. }) = &self.written(guard) else { return read };
        let mut pending = match written.choice_of_action(self.model) {
            Some((bounds, _)) => {
                bounds.iter().filter_map(|it| Some((it.set.as_ref()?, &term.env))).collect()
            }
            _ => vec![(term.expr, &term.env)],
        };
        while let Some((expr, env)) = pending.pop() {
            for part in self.model.dependencies().exprs_from([expr]) {
                read.extend(written::variable(part));
                pending.extend(written::passed_to(part, env, &mut followed));
            }
        }
        read
    }
}

/// Absent if it fails, or the budget is spent.
pub(super) fn attempt<'m, T>(
    cx: &mut Cx<'m>,
    body: impl FnOnce(&mut Cx<'m>) -> Result<T>,
) -> Option<T> {
    cx.attempt(body).ok()?.ok()
}

pub(super) fn is_same(cx: &mut Cx, a: Value, b: Value) -> bool {
    tlars_value::equal(a, b).ok().or_else(|| attempt(cx, |cx| cx.equal(a, b))) == Some(true)
}

pub(super) fn answer_to<'m>(
    cx: &mut Cx<'m>,
    formula: &Argument<'m>,
    step: &Step<'m>,
) -> Result<Answer> {
    Ok(cx.attempt(|cx| truth(cx, formula, step))?.map_or(Answer::Error, Answer::from))
}

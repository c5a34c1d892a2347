//! Formulas as they are written: the definitions that lead to one, and its text.

use rustc_hash::FxHashSet;
use tlars_model::{
    Binder, Bound, DefinitionId, Expr, ExprKind, Level, Model, ModuleOrigin, Operator, Primitive,
    Replacement, VariableId,
};
use tlars_operators::{Brief, Result};
use tlars_reference::evaluate::{arms, truth};
use tlars_reference::memory::{Cx, no_opinion};
use tlars_reference::names::{Argument, Env, Head, Term, head};
use tlars_reference::state::Step;
use tlars_reference::walk::Goal;
use tlars_syntax::scan::{Kind, Token, tokens};
use tlars_syntax::{Sources, Span};
use tlars_value::Value;

const TEXT_CHARACTERS: usize = 80;
const VALUE_CHARACTERS: usize = 120;

pub(super) struct Written<'m> {
    /// The user's definitions that were entered, outermost first.
    pub(super) calls: Vec<Call<'m>>,
    pub(super) term: Term<'m>,
    pub(super) form: Form<'m>,
}

#[derive(Clone)]
pub(super) struct Call<'m> {
    pub(super) definition: DefinitionId,
    pub(super) term: Term<'m>,
}

pub(super) enum Form<'m> {
    Primitive(Primitive, Vec<Argument<'m>>),
    /// `\A` or `\E`. The body is in the term's scope.
    Quantifier(Binder, &'m [Bound], &'m Expr),
    /// `IF` or `CASE`: each guard with its arm, and the arm for when none holds.
    Choice(Vec<(&'m Expr, &'m Expr)>, Option<&'m Expr>),
    Other,
}

/// Which way an `IF`, a `CASE` or `=>` goes.
pub(super) struct Decision<'m> {
    /// The last that was tested.
    pub(super) guard: Argument<'m>,
    pub(super) holds: Result<bool>,
    pub(super) arm: Option<Argument<'m>>,
}

impl<'m> Written<'m> {
    /// Built-in definitions are not entered: their text is not the user's concern.
    pub(super) fn of(cx: &mut Cx<'m>, formula: &Argument<'m>) -> Result<Self> {
        cx.evaluator.expanded = Some(Vec::new());
        let head = head(cx, formula);
        let (expanded, head) = (cx.evaluator.expanded.take().unwrap_or_default(), head?);
        let (model, mut calls) = (cx.evaluator.model, Vec::new());
        let term = expanded.last().ok_or_else(|| no_opinion("a value has no text"))?.clone();
        for term in expanded {
            let Some(definition) = definition_of(model, term.expr) else { continue };
            if model.spec[model.spec[definition].module].origin == ModuleOrigin::BuiltIn {
                return Ok(Self { calls, term, form: Form::Other });
            }
            // `I!Op` is a definition whose body is `Op` within the instance.
            let is_repeat = calls.last().is_some_and(|outer: &Call| {
                let own = model.spec[outer.definition].name.rsplit_once('!');
                own.is_some_and(|(_, own)| own == &*model.spec[definition].name)
            });
            calls.extend((!is_repeat).then_some(Call { definition, term }));
        }
        let form = match (head, &term.expr.kind, arms(term.expr)) {
            (Head::Primitive(primitive, operands, _), ..) => Form::Primitive(primitive, operands),
            (
                _,
                ExprKind::Bind { binder: it @ (Binder::ForAll | Binder::Exists), bounds, body },
                _,
            ) => Form::Quantifier(*it, bounds, body),
            (_, _, Some((arms, other))) => Form::Choice(arms, other),
            _ => Form::Other,
        };
        Ok(Self { calls, term, form })
    }

    pub(super) fn span(&self) -> Span {
        self.term.expr.span
    }

    /// The bounds and the body, if this is an `\E` around an action.
    pub(super) fn choice_of_action(&self, model: &Model) -> Option<(&'m [Bound], &'m Expr)> {
        let Form::Quantifier(Binder::Exists, bounds, body) = self.form else { return None };
        is_action(model, &self.term.passed()).then_some((bounds, body))
    }

    pub(super) fn decide(&self, cx: &mut Cx<'m>, step: &Step<'m>) -> Result<Decision<'m>> {
        let pass = |expr| self.term.env.pass(expr);
        let (mut arms, other) = match &self.form {
            Form::Choice(arms, other) => {
                (arms.iter().rev().map(|it| (pass(it.0), pass(it.1))).collect(), other.map(pass))
            }
            Form::Primitive(Primitive::Implies, it) => (vec![(it[0].clone(), it[1].clone())], None),
            _ => (Vec::new(), None),
        };
        loop {
            let (guard, arm) = arms.pop().ok_or_else(|| no_opinion("there is no guard"))?;
            match cx.attempt(|cx| truth(cx, &guard, step))? {
                Ok(false) if !arms.is_empty() => {}
                holds @ Ok(false) => return Ok(Decision { guard, holds, arm: other }),
                holds => return Ok(Decision { guard, holds, arm: Some(arm) }),
            }
        }
    }
}

impl<'m> Call<'m> {
    pub(super) fn operands(&self) -> &'m [Expr] {
        operands(self.term.expr)
    }
}

/// The definition that an expression applies, once the configuration has had its say. For
/// `a < b` that is `<`.
pub(crate) fn definition_of(model: &Model, expr: &Expr) -> Option<DefinitionId> {
    let ExprKind::Apply(operator, _) = expr.kind else { return None };
    match (model.replacements.get(&operator), operator) {
        (Some(&Replacement::Operator(Operator::Definition(id))), _)
        | (None, Operator::Definition(id)) => Some(id),
        _ => None,
    }
}

pub(super) fn operands(expr: &Expr) -> &[Expr] {
    if let ExprKind::Apply(_, operands) = &expr.kind { operands } else { &[] }
}

pub(super) fn primitive(expr: &Expr) -> Option<Primitive> {
    if let ExprKind::Apply(Operator::Primitive(it), _) = expr.kind { Some(it) } else { None }
}

/// `e`, of `e'`.
pub(crate) fn primed(expr: &Expr) -> Option<&Expr> {
    operands(expr).first().filter(|_| primitive(expr) == Some(Primitive::Prime))
}

/// An argument that is a bare value has none.
pub(super) fn term_of<'a, 'm>(argument: &'a Argument<'m>) -> Option<&'a Term<'m>> {
    if let Argument::Term(term, _) = argument { Some(term) } else { None }
}

pub(super) fn variable(expr: &Expr) -> Option<VariableId> {
    if let ExprKind::Apply(Operator::Variable(id), _) = expr.kind { Some(id) } else { None }
}

/// Whether the formula speaks of a next state, other than under `ENABLED`.
pub(super) fn is_action(model: &Model, formula: &Argument) -> bool {
    use Primitive as P;
    let Argument::Term(term, _) = formula else { return false };
    let (mut pending, mut followed) = (vec![(term.expr, &term.env)], FxHashSet::default());
    while let Some((expr, env)) = pending.pop() {
        match (primitive(expr), definition_of(model, expr)) {
            (Some(P::Enabled), _) => continue,
            (
                Some(
                    P::Prime | P::Unchanged | P::ActionOrStutter | P::ActionAndChange | P::Compose,
                ),
                _,
            ) => return true,
            (_, Some(id)) if model.spec[id].level >= Level::Action => return true,
            _ => pending.extend(passed_to(expr, env, &mut followed)),
        }
        expr.for_each_child(|child| pending.push((child, env)));
    }
    false
}

/// What a parameter stands for, unless that has been `followed` before.
pub(super) fn passed_to<'a, 'm>(
    name: &Expr,
    env: &'a Env<'m>,
    followed: &mut FxHashSet<*const Term<'m>>,
) -> Option<(&'m Expr, &'a Env<'m>)> {
    let Operator::Local(id) = name.operator()? else { return None };
    let argument = term_of(env.local(id)?)?;
    followed.insert(argument).then_some((argument.expr, &argument.env))
}

/// On one line, without comments, and cut short if it is long.
pub(super) fn text(sources: &Sources, span: Span) -> String {
    let mut line = String::new();
    for token in tokens(sources.text(span)) {
        if token.kind != Kind::Comment && !token.text.trim().is_empty() {
            line.push_str(token.text);
        } else if !line.is_empty() && !line.ends_with(' ') {
            line.push(' ');
        }
        if line.len() > 4 * TEXT_CHARACTERS {
            break;
        }
    }
    shortened(without_parentheses(line.trim_end()).to_owned(), TEXT_CHARACTERS)
}

fn without_parentheses(text: &str) -> &str {
    let stays_open = |inner: &&str| {
        let change = |token: Token| i32::from(token.text == "(") - i32::from(token.text == ")");
        tokens(inner).try_fold(0, |depth, token| Some(depth + change(token)).filter(|&it| it >= 0))
            == Some(0)
    };
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    inner.filter(stays_open).map_or(text, str::trim)
}

pub(super) fn shown(value: Value) -> String {
    shortened(Brief(value).to_string(), VALUE_CHARACTERS)
}

pub(super) fn shortened(text: String, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{} ...", text[..end].trim_end()),
        None => text,
    }
}

/// `a, b, c and 4 more`
pub(super) fn some_of(items: &[String], most: usize) -> String {
    match items.len().saturating_sub(most) {
        0 | 1 => items.join(", "),
        more => format!("{} and {more} more", items[..most].join(", ")),
    }
}

/// Whether the text has the variable where it could get a value.
pub(super) fn may_assign(model: &Model, goal: Goal, formula: &Argument, name: &str) -> bool {
    use Primitive as P;
    let Argument::Term(term, _) = formula else { return false };
    let (mut pending, mut seen) = (vec![(term.expr, false)], FxHashSet::default());
    while let Some((expr, is_target)) = pending.pop() {
        let definition = definition_of(model, expr).map(|id| (id, &model.spec[id]));
        match primitive(expr) {
            _ if is_target && variable(expr).is_some_and(|id| *model.spec[id].name == *name) => {
                return true;
            }
            Some(P::Equal | P::In) if goal == Goal::Initial => {
                pending.push((&operands(expr)[0], true))
            }
            Some(P::Prime | P::Unchanged) => pending.push((&operands(expr)[0], true)),
            _ => {
                // An action may prime its parameter.
                let is_passed = definition.is_some_and(|it| it.1.level == Level::Action);
                expr.for_each_child(|child| {
                    pending.push((child, is_target || is_passed && variable(child).is_some()));
                });
                let entered = definition.filter(|it| seen.insert((it.0, is_target)));
                pending.extend(entered.and_then(|it| Some((it.1.body.expr()?, is_target))));
            }
        }
    }
    false
}

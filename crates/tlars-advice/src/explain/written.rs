//! Formulas as they are written: the definitions that lead to one, and its text.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use tlars_model::{
    Binder, Bound, DefinitionId, Expr, ExprKind, Level, Model, ModuleOrigin, Operator, Primitive,
    Replacement, VariableId,
};
use tlars_operators::{Brief, Result};
use tlars_reference::evaluate::arms;
use tlars_reference::memory::{Cx, no_opinion};
use tlars_reference::names::{Argument, Head, Term, head};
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
}

impl<'m> Call<'m> {
    pub(super) fn operands(&self) -> &'m [Expr] {
        operands(self.term.expr)
    }
}

/// The definition that an expression applies, once the configuration has had its say.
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

/// `e`, of `e'`.
pub(super) fn primed(expr: &Expr) -> Option<&Expr> {
    matches!(expr.kind, ExprKind::Apply(Operator::Primitive(Primitive::Prime), _))
        .then(|| &operands(expr)[0])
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
        match expr.kind {
            ExprKind::Apply(Operator::Primitive(P::Enabled), _) => continue,
            ExprKind::Apply(
                Operator::Primitive(
                    P::Prime | P::Unchanged | P::ActionOrStutter | P::ActionAndChange | P::Compose,
                ),
                _,
            ) => return true,
            ExprKind::Apply(Operator::Local(id), _) => {
                if let Some(Argument::Term(argument, _)) = env.local(id)
                    && followed.insert(Rc::as_ptr(argument))
                {
                    pending.push((argument.expr, &argument.env));
                }
            }
            _ if definition_of(model, expr)
                .is_some_and(|it| model.spec[it].level >= Level::Action) =>
            {
                return true;
            }
            _ => {}
        }
        expr.for_each_child(|child| pending.push((child, env)));
    }
    false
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
        match &expr.kind {
            _ if is_target && variable(expr).is_some_and(|id| *model.spec[id].name == *name) => {
                return true;
            }
            ExprKind::Apply(Operator::Primitive(P::Equal | P::In), sides)
                if goal == Goal::Initial =>
            {
                pending.push((&sides[0], true));
            }
            ExprKind::Apply(Operator::Primitive(P::Prime | P::Unchanged), inner) => {
                pending.push((&inner[0], true));
            }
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

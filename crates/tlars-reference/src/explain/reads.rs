//! The values that a formula reads.

use tlars_model::{Expr, ExprKind, Operator, Primitive};
use tlars_value::Value;

use super::Reason;
use super::inquiry::{Inquiry, Outcome};
use super::written::{Call, shown};
use crate::evaluate::evaluate;
use crate::names::{Env, Term};
use crate::state::Step;

pub(super) const MOST_READS: usize = 6;
/// Of a value within the name of an action.
pub(super) const NAME_CHARACTERS: usize = 24;
const MOST_EXPRESSIONS: usize = 200;
/// Values that would make a line longer than this go under it.
const LINE_CHARACTERS: usize = 110;

impl<'m> Inquiry<'_, 'm> {
    /// A formula that is not taken apart.
    pub(super) fn leaf(&mut self, term: &Term<'m>, step: &Step<'m>, outcome: Outcome) -> Reason {
        with_reads(self.statement(term.expr.span, outcome), self.reads(term, step))
    }

    /// Such as `Len(log[s]) = 4` and `log[s1] = <<...>>`.
    pub(super) fn reads(
        &mut self,
        Term { expr: whole, env }: &Term<'m>,
        step: &Step<'m>,
    ) -> Vec<String> {
        let (mut reads, mut pending) = (Vec::new(), vec![*whole]);
        let whole_text = self.text(whole.span);
        for _ in 0..MOST_EXPRESSIONS {
            let Some(expr) = pending.pop().filter(|_| reads.len() < MOST_READS) else { break };
            let path = self.path(expr, env, step);
            let name = path.clone().or_else(|| self.is_call(expr).then(|| self.text(expr.span)));
            let found = name.as_ref().and_then(|_| self.value_of(expr, env, step));
            if let (Some(name), Some(found)) = (name, found.filter(|it| !it.is_lazy())) {
                let is_news = name != whole_text
                    && name != shown(found)
                    && self.witnesses.value(&name) != Some(&shown(found));
                let read = format!("{name} = {}", shown(found));
                if is_news && !reads.contains(&read) {
                    reads.push(read);
                }
            }
            let is_primed =
                matches!(expr.kind, ExprKind::Apply(Operator::Primitive(Primitive::Prime), _));
            // Within a prime, the same names have other values.
            if (path.is_none() || found.is_none()) && !is_primed {
                let first = pending.len();
                expr.for_each_child(|child| pending.push(child));
                pending[first..].reverse();
            }
        }
        reads
    }

    /// A name and what is selected from it, with the values of the keys: `node[s1].log`.
    pub(super) fn path(
        &mut self,
        expr: &'m Expr,
        env: &Env<'m>,
        step: &Step<'m>,
    ) -> Option<String> {
        self.cx.check_depth().ok()?;
        match &expr.kind {
            ExprKind::Apply(Operator::Primitive(Primitive::Prime), inner) => {
                Some(self.path(&inner[0], env, &step.primed())? + "'")
            }
            ExprKind::Apply(Operator::Primitive(_), _) => None,
            ExprKind::Apply(operator, operands) if operands.is_empty() => {
                Some(self.model.spec.name(*operator).to_owned())
            }
            ExprKind::Index { function, index } => {
                let (whole, key) =
                    (self.path(function, env, step)?, self.value_of(index, env, step)?);
                let is_field = matches!(index.kind, ExprKind::String(_))
                    && !self.text(index.span).starts_with('"');
                Some(if is_field { field(&whole, key) } else { point(&whole, key) })
            }
            _ => None,
        }
    }

    /// `Prepare(r1)`
    pub(super) fn call_name(&mut self, call: &Call<'m>, step: &Step<'m>) -> String {
        let name = &self.model.spec[call.definition].name;
        let argument = |operand: &'m Expr| match self.value_of(operand, &call.term.env, step) {
            Some(found) if shown(found).len() <= NAME_CHARACTERS => shown(found),
            _ => self.text(operand.span),
        };
        match call.operands().iter().map(argument).collect::<Vec<_>>().join(", ").as_str() {
            "" => name.to_string(),
            arguments => format!("{name}({arguments})"),
        }
    }

    pub(super) fn value_of(
        &mut self,
        expr: &'m Expr,
        env: &Env<'m>,
        step: &Step<'m>,
    ) -> Option<Value> {
        self.attempt(|cx| evaluate(cx, expr, env, step))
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
}

pub(super) fn with_reads(statement: Reason, reads: Vec<String>) -> Reason {
    let line = format!("{}: {}", statement.text, reads.join(", "));
    if reads.is_empty() || line.chars().count() > LINE_CHARACTERS {
        statement.with(reads.into_iter().map(Reason::new))
    } else {
        Reason { text: line, ..statement }
    }
}

pub(super) fn point(whole: &str, key: Value) -> String {
    format!("{whole}[{}]", shown(key))
}

/// With a dot, if the key can be written so.
pub(super) fn field(whole: &str, key: Value) -> String {
    let is_name =
        |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    key.as_str().filter(is_name).map_or_else(|| point(whole, key), |name| format!("{whole}.{name}"))
}

//! Builds operands: literals, references and everything in brackets.

use std::sync::Arc;

use super::{
    Result, Rule,
    builder::{Builder, Node, Parts},
    runs::apply,
};
use crate::{
    Diagnostic, Primitive, Span,
    ast::{Binder, Expr, ExprKind, Name, Selector, SelectorKind, Update},
};

impl Builder<'_> {
    pub(super) fn operand(&mut self, node: &Node<'_>) -> Result<Expr> {
        let (parts, span) = (self.parts(node)?, self.span(node));
        let kind = match node.as_rule() {
            Rule::number => number(node.as_str()),
            Rule::boolean => ExprKind::Boolean(node.as_str() == "TRUE"),
            Rule::at => ExprKind::At,
            Rule::string => {
                ExprKind::String(unquote(node.as_str()).map_err(|error| error.at(span))?)
            }
            Rule::reference => self.reference(&parts.0)?,
            Rule::braces => self.braces(&parts)?,
            Rule::brackets => self.brackets(&parts, span)?,
            Rule::angles if parts.has(Rule::close_angles) => {
                ExprKind::Tuple(self.expressions(&parts)?)
            }
            Rule::angles => {
                self.subscripted(Primitive::ActionAndChange, node, parts.last(), span)?
            }
            Rule::fairness => self.fairness(node, &parts)?,
            _ => {
                let mut inner = self.sole_expression(node, "a tuple is written `<<a, b>>`")?;
                inner.span = span;
                return Ok(inner);
            }
        };
        Ok(Expr { kind, span })
    }

    fn expressions(&mut self, parts: &Parts<'_>) -> Result<Vec<Expr>> {
        self.each(parts, Rule::expression, Self::expression)
    }

    /// The expression in a node where the grammar let a list of them pass.
    fn sole_expression(&mut self, node: &Node<'_>, hint: &str) -> Result<Expr> {
        let parts = self.parts(node)?;
        match parts.find(Rule::expression) {
            Some(only) if !parts.has(Rule::comma) => self.expression(only),
            _ => Err(Diagnostic::error("expected exactly one expression here")
                .at(self.span(node))
                .help(hint)),
        }
    }

    /// The expressions and bare operator symbols among a node's children.
    pub(super) fn arguments(&mut self, node: &Node<'_>) -> Result<Vec<Expr>> {
        let mut parts = self.parts(node)?.0;
        parts.retain(|part| matches!(part.as_rule(), Rule::expression | Rule::symbol));
        parts.iter().map(|part| self.argument(part)).collect()
    }

    pub(super) fn argument(&mut self, node: &Node<'_>) -> Result<Expr> {
        match node.as_rule() {
            Rule::symbol => Ok(apply(self.name(node), Vec::new())),
            _ => self.expression(node),
        }
    }

    fn reference(&mut self, parts: &[Node<'_>]) -> Result<ExprKind> {
        let mut steps = parts.split(|part| part.as_rule() == Rule::bang);
        let head = self.selector(steps.next().unwrap_or(parts))?;
        let path = steps.map(|step| self.selector(step)).collect::<Result<Vec<_>>>()?;
        Ok(match head.kind {
            SelectorKind::Name { name, arguments } if path.is_empty() => {
                ExprKind::Apply { name, arguments }
            }
            _ => ExprKind::Path(std::iter::once(head).chain(path).collect()),
        })
    }

    fn selector(&mut self, parts: &[Node<'_>]) -> Result<Selector> {
        let first = &parts[0];
        let span = self.span(first).to(self.span(&parts[parts.len() - 1]));
        let kind = match (first.as_rule(), first.as_str()) {
            (Rule::arguments, _) => SelectorKind::Bind(self.arguments(first)?),
            (Rule::position, "<<" | "⟨") => SelectorKind::Left,
            (Rule::position, ">>" | "⟩") => SelectorKind::Right,
            (Rule::position, "@") => SelectorKind::At,
            (Rule::position, ":") => SelectorKind::Colon,
            // Nothing has so many operands, which is reported when the name is resolved.
            (Rule::position, digits) => SelectorKind::Operand(digits.parse().unwrap_or(usize::MAX)),
            _ => SelectorKind::Name {
                name: self.name(first),
                arguments: parts.get(1).map_or(Ok(Vec::new()), |list| self.arguments(list))?,
            },
        };
        Ok(Selector { kind, span })
    }

    fn braces(&mut self, parts: &Parts<'_>) -> Result<ExprKind> {
        let Some(after_colon) = parts.find(Rule::bounds) else {
            return Ok(ExprKind::Set(self.expressions(parts)?));
        };
        let before_colon = parts.get(Rule::expression);
        Ok(match self.as_bound(before_colon)? {
            Some(bound) => {
                let hint = r"join the conditions of `{x \in S : ...}` with `/\`";
                let body = Box::new(self.sole_expression(after_colon, hint)?);
                ExprKind::Bind { binder: Binder::Filter, bounds: vec![bound], body }
            }
            None => ExprKind::Bind {
                binder: Binder::Map,
                body: self.boxed(before_colon)?,
                bounds: self.bounds(Binder::Map, after_colon)?,
            },
        })
    }

    fn brackets(&mut self, parts: &Parts<'_>, span: Span) -> Result<ExprKind> {
        const HINT: &str = r"only a function `[x \in S, y \in T |-> e]` has a list in this place";
        const ARROW_HINT: &str = r"a function is written `[x \in S, y \in T |-> e]`, and a set of functions `[S \X T -> U]`";
        let first = &parts.0[1];
        Ok(match (first.as_rule(), parts.0[2].as_rule()) {
            (Rule::record_field, _) => {
                ExprKind::Record(self.each(parts, Rule::record_field, Self::field)?)
            }
            (Rule::field_set, _) => {
                ExprKind::RecordSet(self.each(parts, Rule::field_set, Self::field)?)
            }
            (_, Rule::maps_to) => ExprKind::Bind {
                binder: Binder::Function,
                bounds: self.bounds(Binder::Function, first)?,
                body: self.boxed(parts.get(Rule::expression))?,
            },
            (_, Rule::arrow) => {
                let domain = self.sole_expression(first, ARROW_HINT)?;
                let range = self.expression(parts.get(Rule::expression))?;
                form(Primitive::FunctionSet, [domain, range], span)
            }
            (_, Rule::EXCEPT) => ExprKind::Except {
                base: Box::new(self.sole_expression(first, HINT)?),
                updates: self.each(parts, Rule::update, Self::update)?,
            },
            _ => self.subscripted(Primitive::ActionOrStutter, first, parts.last(), span)?,
        })
    }

    fn field(&mut self, node: &Node<'_>) -> Result<(Name, Expr)> {
        let parts = self.parts(node)?;
        Ok((self.name(&parts.0[0]), self.expression(parts.last())?))
    }

    fn update(&mut self, node: &Node<'_>) -> Result<Update> {
        let parts = self.parts(node)?;
        let keys =
            parts.0.iter().filter(|part| matches!(part.as_rule(), Rule::index | Rule::dot_field));
        let path = keys.map(|key| self.key(key)).collect::<Result<_>>()?;
        Ok(Update { path, value: self.expression(parts.last())?, span: self.span(node) })
    }

    pub(super) fn key(&mut self, node: &Node<'_>) -> Result<Expr> {
        let parts = self.parts(node)?;
        if let Some(Name { text, span }) = parts.find(Rule::field).map(|it| self.name(it)) {
            return Ok(Expr { kind: ExprKind::String(text), span });
        }
        let mut items = self.expressions(&parts)?;
        Ok(match &items[..] {
            [first, .., last] => {
                Expr { span: first.span.to(last.span), kind: ExprKind::Tuple(items) }
            }
            _ => items.remove(0),
        })
    }

    fn subscripted(
        &mut self,
        kind: Primitive,
        action: &Node<'_>,
        subscript: &Node<'_>,
        span: Span,
    ) -> Result<ExprKind> {
        let action = self.sole_expression(action, "a subscript belongs to one action")?;
        Ok(form(kind, [action, self.nested(subscript, |it| it.operand(subscript))?], span))
    }

    fn fairness(&mut self, node: &Node<'_>, parts: &Parts<'_>) -> Result<ExprKind> {
        let kind = match node.as_str().starts_with("WF_") {
            true => Primitive::WeakFairness,
            false => Primitive::StrongFairness,
        };
        let (action, subscript) = (parts.last(), &parts.0[..parts.0.len() - 1]);
        let is_call = |part: &Node<'_>| part.as_rule() == Rule::arguments;
        if !is_call(action) || subscript.windows(2).any(|pair| pair.iter().all(is_call)) {
            return Err(Diagnostic::error("a fairness condition has a subscript and one action")
                .at(self.span(node))
                .help("write `WF_vars(Action)`"));
        }
        if subscript[0].as_rule() != Rule::identifier {
            return self.subscripted(kind, action, &subscript[0], self.span(node));
        }
        let span = self.span(&subscript[0]).to(self.span(&subscript[subscript.len() - 1]));
        let subscript = Expr { kind: self.reference(subscript)?, span };
        let action = self.sole_expression(action, "fairness is of one action")?;
        Ok(form(kind, [action, subscript], self.span(node)))
    }
}

fn form(primitive: Primitive, operands: [Expr; 2], span: Span) -> ExprKind {
    ExprKind::Apply {
        name: Name { text: primitive.name().into(), span },
        arguments: operands.into(),
    }
}

fn number(text: &str) -> ExprKind {
    let (radix, digits) = match text.as_bytes() {
        [b'\\', b'b' | b'B', ..] => (2, &text[2..]),
        [b'\\', b'o' | b'O', ..] => (8, &text[2..]),
        [b'\\', ..] => (16, &text[2..]),
        _ => (10, text),
    };
    i64::from_str_radix(digits, radix)
        .map_or_else(|_| ExprKind::OtherNumber(text.into()), ExprKind::Integer)
}

/// The contents of a string literal.
pub(super) fn unquote(literal: &str) -> Result<Arc<str>> {
    let mut characters = literal.chars();
    characters.next();
    characters.next_back();
    let mut contents = String::new();
    while let Some(character) = characters.next() {
        let decoded = match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some('f') => '\u{C}',
            Some(itself @ ('"' | '\\')) => itself,
            // Not an escape, but `"\*"` is accepted as a string and stands for itself.
            Some('*') => {
                contents.push('\\');
                '*'
            }
            Some(other) => {
                return Err(Diagnostic::error(format!(r"`\{other}` is not an escape of TLA+"))
                    .help(r#"write `\\` for a backslash; the other escapes are \" \n \t \r \f"#));
            }
        };
        contents.push(decoded);
    }
    Ok(contents.into())
}

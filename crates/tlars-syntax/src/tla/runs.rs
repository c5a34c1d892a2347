//! Gives a flat run of operands and operators its shape.
//!
//! This is precedence climbing with one more rule: while a list item is being read, the run seems
//! to end at the first node that is not to the right of the item's bullet.

use std::mem::{replace, take};

use pest::iterators::Pairs;

use super::{
    Result, Rule,
    builder::{Builder, Bullet, Node},
    errors,
};
use crate::{
    Diagnostic, Span,
    ast::{Binder, Expr, ExprKind, Junction, Name},
    operators::{Binds, Operator, canonical},
    with_stack,
};

/// The nodes of a run that are still to be read.
pub(super) type FlatExpr<'a> = Pairs<'a, Rule>;

/// An operator that waits for its right operand.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub(super) operator: &'static Operator,
    pub(super) span: Span,
}

impl Builder<'_> {
    pub(super) fn expression(&mut self, node: &Node<'_>) -> Result<Expr> {
        self.rest_of_run(node, node.clone().into_inner())
    }

    /// Builds one expression from what is left of `node`'s run.
    pub(super) fn rest_of_run(&mut self, node: &Node<'_>, mut run: FlatExpr<'_>) -> Result<Expr> {
        // A bullet within brackets cannot have been meant for a list outside them.
        let outer = take(&mut self.strays);
        let expression = self.nested(node, |builder| builder.climb(&mut run, None))?;
        let strays = replace(&mut self.strays, outer);
        self.warnings.extend(strays.warnings(node.as_str(), &expression));
        match run.next() {
            None => Ok(expression),
            Some(left_over) if !self.is_inside_item(&left_over) => Err(self.misaligned(&left_over)),
            Some(arm) => Err(Diagnostic::error("this `[]` continues no CASE")
                .at(self.first_token(&arm))
                .help("OTHER must be the last arm, and a CASE in a list item ends with the item")),
        }
    }

    /// Reads as much of the run as binds more tightly than `left`.
    fn climb(&mut self, run: &mut FlatExpr<'_>, left: Option<Waiting>) -> Result<Expr> {
        let mut expression = with_stack(|| self.term(run, left))?;
        // The operator at the top of `expression`, if it was applied here and so is unbracketed.
        let mut top = None;
        while let Some(node) = self.peek(run) {
            match node.as_rule() {
                Rule::infix => {
                    let right = self.pending(&node)?;
                    match left.map(|left| (left, left.operator.before(right.operator))) {
                        None | Some((_, Binds::Right)) => {}
                        Some((_, Binds::Left)) => break,
                        Some((left, Binds::Conflict)) => {
                            return Err(errors::precedence_conflict(left, right, &expression));
                        }
                    }
                    run.next();
                    self.note_operator(&node);
                    let operand = self.climb(run, Some(right))?;
                    expression = join(expression, right, operand, top == Some(right.operator));
                    top = Some(right.operator);
                }
                Rule::postfix | Rule::index | Rule::dot_field => {
                    run.next();
                    expression = self.suffixed(expression, &node)?;
                    top = None;
                }
                _ => break,
            }
        }
        Ok(expression)
    }

    /// The next node, unless it lies outside the current list item.
    fn peek<'n>(&self, run: &FlatExpr<'n>) -> Option<Node<'n>> {
        run.peek().filter(|node| self.is_inside_item(node))
    }

    fn pending(&self, node: &Node<'_>) -> Result<Waiting> {
        let name = self.name(node);
        match Operator::find(name.as_str()) {
            Some(operator) => Ok(Waiting { operator, span: name.span }),
            None => {
                Err(Diagnostic::error(format!("`{name}` is not an operator of TLA+")).at(name.span))
            }
        }
    }

    /// Reads an operand with its prefixes.
    fn term(&mut self, run: &mut FlatExpr<'_>, left: Option<Waiting>) -> Result<Expr> {
        let node = run.next().expect("the grammar puts an operand after every operator");
        if !self.is_inside_item(&node) {
            return Err(self.misaligned(&node));
        }
        match node.as_rule() {
            Rule::bullet => self.list(&node, run),
            Rule::prefix => self.prefixed(&node, run),
            Rule::label => self.labelled(&node, run, left),
            Rule::case => self.case(&node, run),
            Rule::quantifier | Rule::choose | Rule::if_then | Rule::let_in | Rule::lambda => {
                self.open_ended(&node, run)
            }
            _ => self.operand(&node),
        }
    }

    fn list(&mut self, first: &Node<'_>, run: &mut FlatExpr<'_>) -> Result<Expr> {
        let (symbol, column) = (canonical(first.as_str()), self.column(first));
        let outer = self.bullet;
        let mut items = Vec::new();
        let mut bullet = self.span(first);
        let kind = if symbol == r"/\" { Junction::And } else { Junction::Or };
        let list = self.strays.open(kind, bullet, column);
        let span = loop {
            self.bullet = Some(Bullet { span: bullet, column });
            let item = self.climb(run, None)?;
            let span = self.span(first).to(item.span);
            self.bulleted.push(bullet.to(item.span));
            items.push(item);
            let is_next_bullet =
                |node: &Node<'_>| self.column(node) == column && canonical(node.as_str()) == symbol;
            let Some(next) = run.peek().filter(is_next_bullet) else { break span };
            bullet = self.span(&next);
            self.strays.next_item(list, bullet);
            run.next();
        };
        self.bullet = outer;
        self.bulleted.push(span);
        Ok(Expr { kind: ExprKind::Junction { kind, bulleted: true, items }, span })
    }

    fn prefixed(&mut self, node: &Node<'_>, run: &mut FlatExpr<'_>) -> Result<Expr> {
        // Only its second argument tells the nonfix `-(a, b)` from a negation.
        let is_pair = |next: &Node<'_>| {
            next.as_rule() == Rule::parentheses
                && next.clone().into_inner().any(|part| part.as_rule() == Rule::comma)
        };
        if let Some(pair) = self.peek(run).filter(|next| node.as_str() == "-" && is_pair(next)) {
            run.next();
            let name = Name { text: "-".into(), span: self.span(node) };
            let (span, arguments) = (name.span.to(self.span(&pair)), self.arguments(&pair)?);
            return Ok(Expr { kind: ExprKind::Apply { name, arguments }, span });
        }
        let operand = self.climb(run, Some(self.pending(node)?))?;
        Ok(apply(self.name(node), vec![operand]))
    }

    fn suffixed(&mut self, base: Expr, node: &Node<'_>) -> Result<Expr> {
        if node.as_rule() == Rule::postfix {
            return Ok(apply(self.name(node), vec![base]));
        }
        let span = base.span.to(self.span(node));
        let (base, index) = (Box::new(base), Box::new(self.key(node)?));
        Ok(Expr { kind: ExprKind::Access { base, index }, span })
    }

    fn labelled(
        &mut self,
        node: &Node<'_>,
        run: &mut FlatExpr<'_>,
        left: Option<Waiting>,
    ) -> Result<Expr> {
        let mut parameters = self.identifiers(&self.parts(node)?);
        let name = parameters.remove(0);
        let body = Box::new(self.climb(run, left)?);
        // A label reaches as far as it can, so it would take in this looser operator.
        if let Some(looser) = self.peek(run).filter(|next| next.as_rule() == Rule::infix) {
            return Err(Diagnostic::error("this label would change how the expression is grouped")
                .at(name.span)
                .label(self.span(&looser), "it reaches past this operator")
                .help("put parentheses around the label and what it names"));
        }
        Ok(Expr { span: name.span.to(body.span), kind: ExprKind::Label { name, parameters, body } })
    }

    fn case(&mut self, start: &Node<'_>, run: &mut FlatExpr<'_>) -> Result<Expr> {
        let (mut arms, mut other) = (Vec::new(), None);
        let mut span = self.span(start);
        let mut arm = start.clone();
        loop {
            let guard = self.each(&self.parts(&arm)?, Rule::expression, Self::expression)?.pop();
            let value = self.climb(run, None)?;
            span = span.to(value.span);
            match guard {
                Some(guard) => arms.push((guard, value)),
                None => other = Some(Box::new(value)),
            }
            match self.peek(run) {
                Some(next) if next.as_rule() == Rule::case_arm && other.is_none() => arm = next,
                _ => return Ok(Expr { kind: ExprKind::Case { arms, other }, span }),
            }
            self.note_operator(&arm);
            run.next();
        }
    }

    /// Builds a construct whose last part reaches as far as it can.
    fn open_ended(&mut self, node: &Node<'_>, run: &mut FlatExpr<'_>) -> Result<Expr> {
        let parts = self.parts(node)?;
        let mut span = self.span(node);
        let mut body = |builder: &mut Self| {
            let body = builder.climb(run, None)?;
            span = span.to(body.span);
            Ok::<_, Diagnostic>(Box::new(body))
        };
        let kind = match node.as_rule() {
            Rule::if_then => {
                let (condition, then) =
                    (self.expression(&parts.0[1])?, self.expression(&parts.0[3])?);
                ExprKind::If(Box::new([condition, then, *body(self)?]))
            }
            Rule::let_in => ExprKind::Let { units: self.units(&parts)?, body: body(self)? },
            Rule::lambda => {
                ExprKind::Lambda { parameters: self.identifiers(&parts), body: body(self)? }
            }
            rule => {
                let binder = match (rule, parts.0[0].as_rule()) {
                    (Rule::choose, _) => Binder::Choose,
                    (_, Rule::for_all) => Binder::ForAll,
                    (_, Rule::exists) => Binder::Exists,
                    (_, Rule::temporal_for_all) => Binder::TemporalForAll,
                    _ => Binder::TemporalExists,
                };
                let bounds = self.bounds(binder, parts.get(Rule::bounds))?;
                ExprKind::Bind { binder, bounds, body: body(self)? }
            }
        };
        Ok(Expr { kind, span })
    }

    pub(super) fn boxed(&mut self, node: &Node<'_>) -> Result<Box<Expr>> {
        self.expression(node).map(Box::new)
    }
}

/// Applies an infix operator. If `left` is an unbracketed run of the same one, that may grow.
fn join(mut left: Expr, infix: Waiting, right: Expr, continues: bool) -> Expr {
    let span = left.span.to(right.span);
    if let (true, ExprKind::Junction { items, .. } | ExprKind::Product(items)) =
        (continues, &mut left.kind)
    {
        items.push(right);
        left.span = span;
        return left;
    }
    let items = vec![left, right];
    let kind = match infix.operator.name {
        r"/\" => ExprKind::Junction { kind: Junction::And, bulleted: false, items },
        r"\/" => ExprKind::Junction { kind: Junction::Or, bulleted: false, items },
        r"\X" => ExprKind::Product(items),
        name => return apply(Name { text: name.into(), span: infix.span }, items),
    };
    Expr { kind, span }
}

pub(super) fn apply(name: Name, arguments: Vec<Expr>) -> Expr {
    let span = arguments.iter().fold(name.span, |span, argument| span.to(argument.span));
    Expr { kind: ExprKind::Apply { name, arguments }, span }
}

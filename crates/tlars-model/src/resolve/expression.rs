//! Expressions other than names and their applications.

use rustc_hash::FxHashMap;
use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, ExprKind as Syntax, Junction, Name, bound_names},
    with_stack,
};

use super::{Resolver, application::Expected, label::Labels, miscounted};
use crate::{Binder, Bound, ExceptClause, Expr, ExprKind, Level, Operator, Symbol};

impl Resolver {
    pub(super) fn expression(&mut self, expr: &ast::Expr) -> Expr {
        self.argument(expr, Expected::Value)
    }

    /// Resolves an expression, or an operator that is passed as an argument.
    pub(super) fn argument(&mut self, expr: &ast::Expr, expected: Expected) -> Expr {
        let span = expr.span;
        if let Some(error) = self.visible().slip(expr) {
            return self.fail(error, span);
        }
        with_stack(|| match (&expr.kind, expected) {
            (Syntax::Apply { name, arguments }, _) => {
                self.application(name, arguments, expected, span)
            }
            (Syntax::Path(selectors), _) => self.path(selectors, expected, span),
            (Syntax::Lambda { parameters, body }, Expected::Operator(_) | Expected::Anything) => {
                let lambda = Operator::Definition(self.lambda(parameters, body, span));
                self.apply(lambda, "LAMBDA", &[], expected, span)
            }
            (_, Expected::Operator(arity)) => {
                self.expression(expr);
                self.fail(Expected::not_an_operator(arity, span), span)
            }
            (Syntax::Lambda { .. }, _) => {
                let error =
                    Diagnostic::error("a LAMBDA is an operator, but a value is needed here");
                self.fail(error.at(span).help("a function is written `[x \\in S |-> ...]`"), span)
            }
            (Syntax::Let { units, body }, _) => self.scoped(|this| {
                this.let_units(units);
                this.expression(body)
            }),
            (Syntax::Label { name, parameters, body }, _) => self.labelled(name, parameters, body),
            (kind, _) => Expr { kind: self.construct(kind, span), span },
        })
    }

    fn construct(&mut self, kind: &Syntax, span: Span) -> ExprKind {
        match kind {
            Syntax::Boolean(value) => ExprKind::Bool(*value),
            Syntax::Integer(value) => ExprKind::Int(*value),
            Syntax::OtherNumber(_) => ExprKind::UnsupportedNumber,
            Syntax::String(text) => ExprKind::String(self.spec.intern(text)),
            Syntax::ModelValue(name) => {
                let symbol = self.spec.intern(name);
                self.model_values.symbols.insert(name.to_string(), symbol);
                ExprKind::ModelValue(symbol)
            }
            Syntax::Junction { kind, items, .. } => self.junction(*kind, items),
            Syntax::Product(factors) => ExprKind::Product(self.expressions(factors)),
            Syntax::Set(elements) => ExprKind::Set(self.expressions(elements)),
            Syntax::Tuple(elements) => ExprKind::Tuple(self.expressions(elements)),
            Syntax::Bind { binder, bounds, body } => self.binder(*binder, bounds, body),
            Syntax::If(parts) => {
                ExprKind::If(parts.each_ref().map(|it| self.expression(it)).into())
            }
            Syntax::Case { arms, other } => {
                let arms = arms.iter().map(|it| (self.expression(&it.0), self.expression(&it.1)));
                let arms = arms.collect();
                ExprKind::Case { arms, other: other.as_ref().map(|it| self.expression(it).into()) }
            }
            Syntax::Record(fields) => ExprKind::Record(self.fields(fields)),
            Syntax::RecordSet(fields) => ExprKind::RecordSet(self.fields(fields)),
            Syntax::Access { base, index } => self.access(base, index, span),
            Syntax::Except { base, updates } => ExprKind::Except {
                function: Box::new(self.expression(base)),
                clauses: updates.iter().map(|update| self.except_clause(update)).collect(),
            },
            Syntax::At => self.old_value(span),
            Syntax::AssumeProve { hypotheses, goal } => self.assume_prove(hypotheses, goal),
            Syntax::Apply { .. }
            | Syntax::Path(_)
            | Syntax::Lambda { .. }
            | Syntax::Let { .. }
            | Syntax::Label { .. } => unreachable!("`argument` resolves these itself"),
        }
    }

    pub(super) fn junction(&mut self, kind: Junction, items: &[ast::Expr]) -> ExprKind {
        match kind {
            Junction::And => ExprKind::And(self.expressions(items)),
            Junction::Or => ExprKind::Or(self.expressions(items)),
        }
    }

    fn binder(&mut self, binder: Binder, written: &[ast::Bound], body: &ast::Expr) -> ExprKind {
        // Every set is resolved before any name is bound.
        let unknown = self.context.unknown.len();
        let domains = written.iter().map(|bound| bound.domain.as_ref());
        let sets: Vec<_> = domains.map(|domain| domain.map(|it| self.expression(it))).collect();
        self.explain_dependent_bounds(unknown, written);
        self.scoped(|this| {
            let mut bounds = Vec::new();
            for (bound, set) in written.iter().zip(sets) {
                let copies = this.share(set, bound.patterns.len());
                for (pattern, set) in bound.patterns.iter().zip(copies) {
                    let pattern = pattern.map(|name| this.bind_fixed(name, 0, Level::Constant));
                    bounds.push(Bound { pattern, set });
                }
            }
            this.context.labels.bound.extend(bound_names(written).cloned());
            ExprKind::Bind { binder, bounds, body: Box::new(this.expression(body)) }
        })
    }

    /// The set of `x, y \in S`, once for each name. One that binds names of its own becomes a
    /// definition, so that no binding place is copied and nested copies do not multiply.
    fn share(&mut self, set: Option<Expr>, count: usize) -> std::iter::RepeatN<Option<Expr>> {
        let set = set.map(|set| if count > 1 && binds_names(&set) { self.hoist(set) } else { set });
        std::iter::repeat_n(set, count)
    }

    fn expressions(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    fn fields(&mut self, fields: &[(Name, ast::Expr)]) -> Vec<(Symbol, Expr)> {
        let mut seen = FxHashMap::default();
        let mut resolved = Vec::with_capacity(fields.len());
        for (name, value) in fields {
            let symbol = self.spec.intern(name.as_str());
            if let Some(first) = seen.insert(symbol, name.span) {
                let error = Diagnostic::error(format!("the field `{name}` is given twice"));
                self.errors.push(error.at(name.span).label(first, "the first is here"));
            }
            resolved.push((symbol, self.expression(value)));
        }
        resolved
    }

    fn access(&mut self, base: &ast::Expr, index: &ast::Expr, span: Span) -> ExprKind {
        let function = Box::new(self.expression(base));
        // One argument may be a tuple of any length, so only a longer list can be told wrong.
        if let (&ExprKind::Apply(Operator::Definition(id), _), Syntax::Tuple(given)) =
            (&function.kind, &index.kind)
            && let Some(&arity) = self.texts.function_arities.get(&id)
            && given.first().is_some_and(|first| first.span.start == index.span.start)
            && given.len() != arity
        {
            let subject = format!("the function `{}`", self.spec[id].name);
            self.errors.push(miscounted(&subject, arity, given.len(), span));
        }
        ExprKind::Index { function, index: Box::new(self.expression(index)) }
    }

    fn except_clause(&mut self, update: &ast::Update) -> ExceptClause {
        let path = self.expressions(&update.path);
        let old_value = self.new_local("@", update.span, 0);
        self.levels.fix(old_value, Level::Constant);
        let outer = self.context.old_value.replace(old_value);
        let value = self.with_labels(Labels::default(), |this| this.expression(&update.value));
        self.context.old_value = outer;
        ExceptClause { path, old_value, value }
    }

    fn old_value(&mut self, span: Span) -> ExprKind {
        if let Some(local) = self.context.old_value {
            return ExprKind::Apply(Operator::Local(local), Vec::new());
        }
        let error = Diagnostic::error("`@` has no meaning here").at(span);
        self.errors.push(error.help("it stands for the old value in `[f EXCEPT ![x] = @ + 1]`"));
        ExprKind::Bool(true)
    }
}

fn binds_names(expr: &Expr) -> bool {
    expr.descendants().any(|it| matches!(it.kind, ExprKind::Bind { .. } | ExprKind::Except { .. }))
}

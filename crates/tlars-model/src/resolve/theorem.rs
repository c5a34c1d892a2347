//! Assumptions and theorems, which are definitions if they have names.

use tlars_syntax::{
    Span,
    ast::{self, Hypothesis, Name, NewKind, Statement, Visibility},
    with_stack,
};

use super::{Resolver, definition::DefinitionText, label::Labels, placeholder, scope::Target};
use crate::{DefinitionId, Expr, Formula, Level, Operator, levels::Check};

impl Resolver {
    pub(super) fn assumption(&mut self, assumption: &ast::Assumption) {
        let ast::Assumption { name, body, is_axiom, .. } = assumption;
        let errors = self.errors.len();
        let labels = if name.is_some() { Labels::allowed() } else { Labels::default() };
        let mut expr = self.with_labels(labels, |this| this.expression(body));
        if let Some(name) = name {
            let id = self.define_fact(name, expr, errors);
            expr = Expr::name(Operator::Definition(id), body.span);
        }
        if *is_axiom {
            return self.levels.defer(Check::Formula(expr));
        }
        self.levels.defer(Check::Assumption(expr.clone()));
        let name = name.as_ref().map_or("ASSUME", Name::as_str).into();
        self.current_module().assumptions.push(Formula { name, expr });
    }

    pub(super) fn theorem(&mut self, theorem: &ast::Theorem) {
        let errors = self.errors.len();
        let expr = self.with_labels(Labels::allowed(), |this| this.statement(&theorem.statement));
        match &theorem.name {
            Some(name) => _ = self.define_fact(name, expr, errors),
            None => self.levels.defer(Check::Formula(expr)),
        }
    }

    /// Whether this names an `ASSUME ... PROVE`, which is not an expression and has no real body.
    pub(super) fn is_assume_prove(&self, id: DefinitionId) -> bool {
        let Some(DefinitionText::Within(unit)) = self.texts.sources.get(&id) else { return false };
        let ast::Unit::Theorem(ast::Theorem { name, statement, .. }) = &**unit else {
            return false;
        };
        let named_at: Option<Span> = name.as_ref().map(|name| name.span);
        matches!(statement, Statement::AssumeProve(_)) && named_at == Some(self.spec[id].span)
    }

    fn define_fact(&mut self, name: &Name, body: Expr, errors: usize) -> DefinitionId {
        let id = self.add_definition(name.as_str(), name.span, Vec::new(), body);
        self.remember_source(id, errors);
        self.declare(name, Target::Operator(Operator::Definition(id)), Visibility::Exported);
        self.levels.defer(Check::Definition(id));
        id
    }

    fn statement(&mut self, statement: &Statement) -> Expr {
        let sequent = match statement {
            Statement::Expr(expr) => return self.expression(expr),
            Statement::AssumeProve(sequent) => sequent,
        };
        self.scoped(|this| {
            sequent.hypotheses.iter().for_each(|it| with_stack(|| this.hypothesis(it)));
            let goal = this.expression(&sequent.goal);
            this.levels.defer(Check::Formula(goal));
        });
        placeholder(sequent.span)
    }

    fn hypothesis(&mut self, hypothesis: &Hypothesis) {
        let formula = match hypothesis {
            // A hypothesis may cite a theorem of any form by its name.
            Hypothesis::Statement(Statement::Expr(expr)) if self.names_assume_prove(expr) => None,
            Hypothesis::Statement(statement) => Some(self.statement(statement)),
            Hypothesis::New { kind, declaration, domain } => {
                let domain = domain.as_ref().map(|domain| self.expression(domain));
                let level = match kind {
                    NewKind::Constant => Level::Constant,
                    NewKind::Variable | NewKind::State => Level::State,
                    NewKind::Action => Level::Action,
                    NewKind::Temporal => Level::Temporal,
                };
                self.bind_fixed(&declaration.name, declaration.arity, level);
                domain
            }
        };
        formula.into_iter().for_each(|formula| self.levels.defer(Check::Formula(formula)));
    }

    fn names_assume_prove(&self, expr: &ast::Expr) -> bool {
        let ast::ExprKind::Apply { name, .. } = &expr.kind else { return false };
        let target = self.visible().look_up(name.as_str()).map(|entry| entry.target);
        matches!(target, Some(Target::Operator(Operator::Definition(id))) if self.is_assume_prove(id))
    }
}

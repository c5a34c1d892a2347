//! Assumptions and theorems, which are definitions if they have names.

use tlars_syntax::ast::{self, ExprKind as Syntax, Fact, FactKind, Hypothesis, Name, Visibility};

use super::{Resolver, definition::DefinitionText, label::Labels, scope::Target};
use crate::{DefinitionId, Expr, ExprKind, Formula, Operator, levels::Check};

impl Resolver {
    pub(super) fn fact(&mut self, Fact { kind, name, body }: &Fact) {
        let errors = self.errors.len();
        let is_definition = name.is_some() || *kind == FactKind::Theorem;
        let labels = if is_definition { Labels::allowed() } else { Labels::default() };
        let mut expr = self.with_labels(labels, |this| this.expression(body));
        if let Some(name) = name {
            let id = self.add_definition(name.as_str(), name.span, Vec::new(), expr);
            self.remember_source(id, errors);
            self.declare(name, Target::Operator(Operator::Definition(id)), Visibility::Exported);
            self.levels.defer(Check::Definition(id));
            expr = Expr::name(Operator::Definition(id), body.span);
        }
        if *kind != FactKind::Assumption {
            return self.levels.defer(Check::Formula(expr));
        }
        self.levels.defer(Check::Assumption(expr.clone()));
        let name = name.as_ref().map_or("ASSUME", Name::as_str).into();
        self.current_module().assumptions.push(Formula { name, expr });
    }

    /// Whether this names an `ASSUME ... PROVE`, which is not an expression and has no real body.
    pub(super) fn is_assume_prove(&self, id: DefinitionId) -> bool {
        let Some(DefinitionText::Within(unit)) = self.texts.sources.get(&id) else { return false };
        matches!(&**unit, ast::Unit::Fact(Fact { name: Some(name), body, .. })
            if name.span == self.spec[id].span
                && matches!(body.unlabelled().kind, Syntax::AssumeProve { .. }))
    }

    /// Checks its parts, and gives a placeholder.
    pub(super) fn assume_prove(&mut self, hypotheses: &[Hypothesis], goal: &ast::Expr) -> ExprKind {
        self.scoped(|this| {
            for hypothesis in hypotheses {
                match hypothesis {
                    // A hypothesis may cite a theorem of any form by its name.
                    Hypothesis::Formula(formula) if this.names_assume_prove(formula) => {}
                    Hypothesis::Formula(formula) => this.check(formula),
                    Hypothesis::New(level, declaration, set) => {
                        set.iter().for_each(|set| this.check(set));
                        this.bind_fixed(&declaration.name, declaration.arity, *level);
                    }
                }
            }
            this.check(goal);
        });
        ExprKind::Bool(true)
    }

    fn check(&mut self, formula: &ast::Expr) {
        let formula = self.expression(formula);
        self.levels.defer(Check::Formula(formula));
    }

    fn names_assume_prove(&self, expr: &ast::Expr) -> bool {
        let Syntax::Apply { name, .. } = &expr.kind else { return false };
        let target = self.visible().look_up(name.as_str()).map(|entry| entry.target);
        matches!(target, Some(Target::Operator(Operator::Definition(id))) if self.is_assume_prove(id))
    }
}

//! The entries of a configuration that name formulas.

use tlars_syntax::{Diagnostic, Severity, ast::Name, config::Symmetry};

use super::Configurer;
use crate::{
    Behavior, Expr, ExprKind, FailureKind, Formula, Level, Operator, Primitive, Replacement,
    resolve::arguments,
};

const INVARIANT: &str = "INVARIANT";
const NEXT: &str = "NEXT";

impl Configurer<'_> {
    pub(super) fn behavior(&mut self) -> Behavior {
        let settings = self.settings;
        let (mut init, mut next) = (settings.config.init.clone(), settings.config.next.clone());
        let mut specification = settings.config.specification.clone();
        if settings.has_typed_behavior {
            init = init.or_else(|| self.conventional("Init"));
            next = next.or_else(|| self.conventional("Next"));
        } else if !settings.has_file {
            specification = self.conventional("Spec");
            if specification.is_none() {
                (init, next) = self.conventional("Init").zip(self.conventional("Next")).unzip();
            }
        }
        let error = match (&specification, &init, &next) {
            (None, None, None) => return Behavior::None,
            (Some(name), None, None) => {
                let formula = self.formula("SPECIFICATION", name, Level::Temporal);
                return formula.map_or(Behavior::None, Behavior::Specification);
            }
            (None, Some(init), Some(next)) => {
                let init = self.formula("INIT", init, Level::State);
                let both = init.zip(self.formula(NEXT, next, Level::Action));
                return both
                    .map_or(Behavior::None, |(init, next)| Behavior::InitNext { init, next });
            }
            (Some(whole), Some(part), _) | (Some(whole), _, Some(part)) => {
                Diagnostic::error("SPECIFICATION cannot stand beside INIT or NEXT")
                    .at(whole.span)
                    .at(part.span)
                    .help("a specification already holds both; keep one way or the other")
            }
            (None, Some(init), None) => Diagnostic::error("INIT needs a NEXT").at(init.span),
            (None, None, Some(next)) => Diagnostic::error("NEXT needs an INIT").at(next.span),
        };
        self.mismatch(error);
        Behavior::None
    }

    pub(super) fn invariants(&mut self) -> Vec<Formula> {
        let mut invariants =
            self.formulas(INVARIANT, &self.settings.config.invariants, Level::State);
        for text in &self.settings.typed_invariants {
            let expr = self.workspace.expression("<--inv>", text);
            let formula = self.attempt(expr).map(|expr| Formula { name: text.trim().into(), expr });
            invariants.extend(formula.filter(|it| self.has_level(INVARIANT, it, Level::State)));
        }
        invariants
    }

    pub(super) fn symmetry(&mut self) -> Option<Formula> {
        let parts: Vec<_> =
            self.settings.config.symmetry.iter().map(|it| self.permutations(it)).collect();
        parts.into_iter().flatten().reduce(|left, right| {
            let span = left.expr.span.to(right.expr.span);
            let kind =
                ExprKind::Apply(Operator::Primitive(Primitive::Union), vec![left.expr, right.expr]);
            Formula {
                name: format!("{} \\cup {}", left.name, right.name).into(),
                expr: Expr { kind, span },
            }
        })
    }

    pub(super) fn formulas(&mut self, keyword: &str, names: &[Name], limit: Level) -> Vec<Formula> {
        names.iter().filter_map(|name| self.formula(keyword, name, limit)).collect()
    }

    /// The formula that follows `keyword`, whose level must not pass `limit`.
    pub(super) fn formula(&mut self, keyword: &str, name: &Name, limit: Level) -> Option<Formula> {
        let operator = self.operator(name)?;
        let arity = self.spec().arity(operator);
        if arity > 0 {
            let error =
                Diagnostic::error(format!("{keyword} needs a definition without parameters"))
                    .label(name.span, format!("this takes {}", arguments(arity)))
                    .help(format!("define another that applies `{name}`, and name that one"));
            self.mismatch(error);
            return None;
        }
        let formula = Formula { name: name.as_str().into(), expr: Expr::name(operator, name.span) };
        self.has_level(keyword, &formula, limit).then_some(formula)
    }

    fn permutations(&mut self, symmetry: &Symmetry) -> Option<Formula> {
        let set = match symmetry {
            Symmetry::Definition(name) => return self.formula("SYMMETRY", name, Level::Constant),
            Symmetry::PermutationsOf(name) => self.formula("SYMMETRY", name, Level::Constant)?,
            Symmetry::PermutationsOfValue(value) => {
                let name = self.workspace.library.reader.sources.text(value.span).into();
                Formula { name, expr: self.value(value) }
            }
        };
        let span = set.expr.span;
        let expr = Expr { kind: self.standard("TLC", "Permutations", vec![set.expr]), span };
        Some(Formula { name: format!("Permutations({})", set.name).into(), expr })
    }

    /// Returns whether a formula's level lets it be used, having reported it if not.
    fn has_level(&mut self, keyword: &str, Formula { name, expr }: &Formula, limit: Level) -> bool {
        let level = self.level_once_replaced(expr);
        if level <= limit {
            return true;
        }
        let error = Diagnostic::error(format!("{keyword} needs {}", limit.describe_at_most()))
            .label(expr.span, format!("`{name}` is {}", level.describe()));
        let help = match (keyword, level) {
            (INVARIANT, Level::Temporal) => Some("list it under PROPERTY"),
            (INVARIANT, _) => Some("to check every step, list `[][A]_vars` under PROPERTY"),
            ("CONSTRAINT", Level::Action) => Some("list it under ACTION_CONSTRAINT"),
            ("INIT" | NEXT, Level::Temporal) => Some("name it with SPECIFICATION"),
            _ => None,
        };
        let error = Diagnostic { help: help.map(str::to_owned), ..error };
        match keyword {
            // TLC objects only when it takes a step, and without initial states it takes none.
            NEXT => self.warn(Diagnostic { severity: Severity::Warning, ..error }),
            INVARIANT => self.fail(FailureKind::InvariantLevel, error),
            _ => self.mismatch(error),
        }
        keyword == NEXT
    }

    fn level_once_replaced(&self, expr: &Expr) -> Level {
        let resolver = &self.workspace.resolver;
        let ExprKind::Apply(operator, _) = &expr.kind else { return resolver.level_of(expr) };
        match self.replacements.get(operator) {
            Some(&Replacement::Operator(other)) if self.spec().arity(other) == 0 => {
                resolver.level_of(&Expr::name(other, expr.span))
            }
            Some(Replacement::Value(_)) => Level::Constant,
            _ => resolver.level_of(expr),
        }
    }

    /// The definition of this name, as if a configuration had named it.
    fn conventional(&mut self, name: &str) -> Option<Name> {
        let operator = self.workspace.resolver.operator_named(self.workspace.root, name)?;
        let Operator::Definition(id) = operator else { return None };
        let span = self.spec()[id].span;
        self.spec()[id].parameters.is_empty().then(|| Name { text: name.into(), span })
    }
}

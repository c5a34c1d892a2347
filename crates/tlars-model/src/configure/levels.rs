//! Checks the levels of a model's formulas, with the replacements in place.

use tlars_syntax::{Diagnostic, WarningCode, config::Binding};

use super::{
    Configurer,
    formulas::{INVARIANT, NEXT},
};
use crate::{Expr, FailureKind, Formula, Level, Model, Operator, Replacement};

/// Finding the replacement to blame takes as long as the model is large, so few errors get that.
const BLAMED_ERRORS: usize = 20;

impl Configurer<'_> {
    pub(super) fn recompute_levels(&mut self) {
        let written = |&target: &Operator| match target {
            Operator::Definition(id) => self.spec()[id].level,
            _ => Level::Constant,
        };
        let before: Vec<Level> = self.replacements.keys().map(written).collect();
        let resolver = &mut self.loader.resolver;
        resolver.levels.replace(&mut resolver.spec, &self.replacements);

        let mut errors = Vec::new();
        for ((&target, replacement), before) in self.replacements.iter().zip(before) {
            let entry = self.entries[&target];
            let (&Replacement::Operator(other), Binding::Replacement(name)) =
                (replacement, &entry.binding)
            else {
                continue;
            };
            let level = resolver.level_of(&resolver.spec.pass(other, name.span));
            if level <= before {
                continue;
            }
            self.raised.insert(target);
            if matches!(target, Operator::Constant(_)) && resolver.spec.arity(target) == 0 {
                errors.push(
                    Diagnostic::error(format!("`{name}` cannot replace `{}`", entry.name))
                        .label(name.span, format!("this is {}", level.describe()))
                        .label(entry.name.span, "a constant"),
                );
            }
        }
        errors.into_iter().for_each(|error| self.mismatch(error));
    }

    /// Returns whether a formula's level lets it be used, having reported it if not.
    pub(super) fn has_level(&mut self, keyword: &str, formula: &Formula, limit: Level) -> bool {
        let Formula { name, expr } = formula;
        let level = self.loader.resolver.level_of(expr);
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
        let error = self.blame(Diagnostic { help: help.map(str::to_owned), ..error }, expr);
        match keyword {
            // TLC objects only when it takes a step, and without initial states it takes none.
            NEXT => self.warn(error.into_warning(WarningCode::WrongLevel)),
            INVARIANT => self.fail(FailureKind::InvariantLevel, error),
            _ => self.mismatch(error),
        }
        keyword == NEXT
    }

    /// Checks again what was checked in the modules, as far as the model uses it.
    pub(super) fn recheck_levels(&mut self, model: &Model) {
        if !self.loader.resolver.levels.can_change_levels() {
            return;
        }
        for Formula { expr, .. } in &model.assumptions {
            let level = self.loader.resolver.level_of(expr);
            if level > Level::Constant {
                // As in TLC, it fails only if its evaluation does come to a variable.
                let warning = Diagnostic::warning(
                    WarningCode::WrongLevel,
                    "this assumption is no longer about constants",
                )
                .label(expr.span, format!("this is {}", level.describe()));
                self.warn(self.blame(warning, expr));
            }
        }
        self.first_level_error(model).into_iter().for_each(|error| self.mismatch(error));
    }

    fn first_level_error(&self, model: &Model) -> Option<Diagnostic> {
        let (levels, spec) = (&self.loader.resolver.levels, self.spec());
        let dependencies = self.dependencies();
        let formulas = || model.formulas().map(|formula| &formula.expr);
        let used = dependencies.in_order(dependencies.within(formulas()));
        let in_text = used.iter().flat_map(|&node| dependencies.text_of(node));
        let in_text = in_text.map(|expr| (levels.errors_in(spec, expr), expr));
        let at_root = formulas().map(|expr| (levels.errors_at_root(spec, expr), expr));
        in_text.chain(at_root).find_map(|(errors, expr)| {
            errors.into_iter().next().map(|error| self.blame(error, expr))
        })
    }

    /// Points at a replacement that raises the level of `expr`, if there is one.
    fn blame(&self, diagnostic: Diagnostic, expr: &Expr) -> Diagnostic {
        let errors = self.failure.as_ref().map_or(0, |failure| failure.errors.len());
        if self.raised.is_empty() || errors + self.loader.resolver.warnings.len() > BLAMED_ERRORS {
            return diagnostic;
        }
        let mentioned = self.dependencies().exprs_from([expr]).filter_map(Expr::operator);
        let level = |target: &Operator| match self.replacements[target] {
            Replacement::Operator(other) => {
                self.loader.resolver.level_of(&self.spec().pass(other, expr.span))
            }
            _ => Level::Constant,
        };
        let Some(target) = mentioned.filter(|it| self.raised.contains(it)).max_by_key(level) else {
            return diagnostic;
        };
        let entry = self.entries[&target];
        diagnostic
            .label(entry.span, format!("this makes `{}` {}", entry.name, level(&target).describe()))
            .help(format!("replace `{}` by something of its own level", entry.name))
    }
}

//! The entries of a configuration that name formulas.

use tlars_syntax::{Diagnostic, WarningCode, ast::Name, config::Symmetry};

use super::{Configurer, values::predefined};
use crate::{
    Behavior, Expr, ExprKind, Formula, Level, Model, Operator, Primitive, resolve::arguments,
};

pub(super) const INVARIANT: &str = "INVARIANT";
pub(super) const NEXT: &str = "NEXT";

impl Configurer<'_> {
    pub(super) fn behavior(&mut self) -> Behavior {
        let settings = self.settings;
        let (mut init, mut next) = (settings.config.init.clone(), settings.config.next.clone());
        let mut specification = settings.config.specification.clone();
        if settings.overrides.init.is_some() || settings.overrides.next.is_some() {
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

    /// Those of the configuration, and those of the command line, which are named by their text.
    pub(super) fn with_typed(
        &mut self,
        keyword: &str,
        names: &[Name],
        (flag, texts): (&str, &[String]),
        limit: Level,
    ) -> Vec<Formula> {
        let mut formulas = self.formulas(keyword, names, limit);
        formulas.extend(texts.iter().filter_map(|text| {
            let expr = self.loader.typed_expression(flag, text);
            let formula = Formula { name: text.trim().into(), expr: self.attempt(expr)? };
            self.has_level(keyword, &formula, limit).then_some(formula)
        }));
        formulas
    }

    /// A search up to symmetry sees one state of each kind, and may never see the one with `r2`.
    pub(super) fn give_up_symmetry_if_named(&mut self, model: &mut Model) {
        let Some(span) = self.loader.resolver.model_values.first_use else { return };
        let Some(symmetry) = model.symmetry.take() else { return };
        let message = format!("the symmetry {} is not used", symmetry.name);
        let help = "a formula that singles out a model value must be tested in every state";
        self.warn(
            Diagnostic::warning(WarningCode::UnusedSymmetry, message)
                .label(span, "this is a model value")
                .help(help),
        );
    }

    /// An alias only changes how a trace is printed, so the search can do without it.
    pub(super) fn alias(&mut self) -> Option<Formula> {
        let (name, root) = (self.settings.config.alias.as_ref()?, self.loader.root);
        if self.loader.resolver.operator_named(root, name.as_str()).is_none() {
            let help =
                "ALIAS is ignored, and traces show the variables: define it, or remove the entry";
            self.warn(self.unknown(root, name).into_warning(WarningCode::IgnoredEntry).help(help));
            return None;
        }
        self.formula("ALIAS", name, Level::Action)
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
        if let Some(expr) = predefined(name) {
            return Some(Formula { name: name.as_str().into(), expr });
        }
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
                let name = self.loader.library.reader.sources.text(value.span).into();
                Formula { name, expr: self.value(value) }
            }
        };
        let (span, module) = (set.expr.span, self.loader.built_in("TLC"));
        let operator = self.loader.resolver.operator_named(module, "Permutations");
        let operator = operator.expect("the module TLC defines it");
        let expr = Expr { kind: ExprKind::Apply(operator, vec![set.expr]), span };
        Some(Formula { name: format!("Permutations({})", set.name).into(), expr })
    }

    /// The definition of this name, as if a configuration had named it.
    fn conventional(&mut self, name: &str) -> Option<Name> {
        let operator = self.loader.resolver.operator_named(self.loader.root, name)?;
        let Operator::Definition(id) = operator else { return None };
        let span = self.spec()[id].span;
        self.spec()[id].parameters.is_empty().then(|| Name { text: name.into(), span })
    }
}

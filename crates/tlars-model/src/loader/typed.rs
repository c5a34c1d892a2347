//! Expressions and definitions that are typed rather than read.

use std::mem::swap;

use tlars_syntax::{Span, ast, parse_definitions, parse_expression};

use crate::{Expr, Failure, FailureKind, Loader, Model, ModuleId};

/// The modules that an expression may use without the specification extending them.
const ALWAYS_AT_HAND: &[&str] = &["Integers", "Sequences", "FiniteSets", "TLC", "Bags"];

#[derive(Clone)]
pub(super) struct TypedDefinitions {
    names: Vec<ast::Name>,
    text: Span,
}

impl Loader {
    /// Resolves an expression in the scope of the root module and the standard modules. `model`
    /// is the one this loader gave last; its tables grow, and nothing already in them changes.
    pub fn expression(&mut self, model: &mut Model, text: &str) -> Result<Expr, Failure> {
        self.with_tables(model, |this| this.typed_expression("<expression>", text))
    }

    /// Makes a definition that later expressions may use, in place of any of the same name.
    pub fn define(&mut self, model: &mut Model, text: &str) -> Result<(), Failure> {
        let text = self.library.reader.sources.add_typed("<definition>", text);
        let units = self.units(text)?;
        let names = units.iter().filter_map(ast::Unit::definition).map(|it| it.name.clone());
        let (new, earlier) =
            (TypedDefinitions { names: names.collect(), text }, self.typed.clone());
        let is_replaced = |old: &&mut TypedDefinitions| {
            old.names.iter().any(|it| new.names.iter().any(|own| own.text == it.text))
        };
        match self.typed.iter_mut().find(is_replaced) {
            Some(old) => *old = new,
            None => self.typed.push(new),
        }
        let anything = ast::Expr { kind: ast::ExprKind::Boolean(true), span: text };
        let resolved = self.with_tables(model, |this| this.resolve(anything));
        resolved.map(drop).inspect_err(|_| self.typed = earlier)
    }

    /// The names that an expression may use, but for the variables. Some come twice.
    pub fn names(&mut self, model: &mut Model) -> Vec<String> {
        let modules =
            self.with_tables(model, Self::standard_modules).into_iter().chain([self.root]);
        let defined = modules.flat_map(|module| self.resolver.modules[module].names());
        let typed = self.typed.iter().flat_map(|typed| &typed.names).map(ast::Name::as_str);
        let names = defined.chain(typed).map(str::to_owned);
        names.chain(self.resolver.model_values.symbols.keys().cloned()).collect()
    }

    /// `source` names the text in diagnostics.
    pub(crate) fn typed_expression(&mut self, source: &str, text: &str) -> Result<Expr, Failure> {
        let text = self.library.reader.sources.add_typed(source, text);
        let parsed = parse_expression(self.sources(), text);
        let parsed = parsed.map_err(|error| FailureKind::Module.with([error]))?;
        self.library.reader.warnings.extend(parsed.warnings);
        self.resolve(parsed.tree)
    }

    /// Takes the model's tables back for a while.
    fn with_tables<T>(&mut self, model: &mut Model, work: impl FnOnce(&mut Self) -> T) -> T {
        swap(&mut model.spec, &mut self.resolver.spec);
        let result = work(self);
        swap(&mut model.spec, &mut self.resolver.spec);
        result
    }

    fn units(&self, text: Span) -> Result<Vec<ast::Unit>, Failure> {
        let parsed = parse_definitions(self.sources(), text);
        Ok(parsed.map_err(|error| FailureKind::Module.with([error]))?.tree)
    }

    fn resolve(&mut self, body: ast::Expr) -> Result<Expr, Failure> {
        let mut units = Vec::new();
        for typed in &self.typed {
            units.extend(self.units(typed.text)?);
        }
        let (span, fallback) = (body.span, self.standard_modules());
        let whole = ast::Expr { kind: ast::ExprKind::Let { units, body: Box::new(body) }, span };
        self.resolver.stand_alone(&whole, self.root, fallback)
    }

    fn standard_modules(&mut self) -> Vec<ModuleId> {
        ALWAYS_AT_HAND.iter().map(|name| self.built_in(name)).collect()
    }
}

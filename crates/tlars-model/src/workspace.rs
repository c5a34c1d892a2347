//! The modules of one specification, read and resolved.

use std::{path::PathBuf, rc::Rc};

use tlars_syntax::{Span, ast};

use crate::{
    Expr, Failure, FailureKind, Files, ModuleId,
    library::{Library, Reader},
    resolve::Resolver,
};

/// The modules that an expression may use without the specification extending them.
const ALWAYS_AT_HAND: &[&str] = &["Integers", "Sequences", "FiniteSets", "TLC", "Bags"];

pub(crate) struct Workspace {
    pub(crate) library: Library,
    pub(crate) resolver: Resolver,
    pub(crate) root: ModuleId,
    /// Definitions that were typed one by one, which every later expression may use.
    typed: Vec<TypedDefinitions>,
}

#[derive(Clone)]
struct TypedDefinitions {
    names: Vec<ast::Name>,
    text: Span,
}

impl Workspace {
    pub(crate) fn new(files: Rc<dyn Files>, libraries: &[PathBuf]) -> Self {
        let library = Library::new(Reader::new(files), libraries);
        Self { library, resolver: Resolver::default(), root: ModuleId(0), typed: Vec::new() }
    }

    /// `source` names the text in diagnostics.
    pub(crate) fn expression(&mut self, source: &str, text: &str) -> Result<Expr, Failure> {
        let expr = self.library.reader.parse_expression(source, text)?;
        self.resolve(expr)
    }

    /// Adds a definition to those typed, in place of any of the same name.
    pub(crate) fn define(&mut self, source: &str, text: &str) -> Result<(), Failure> {
        let sources = &mut self.library.reader.sources;
        let file = sources.add(source, text);
        let text = sources.file_span(file);
        let units = self.parse_definitions(text)?;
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
        self.resolve(anything).map(drop).inspect_err(|_| self.typed = earlier)
    }

    pub(crate) fn typed_names(&self) -> impl Iterator<Item = &str> {
        self.typed.iter().flat_map(|typed| &typed.names).map(ast::Name::as_str)
    }

    fn parse_definitions(&self, text: Span) -> Result<Vec<ast::Unit>, Failure> {
        let parsed = tlars_syntax::parse_definitions(&self.library.reader.sources, text);
        Ok(parsed.map_err(|error| FailureKind::Module.with([error]))?.tree)
    }

    fn resolve(&mut self, mut expr: ast::Expr) -> Result<Expr, Failure> {
        if !self.typed.is_empty() {
            let mut units = Vec::new();
            for typed in &self.typed {
                units.extend(self.parse_definitions(typed.text)?);
            }
            let span = expr.span;
            expr = ast::Expr { kind: ast::ExprKind::Let { units, body: Box::new(expr) }, span };
        }
        let fallback = self.standard_modules()?;
        self.resolver.stand_alone(&expr, self.root, fallback)
    }

    pub(crate) fn standard_modules(&mut self) -> Result<Vec<ModuleId>, Failure> {
        ALWAYS_AT_HAND.iter().map(|name| self.built_in(name)).collect()
    }

    /// A built-in module, whether or not the specification imports it.
    pub(crate) fn built_in(&mut self, name: &str) -> Result<ModuleId, Failure> {
        let batch = self.library.load_built_in(name)?;
        self.resolver.add_built_in(name, batch)
    }
}

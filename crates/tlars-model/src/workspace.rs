//! The modules of one specification, read and resolved.

use std::{path::PathBuf, rc::Rc};

use tlars_syntax::{Diagnostic, FileId, Origin, Span, ast};

use crate::{
    Expr, Failure, FailureKind, Files, ModuleId,
    library::{Library, Reader},
    resolve::Resolver,
};

/// The modules that an expression may use without the specification extending them.
const ALWAYS_AT_HAND: &[&str] = &["Integers", "Sequences", "FiniteSets", "TLC", "Bags"];

/// Typed definitions are parsed as those of a `LET`.
const BEFORE_TYPED: &str = "LET\n";

pub(crate) struct Workspace {
    pub(crate) library: Library,
    pub(crate) resolver: Resolver,
    pub(crate) root: ModuleId,
    /// Definitions that were typed one by one, which every later expression may use.
    typed: Vec<Typed>,
}

#[derive(Clone)]
struct Typed {
    names: Vec<ast::Name>,
    /// `LET ... IN TRUE`, whose places lead back to what was typed.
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
        let file = self.library.reader.sources.add(source, text);
        let text = self.within_let(file, "\nIN TRUE");
        let (units, whole) = self.parse_definitions(text).map_err(|failure| {
            self.fault_as_typed(file).map_or(failure, |error| FailureKind::Module.with([error]))
        })?;
        let names = units.iter().filter_map(|unit| match unit {
            ast::Unit::Definition(_, definition) => Some(definition.name.clone()),
            _ => None,
        });
        let (new, earlier) = (Typed { names: names.collect(), text }, self.typed.clone());
        let is_replaced = |old: &&mut Typed| {
            old.names.iter().any(|it| new.names.iter().any(|own| own.text == it.text))
        };
        match self.typed.iter_mut().find(is_replaced) {
            Some(old) => *old = new,
            None => self.typed.push(new),
        }
        self.resolve(whole).map(drop).inspect_err(|_| self.typed = earlier)
    }

    pub(crate) fn typed_names(&self) -> impl Iterator<Item = &str> {
        self.typed.iter().flat_map(|typed| &typed.names).map(ast::Name::as_str)
    }

    fn within_let(&mut self, typed: FileId, after: &str) -> Span {
        let sources = &mut self.library.reader.sources;
        let text = sources.file_text(typed);
        let (start, length) = (BEFORE_TYPED.len() as u32, text.len() as u32);
        let pieces = vec![Origin { derived: start..start + length, original: 0..length }];
        let whole = sources.derive(typed, format!("{BEFORE_TYPED}{text}{after}"), pieces);
        sources.file_span(whole)
    }

    /// The syntax error in definitions, without a word of the `LET` that nobody typed.
    fn fault_as_typed(&mut self, typed: FileId) -> Option<Diagnostic> {
        let text = self.within_let(typed, "");
        let mut error = tlars_syntax::parse_expression(&self.library.reader.sources, text).err()?;
        let count = error.labels.len();
        error.labels.retain(|label| label.span.range().start >= BEFORE_TYPED.len());
        if error.labels.len() < count {
            error.message = error.message.replace(", `IN` or", " or").replace("`IN` or ", "");
            error.help.take_if(|help| help.contains("LET"));
        }
        Some(error)
    }

    /// The definitions of a `LET`, and the `LET` without them.
    fn parse_definitions(&self, text: Span) -> Result<(Vec<ast::Unit>, ast::Expr), Failure> {
        let parsed = tlars_syntax::parse_expression(&self.library.reader.sources, text);
        let mut whole = parsed.map_err(|error| FailureKind::Module.with([error]))?.tree;
        match &mut whole.kind {
            ast::ExprKind::Let { units, .. } => Ok((std::mem::take(units), whole)),
            _ => Ok((Vec::new(), whole)),
        }
    }

    fn resolve(&mut self, mut expr: ast::Expr) -> Result<Expr, Failure> {
        if !self.typed.is_empty() {
            let mut units = Vec::new();
            for typed in &self.typed {
                units.extend(self.parse_definitions(typed.text)?.0);
            }
            let span = expr.span;
            expr = ast::Expr { kind: ast::ExprKind::Let { units, body: Box::new(expr) }, span };
        }
        let fallback = self.standard_modules()?;
        self.resolver.stand_alone(&expr, self.root, fallback)
    }

    pub(crate) fn standard_modules(&mut self) -> Result<Vec<ModuleId>, Failure> {
        ALWAYS_AT_HAND.iter().filter_map(|name| self.built_in(name).transpose()).collect()
    }

    /// A built-in module, whether or not the specification imports it.
    pub(crate) fn built_in(&mut self, name: &str) -> Result<Option<ModuleId>, Failure> {
        let batch = self.library.load_built_in(name)?;
        self.resolver.add_built_in(name, batch)
    }
}

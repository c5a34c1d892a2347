//! The modules of one specification, read and resolved.

use std::{path::PathBuf, rc::Rc};

use crate::{
    Expr, Failure, Files, ModuleId,
    library::{Library, Reader},
    resolve::Resolver,
};

/// The modules that an expression may use without the specification extending them.
const ALWAYS_AT_HAND: &[&str] = &["Integers", "Sequences", "FiniteSets", "TLC", "Bags"];

pub(crate) struct Workspace {
    pub(crate) library: Library,
    pub(crate) resolver: Resolver,
    pub(crate) root: ModuleId,
}

impl Workspace {
    pub(crate) fn new(files: Rc<dyn Files>, libraries: &[PathBuf]) -> Self {
        let library = Library::new(Reader::new(files), libraries);
        Self { library, resolver: Resolver::default(), root: ModuleId(0) }
    }

    /// `source` names the text in diagnostics.
    pub(crate) fn expression(&mut self, source: &str, text: &str) -> Result<Expr, Failure> {
        let expr = self.library.reader.parse_expression(source, text)?;
        let mut fallback = Vec::new();
        for name in ALWAYS_AT_HAND {
            fallback.extend(self.built_in(name)?);
        }
        self.resolver.stand_alone(&expr, self.root, fallback)
    }

    /// A built-in module, whether or not the specification imports it.
    pub(crate) fn built_in(&mut self, name: &str) -> Result<Option<ModuleId>, Failure> {
        let batch = self.library.load_built_in(name)?;
        self.resolver.add_built_in(name, batch)
    }
}

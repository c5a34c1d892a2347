//! The entry points.

use std::path::{Path, PathBuf};

use tlars_syntax::{Diagnostic, Sources};

use crate::{Expr, Failure, FailureKind, Files, Model, Request};

/// Loads one specification. Its sources and warnings outlast success and failure alike.
pub struct Loader {
    sources: Sources,
}

impl Loader {
    /// `libraries` are folders to search for modules, after the specification's own.
    pub fn new(_files: impl Files + 'static, _libraries: Vec<PathBuf>) -> Self {
        Self { sources: Sources::default() }
    }

    /// Checks the syntax, names, arities and levels of a module and all it imports.
    pub fn check_modules(&mut self, _spec: &Path) -> Result<(), Failure> {
        Err(unfinished())
    }

    /// Loads a model that is ready to be checked.
    pub fn load_model(&mut self, _request: &Request) -> Result<Model, Failure> {
        Err(unfinished())
    }

    /// Loads a model to evaluate expressions in: constants may lack values, and there need be no
    /// behavior. Without a request, the model is empty.
    pub fn load_partial_model(&mut self, _request: Option<&Request>) -> Result<Model, Failure> {
        Err(unfinished())
    }

    /// Resolves an expression in the scope of the root module and the standard modules. `model`
    /// is the one this loader gave last; its tables grow, and nothing already in them changes.
    pub fn expression(&mut self, _model: &mut Model, _text: &str) -> Result<Expr, Failure> {
        Err(unfinished())
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn into_sources(self) -> Sources {
        self.sources
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

fn unfinished() -> Failure {
    FailureKind::Unsupported.with([Diagnostic::error("loading is not written yet")])
}

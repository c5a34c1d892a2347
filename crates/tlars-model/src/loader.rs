//! The entry points.

use std::{
    mem::{swap, take},
    path::{Path, PathBuf},
    rc::Rc,
};

use tlars_syntax::{Diagnostic, FileKind, Namesakes, Sources};

use crate::{
    Expr, Failure, Files, Model, Request,
    configure::{Completeness, Configuration, configure},
    library::{Batch, Strictness},
    workspace::Workspace,
};

/// Loads a specification. Its sources and warnings outlast success and failure alike.
pub struct Loader {
    files: Rc<dyn Files>,
    libraries: Vec<PathBuf>,
    workspace: Workspace,
}

impl Loader {
    /// `libraries` are folders to search for modules, after the specification's own.
    pub fn new(files: impl Files + 'static, libraries: Vec<PathBuf>) -> Self {
        let files = Rc::new(files);
        Self { workspace: Workspace::new(files.clone(), &libraries), files, libraries }
    }

    /// Checks the syntax, names, arities and levels of a module and all it imports. Unlike the
    /// other entry points, this refuses a .tla file whose one module has an unrelated name.
    pub fn check_modules(&mut self, spec: &Path, namesakes: Namesakes) -> Result<(), Failure> {
        let batch = self.start_afresh().read_modules(spec, namesakes)?;
        self.workspace.resolver.add_root(batch).map(drop)
    }

    /// The first half of [`Self::check_modules`]: whether all the modules are found, and parse.
    pub fn check_syntax(&mut self, spec: &Path, namesakes: Namesakes) -> Result<(), Failure> {
        self.start_afresh().read_modules(spec, namesakes).map(drop)
    }

    /// Loads a model that is ready to be checked.
    pub fn load_model(&mut self, request: &Request) -> Result<Model, Failure> {
        let model = self.start_afresh().load(request, Completeness::Complete)?;
        self.workspace.library.reader.judge_translations(&model);
        Ok(model)
    }

    /// Loads a model to evaluate expressions in: constants may lack values, and there need be no
    /// behavior. Without a request, the model is empty.
    pub fn load_partial_model(&mut self, request: Option<&Request>) -> Result<Model, Failure> {
        let workspace = self.start_afresh();
        if let Some(request) = request {
            return workspace.load(request, Completeness::Partial);
        }
        workspace.root = workspace.resolver.add_empty_root();
        configure(workspace, &Configuration::default(), Completeness::Partial)
    }

    /// Resolves an expression in the scope of the root module and the standard modules. `model`
    /// is the one this loader gave last; its tables grow, and nothing already in them changes.
    pub fn expression(&mut self, model: &mut Model, text: &str) -> Result<Expr, Failure> {
        self.with_tables(model, |workspace| workspace.expression("<expression>", text))
    }

    /// Makes a definition that later expressions may use. `model` is as for those.
    pub fn define(&mut self, model: &mut Model, text: &str) -> Result<(), Failure> {
        self.with_tables(model, |workspace| workspace.define("<definition>", text))
    }

    /// The names that an expression may use, but for the variables. Some come twice.
    pub fn names(&mut self, model: &mut Model) -> Vec<String> {
        let standard = self.with_tables(model, Workspace::standard_modules).unwrap_or_default();
        let Workspace { resolver, root, .. } = &self.workspace;
        let defined =
            standard.iter().chain([root]).flat_map(|&module| resolver.modules[module].names());
        let names = defined.chain(self.workspace.typed_names()).map(str::to_owned);
        names.chain(resolver.model_values.symbols.keys().cloned()).collect()
    }

    /// The lines that `modules/digests.txt` lacks, if the modules just loaded are published ones.
    pub fn missing_digests(&self) -> Vec<String> {
        self.workspace.resolver.natives.missing_digests(&self.workspace.resolver.spec)
    }

    pub fn sources(&self) -> &Sources {
        &self.workspace.library.reader.sources
    }

    pub fn into_sources(self) -> Sources {
        self.workspace.library.reader.sources
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = take(&mut self.workspace.library.reader.warnings);
        warnings.append(&mut self.workspace.resolver.warnings);
        warnings
    }

    /// Lends the model's tables back to the workspace.
    fn with_tables<T>(&mut self, model: &mut Model, work: impl FnOnce(&mut Workspace) -> T) -> T {
        swap(&mut model.spec, &mut self.workspace.resolver.spec);
        let result = work(&mut self.workspace);
        swap(&mut model.spec, &mut self.workspace.resolver.spec);
        result
    }

    fn start_afresh(&mut self) -> &mut Workspace {
        self.workspace = Workspace::new(self.files.clone(), &self.libraries);
        &mut self.workspace
    }
}

impl Workspace {
    fn read_modules(&mut self, spec: &Path, namesakes: Namesakes) -> Result<Batch, Failure> {
        let file = self.library.reader.read(spec, FileKind::Modules)?;
        self.library.load_root(spec, file, Strictness::Strict, namesakes)
    }

    fn load(&mut self, request: &Request, completeness: Completeness) -> Result<Model, Failure> {
        let file = self.library.reader.read(&request.spec, FileKind::Modules)?;
        let settings = Configuration::read(&mut self.library.reader, request, file)?;
        settings.prepare(&mut self.resolver);
        let batch =
            self.library.load_root(&request.spec, file, Strictness::Lenient, request.namesakes)?;
        self.root = self.resolver.add_root(batch)?;
        configure(self, &settings, completeness)
    }
}

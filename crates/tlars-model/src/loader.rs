//! The entry points.

mod typed;

use std::{
    mem::take,
    path::{Path, PathBuf},
    rc::Rc,
};

use tlars_syntax::{Diagnostic, FileKind, Namesakes, Sources};

use self::typed::TypedDefinitions;
use crate::{
    Failure, Files, Model, ModuleId, Request,
    configure::{Completeness, Configuration, configure},
    library::{Batch, Library, Reader, Strictness},
    resolve::Resolver,
};

/// Loads a specification. Its sources and warnings outlast success and failure alike.
pub struct Loader {
    pub(crate) library: Library,
    pub(crate) resolver: Resolver,
    pub(crate) root: ModuleId,
    /// Definitions that were typed one by one, which every later expression may use.
    typed: Vec<TypedDefinitions>,
}

impl Loader {
    /// `libraries` are folders to search for modules, after the specification's own.
    pub fn new(files: impl Files + 'static, libraries: Vec<PathBuf>) -> Self {
        Self::of(Library::new(Reader::new(Rc::new(files)), &libraries))
    }

    /// Checks the syntax, names, arities and levels of a module and all it imports. Unlike the
    /// other entry points, this refuses a .tla file whose one module has an unrelated name.
    pub fn check_modules(&mut self, spec: &Path, namesakes: Namesakes) -> Result<(), Failure> {
        let batch = self.read_modules(spec, namesakes)?;
        self.resolver.add_root(batch).map(drop)
    }

    /// The first half of [`Self::check_modules`]: whether all the modules are found, and parse.
    pub fn check_syntax(&mut self, spec: &Path, namesakes: Namesakes) -> Result<(), Failure> {
        self.read_modules(spec, namesakes).map(drop)
    }

    /// Loads a model that is ready to be checked.
    pub fn load_model(&mut self, request: &Request) -> Result<Model, Failure> {
        let model = self.load(request, Completeness::Complete)?;
        self.library.reader.judge_translations(&model);
        Ok(model)
    }

    /// Loads a model to evaluate expressions in: constants may lack values, and there need be no
    /// behavior. Without a request, the model is empty.
    pub fn load_partial_model(&mut self, request: Option<&Request>) -> Result<Model, Failure> {
        if let Some(request) = request {
            return self.load(request, Completeness::Partial);
        }
        *self = Self::of(self.library.emptied());
        self.root = self.resolver.add_empty_root();
        configure(self, &Configuration::default(), Completeness::Partial)
    }

    /// The lines that `modules/digests.txt` lacks, if the modules just loaded are published ones.
    pub fn missing_digests(&self) -> Vec<String> {
        self.resolver.natives.missing_digests(&self.resolver.spec)
    }

    pub fn sources(&self) -> &Sources {
        &self.library.reader.sources
    }

    pub fn into_sources(self) -> Sources {
        self.library.reader.sources
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = take(&mut self.library.reader.warnings);
        warnings.append(&mut self.resolver.warnings);
        warnings
    }

    /// A built-in module, whether or not the specification imports it.
    pub(crate) fn built_in(&mut self, name: &str) -> ModuleId {
        let batch = self.library.load_built_in(name);
        let module = batch.and_then(|batch| self.resolver.add_built_in(name, batch));
        module.expect("a built-in module has no error")
    }

    fn of(library: Library) -> Self {
        Self { library, resolver: Resolver::default(), root: ModuleId(0), typed: Vec::new() }
    }

    fn read_modules(&mut self, spec: &Path, namesakes: Namesakes) -> Result<Batch, Failure> {
        *self = Self::of(self.library.emptied());
        let file = self.library.reader.read(spec, FileKind::Modules)?;
        self.library.load_root(spec, file, Strictness::Strict, namesakes)
    }

    fn load(&mut self, request: &Request, completeness: Completeness) -> Result<Model, Failure> {
        *self = Self::of(self.library.emptied());
        let file = self.library.reader.read(&request.spec, FileKind::Modules)?;
        let settings = Configuration::read(&mut self.library.reader, request, file)?;
        settings.prepare(&mut self.resolver);
        let batch =
            self.library.load_root(&request.spec, file, Strictness::Lenient, request.namesakes)?;
        self.root = self.resolver.add_root(batch)?;
        configure(self, &settings, completeness)
    }
}

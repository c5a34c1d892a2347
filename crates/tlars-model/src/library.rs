//! Finds and parses a module and everything it imports.
//!
//! All modules are parsed before any is resolved, because the order of strings depends on the
//! identifiers of every module, in the order in which TLC would read them.

pub(crate) mod built_in;
mod folders;
mod namesakes;
mod pluscal;
mod reader;
mod registry;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use tlars_syntax::{
    Diagnostic, FileId, FileKind, ModuleText, Namesakes, Sources, WarningCode,
    ast::{self, Name},
    nearest, with_stack,
};

use self::folders::Folders;
pub(crate) use self::reader::{Reader, Strictness, file_stem};
use crate::{Algorithm, Failure, FailureKind, ModuleOrigin};

/// Tells top-level modules apart. A user's module and a built-in one may share a name.
pub(crate) type ModuleKey = (Arc<str>, ModuleOrigin);

/// Modules that were not loaded before.
pub(crate) struct Batch {
    /// Each after those it imports.
    pub(crate) modules: Vec<ParsedModule>,
    /// Their identifiers and then their strings, in TLC's order.
    pub(crate) words: Vec<Arc<str>>,
    /// All that has been read so far.
    pub(crate) sources: Sources,
}

pub(crate) struct ParsedModule {
    pub(crate) key: ModuleKey,
    pub(crate) tree: ast::Module,
    /// The top-level modules that it names, each with the first place where it does.
    pub(crate) imports: Vec<(Name, ModuleKey)>,
    /// The built-in module that has the name of this module of the user's.
    pub(crate) namesake: Option<ModuleKey>,
    is_explored: bool,
    pub(crate) algorithm: Option<Algorithm>,
}

pub(crate) struct Library {
    pub(crate) reader: Reader,
    folders: Folders,
    /// The modules that share a file with one that was loaded.
    neighbours: Vec<ModuleText>,
    finished: IndexSet<ModuleKey>,
    /// In the order read. A module is absent after a syntax error, and while it is being explored.
    pending: IndexMap<ModuleKey, Option<ParsedModule>>,
    missing: Vec<Name>,
    errors: Vec<Diagnostic>,
}

impl Library {
    pub(crate) fn new(reader: Reader, libraries: &[PathBuf]) -> Self {
        Self {
            reader,
            folders: Folders::new(libraries),
            neighbours: Vec::new(),
            finished: IndexSet::new(),
            pending: IndexMap::new(),
            missing: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// One that looks in the same places, and has read nothing.
    pub(crate) fn emptied(&self) -> Self {
        Self::new(Reader::new(self.reader.files.clone()), &self.folders.libraries)
    }

    /// Loads the main module of a file that `path` was read into. It is the last of the batch.
    pub(crate) fn load_root(
        &mut self,
        path: &Path,
        file: FileId,
        strictness: Strictness,
        namesakes: Namesakes,
    ) -> Result<Batch, Failure> {
        self.folders.set_root(path, namesakes);
        let tree = self.main_module(path, file, strictness);
        let tree = tree.map_err(|errors| FailureKind::Module.with(errors))?;
        let key = (tree.name.text.clone(), ModuleOrigin::User);
        self.admit(key.clone(), Ok(tree));
        self.complete(&key)
    }

    pub(crate) fn load_built_in(&mut self, name: &str) -> Result<Batch, Failure> {
        let key = self.find_built_in(name).expect("callers name standard modules");
        self.complete(&key)
    }

    fn complete(&mut self, root: &ModuleKey) -> Result<Batch, Failure> {
        self.explore(root);
        // TLC reads no further module by another name, so the words of what follows rank nothing.
        let ranked = self.pending.len();
        self.find_extended_namesakes();
        self.find_built_in_namesakes();
        self.report_missing();

        let mut order = IndexSet::new();
        self.sort(root, &mut IndexSet::new(), &mut order);
        let mut pending = std::mem::take(&mut self.pending);
        if !self.errors.is_empty() {
            return Err(FailureKind::Module.with(self.errors.drain(..)));
        }

        let module = |index: usize| pending[index].as_ref();
        let mut words: Vec<_> = (0..ranked).filter_map(module).flat_map(identifiers).collect();
        let literals = order.iter().filter(|&&index| index < ranked).filter_map(|&i| module(i));
        words.extend(literals.flat_map(|it| it.tree.strings.clone()));
        self.finished.extend(pending.keys().cloned());
        let modules = order.into_iter().filter_map(|index| pending[index].take()).collect();
        Ok(Batch { modules, words, sources: self.reader.sources.clone() })
    }

    /// Reads a module's own imports, and only then theirs.
    fn explore(&mut self, key: &ModuleKey) {
        let unexplored = self.pending.get_mut(key).and_then(|it| it.take_if(|it| !it.is_explored));
        let Some(mut module) = unexplored else { return };
        module.is_explored = true;
        for name in imported_names(&module.tree) {
            // A built-in module means the same whatever files lie around.
            let found = match key.1 {
                ModuleOrigin::User => self.find(&name),
                ModuleOrigin::BuiltIn => self.find_built_in(name.as_str()),
            };
            match found {
                Some(import) => module.imports.push((name, import)),
                None => self.missing.push(name),
            }
        }
        for (_, import) in &module.imports {
            with_stack(|| self.explore(import));
        }
        self.pending[key] = Some(module);
    }

    fn find(&mut self, name: &Name) -> Option<ModuleKey> {
        let key = (name.text.clone(), ModuleOrigin::User);
        if self.is_known(&key) {
            return Some(key);
        }
        let neighbour = self.neighbours.iter().find(|text| text.name.text == name.text).cloned();
        let tree = match (self.find_file(name, neighbour.as_ref()), neighbour) {
            (Some(tree), neighbour) => {
                let hidden = neighbour.filter(|_| tree.is_ok());
                self.reader.warnings.extend(hidden.map(|hidden| hidden_by_file(&hidden.name)));
                tree
            }
            (None, Some(neighbour)) => self.reader.parse(&neighbour),
            (None, None) => return self.find_built_in(name.as_str()),
        };
        self.admit(key.clone(), tree);
        Some(key)
    }

    fn find_file(
        &mut self,
        name: &Name,
        neighbour: Option<&ModuleText>,
    ) -> Option<Result<ast::Module, Vec<Diagnostic>>> {
        let found = self.folders.find(&self.reader, name, neighbour.map(|text| &text.name));
        Some(found.transpose()?.and_then(|found| {
            let file = self.reader.load(&found.path, &found.bytes, FileKind::Modules);
            let file = file.map_err(|failure| failure.errors)?;
            self.main_module(&found.path, file, Strictness::Lenient)
        }))
    }

    fn find_built_in(&mut self, name: &str) -> Option<ModuleKey> {
        let key = (Arc::from(name), ModuleOrigin::BuiltIn);
        if !self.is_known(&key) {
            let file =
                self.reader.sources.add(format!("<built-in>/{name}.tla"), built_in::text(name)?);
            let parsed = self.reader.parse_named(file, name);
            self.admit(key.clone(), parsed.map(|parsed| parsed.tree));
        }
        Some(key)
    }

    fn main_module(
        &mut self,
        path: &Path,
        file: FileId,
        strictness: Strictness,
    ) -> Result<ast::Module, Vec<Diagnostic>> {
        let mut texts = tlars_syntax::find_modules(&self.reader.sources, file)?;
        let main = texts.remove(self.reader.choose_main(path, &texts, strictness)?);
        self.neighbours.append(&mut texts);
        self.reader.parse(&main)
    }

    fn is_known(&self, key: &ModuleKey) -> bool {
        self.finished.contains(key) || self.pending.contains_key(key)
    }

    fn admit(&mut self, key: ModuleKey, tree: Result<ast::Module, Vec<Diagnostic>>) {
        let (algorithm, imports) = (self.reader.algorithms.remove(&key.0), Vec::new());
        let tree = tree.map_err(|errors| self.errors.extend(errors)).ok();
        let module = |tree| ParsedModule {
            key: key.clone(),
            tree,
            imports,
            namesake: None,
            is_explored: false,
            algorithm,
        };
        self.pending.insert(key.clone(), tree.map(module));
    }

    fn report_missing(&mut self) {
        for name in std::mem::take(&mut self.missing) {
            // `EXTENDS` passes nested modules on. Resolution will tell whether this one is visible.
            let modules = self.pending.values().flatten();
            let is_nested = modules.flat_map(|module| &module.tree.units).any(
                |unit| matches!(unit, ast::Unit::Module(nested) if nested.name.text == name.text),
            );
            if !is_nested {
                self.errors.push(self.missing_module(&name));
            }
        }
    }

    fn missing_module(&self, name: &Name) -> Diagnostic {
        let neighbours = self.neighbours.iter().map(|text| text.name.as_str());
        let file = self.folders.beside_root(name);
        let help =
            format!("save it as {}, or name the folder that holds it with `--lib`", file.display());
        let error = Diagnostic::error(format!("cannot find the module `{name}`")).at(name.span);
        error.suggest(nearest(name.as_str(), neighbours.chain(built_in::names()))).help(help)
    }

    /// Adds the indices of pending modules to `order`, imports first.
    fn sort(&mut self, key: &ModuleKey, path: &mut IndexSet<usize>, order: &mut IndexSet<usize>) {
        let Some((index, _, Some(module))) = self.pending.get_full(key) else {
            return;
        };
        if order.contains(&index) {
            return;
        }
        let (imports, namesake) = (module.imports.clone(), module.namesake.clone());
        path.insert(index);
        for (name, import) in imports {
            match self.pending.get_index_of(&import).and_then(|index| path.get_index_of(&index)) {
                Some(start) => self.errors.push(self.import_cycle(&name, path.iter().skip(start))),
                None => with_stack(|| self.sort(&import, path, order)),
            }
        }
        namesake.iter().for_each(|namesake| self.sort(namesake, path, order));
        path.pop();
        order.insert(index);
    }

    fn import_cycle<'a>(&self, name: &Name, cycle: impl Iterator<Item = &'a usize>) -> Diagnostic {
        let keys = cycle.filter_map(|&index| self.pending.get_index(index));
        let names = keys.map(|(key, _)| &key.0).join(" -> ");
        Diagnostic::error(format!("the module `{name}` imports itself: {names} -> {name}"))
            .label(name.span, "this closes the cycle")
            .help("move what the modules share into a module that imports none of them")
    }
}

/// The modules named by `EXTENDS` and then by `INSTANCE`, less those nested in this one.
fn imported_names(module: &ast::Module) -> Vec<Name> {
    let mut names = module.extends.clone();
    let mut of_nested = Vec::new();
    let mut nested = IndexSet::new();
    for unit in &module.units {
        if let ast::Unit::Module(inner) = unit {
            let imported = with_stack(|| imported_names(inner));
            of_nested.extend(imported.into_iter().filter(|name| !nested.contains(&name.text)));
            nested.insert(inner.name.text.clone());
        }
        let instances = unit.with_nested().filter_map(ast::Unit::instance);
        let imported = instances.map(|it| &it.module).sorted_by_key(|name| name.span);
        names.extend(imported.filter(|name| !nested.contains(&name.text)).cloned());
    }
    names.into_iter().chain(of_nested).unique_by(|name| name.text.clone()).collect()
}

fn identifiers(module: &ParsedModule) -> Vec<Arc<str>> {
    let (name, origin) = &module.key;
    if *origin == ModuleOrigin::BuiltIn
        && let Some(words) = built_in::identifiers_in_tlc(name)
    {
        return words.map(Arc::from).collect();
    }
    module.tree.words.clone()
}

fn hidden_by_file(name: &Name) -> Diagnostic {
    Diagnostic::warning(
        WarningCode::ShadowedFile,
        format!("this module is not used, because there is a file {name}.tla"),
    )
    .at(name.span)
    .help("delete the one you do not mean")
}

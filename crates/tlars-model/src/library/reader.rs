//! From a path to the syntax tree of the module that its file is about.

use std::{
    collections::{HashMap, HashSet},
    io,
    path::Path,
    rc::Rc,
    sync::Arc,
};

use tlars_syntax::{Diagnostic, FileId, FileKind, ModuleText, Sources, WarningCode, ast};

use super::{imported_names, pluscal::Mismatch};
use crate::{Algorithm, Failure, FailureKind, Files};

pub(crate) struct Reader {
    pub(super) files: Rc<dyn Files>,
    pub(crate) sources: Sources,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) corrects_tail_calls: bool,
    /// Of the modules just parsed, by their names.
    pub(super) algorithms: HashMap<Arc<str>, Algorithm>,
    pub(super) mismatches: Vec<Mismatch>,
}

/// What to do about a .tla file whose only module has another name altogether.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strictness {
    Lenient,
    Strict,
}

impl Reader {
    pub(crate) fn new(files: Rc<dyn Files>) -> Self {
        let sources = Sources::default();
        Self {
            files,
            sources,
            warnings: Vec::new(),
            corrects_tail_calls: false,
            algorithms: HashMap::new(),
            mismatches: Vec::new(),
        }
    }

    pub(crate) fn read(&mut self, path: &Path, kind: FileKind) -> Result<FileId, Failure> {
        self.read_if_present(path, kind)?.ok_or_else(|| unreadable(path, "there is no such file"))
    }

    pub(crate) fn read_if_present(
        &mut self,
        path: &Path,
        kind: FileKind,
    ) -> Result<Option<FileId>, Failure> {
        self.bytes_if_present(path)?.map(|bytes| self.load(path, &bytes, kind)).transpose()
    }

    pub(super) fn bytes_if_present(&self, path: &Path) -> Result<Option<Vec<u8>>, Failure> {
        match self.files.read(path) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(unreadable(path, &error.to_string())),
        }
    }

    pub(super) fn load(
        &mut self,
        path: &Path,
        bytes: &[u8],
        kind: FileKind,
    ) -> Result<FileId, Failure> {
        let failure = match kind {
            FileKind::Modules => FailureKind::Module,
            FileKind::Fragment => FailureKind::ConfigSyntax,
        };
        let loaded = tlars_syntax::load(&mut self.sources, &path.to_string_lossy(), bytes, kind)
            .map_err(|error| failure.with([error]))?;
        self.warnings.extend(loaded.warnings);
        Ok(loaded.file)
    }

    pub(super) fn parse(&mut self, text: &ModuleText) -> Result<ast::Module, Vec<Diagnostic>> {
        let written = tlars_syntax::parse_module(&self.sources, text)
            .map_err(|error| self.blame_algorithm(text, error))?;
        let parsed = self.translate_pluscal(text, &written.tree)?.unwrap_or(written);
        self.warnings.extend(parsed.warnings);
        Ok(parsed.tree)
    }

    pub(super) fn parse_named(
        &self,
        file: FileId,
        name: &str,
    ) -> Result<tlars_syntax::Parsed<ast::Module>, Vec<Diagnostic>> {
        let texts = tlars_syntax::find_modules(&self.sources, file)?;
        let named = texts.iter().find(|text| text.name.as_str() == name);
        Ok(tlars_syntax::parse_module(&self.sources, named.unwrap_or(&texts[0]))?)
    }

    /// The index of the module named like the file, else of the one that no other imports.
    pub(super) fn choose_main(
        &mut self,
        path: &Path,
        texts: &[ModuleText],
        strictness: Strictness,
    ) -> Result<usize, Vec<Diagnostic>> {
        let stem = file_stem(path);
        if let Some(index) = texts.iter().position(|text| text.name.as_str() == stem) {
            return Ok(index);
        }
        let alike = texts.iter().position(|text| text.name.as_str().eq_ignore_ascii_case(&stem));
        let index = match alike {
            Some(index) => index,
            None if texts.len() == 1 => 0,
            None => self.only_unimported(texts)?,
        };
        // Notes that hold modules are not expected to be named after one.
        if path.extension().is_some_and(|extension| extension == "tla") {
            let name = &texts[index].name;
            let is_error = strictness == Strictness::Strict && alike.is_none() && texts.len() == 1;
            let mismatch =
                Diagnostic::error(format!("the module `{name}` is in a file named {stem}.tla"))
                    .at(name.span)
                    .help(format!("rename the module to `{stem}`, or the file to {name}.tla"));
            if is_error {
                return Err(vec![mismatch]);
            }
            self.warnings.push(mismatch.into_warning(WarningCode::MisnamedModule));
        }
        Ok(index)
    }

    fn only_unimported(&self, texts: &[ModuleText]) -> Result<usize, Diagnostic> {
        let mut imported = HashSet::new();
        for text in texts {
            let module = tlars_syntax::parse_module(&self.sources, text)?.tree;
            imported.extend(imported_names(&module).into_iter().map(|name| name.text));
        }
        let roots: Vec<usize> =
            (0..texts.len()).filter(|&index| !imported.contains(&texts[index].name.text)).collect();
        match roots[..] {
            // They import each other, which loading any of them will show.
            [] => Ok(0),
            [root] => Ok(root),
            _ => {
                let error = Diagnostic::error("it is ambiguous which module of this file to check");
                let label = |error: Diagnostic, &root: &usize| {
                    error.label(texts[root].name.span, "no other module imports this one")
                };
                Err(roots.iter().fold(error, label).help("name the file after the one you mean"))
            }
        }
    }
}

pub(crate) fn file_stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn unreadable(path: &Path, reason: &str) -> Failure {
    let error = Diagnostic::error(format!("cannot read {}: {reason}", path.display()));
    FailureKind::UnreadableFile.with([error])
}

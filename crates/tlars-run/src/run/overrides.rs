//! Finds the Java that TLC would run in place of definitions.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use memchr::memmem;
use tlars_model::{Model, ModuleOrigin, Scope, Spec};
use tlars_syntax::{Diagnostic, Doubt};
use tlars_world::{FileKind, ReadSeek, World, folder_of};
use zip::ZipArchive;

use super::Job;

/// It lists classes that may override the operators of any module.
const INDEX: &str = "tlc2/overrides/TLCOverrides.class";
const CLASS_MAGIC: &[u8] = b"\xCA\xFE\xBA\xBE";
/// A small jar may unpack to any size.
const MAX_CLASS_BYTES: u64 = 1 << 26;

/// A folder or a jar from which TLC loads classes.
struct Place<'a> {
    world: &'a dyn World,
    path: PathBuf,
    jar: Option<RefCell<ZipArchive<Box<dyn ReadSeek>>>>,
}

pub(super) fn doubts(job: &Job, model: &Model) -> Vec<Diagnostic> {
    places(job).flat_map(|place| place.doubts(&model.spec)).collect()
}

fn places(job: &Job) -> impl Iterator<Item = Place<'_>> {
    let world = &*job.world;
    let own = folder_of(&job.request.spec);
    let working = job.request.spec.is_relative().then_some(Path::new("."));
    let folders = [own].into_iter().chain(working).map(Path::to_owned);
    // A jar beside the specification is there to be put on the class path.
    let paths =
        folders.chain(job.libraries.clone()).chain(job.jars.clone()).chain(jars_in(world, own));
    paths.unique_by(|path| world.resolve(path)).filter_map(|path| Place::open(world, path))
}

pub fn jars_in(world: &dyn World, folder: &Path) -> Vec<PathBuf> {
    let is_jar = |file: &PathBuf| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("jar"));
    world.list(folder).into_iter().filter(is_jar).sorted().collect()
}

impl<'a> Place<'a> {
    /// Java too passes over a jar that it cannot read.
    fn open(world: &'a dyn World, path: PathBuf) -> Option<Self> {
        if world.kind(&path) != FileKind::Plain {
            return Some(Self { world, path, jar: None });
        }
        let jar = ZipArchive::new(world.open(&path).ok()?).ok()?;
        Some(Self { world, path, jar: Some(jar.into()) })
    }

    fn doubts(&self, spec: &Spec) -> Vec<Diagnostic> {
        let is_ordinary = self.is_ordinary();
        let mut doubts = Vec::new();
        for module in spec.modules.iter().map(|module| &*module.name).unique() {
            let is =
                |origin| spec.modules.iter().any(|it| *it.name == *module && it.origin == origin);
            let packages = [
                Some(""),
                (!is_ordinary).then_some("tlc2/module/"),
                (!is_ordinary || !is(ModuleOrigin::BuiltIn)).then_some("tlc2/overrides/"),
            ];
            let classes = packages.into_iter().flatten().map(|it| format!("{it}{module}.class"));
            doubts.extend(classes.filter_map(|class| self.class_doubt(&class, module, spec)));
            if !is_ordinary && !is(ModuleOrigin::User) {
                doubts.extend(self.module_doubt(module));
            }
        }
        if doubts.is_empty() && !is_ordinary && self.has(INDEX) {
            doubts.push(java_doubt(&self.name_of(INDEX), "the definitions that it lists"));
        }
        doubts
    }

    /// Whether it is TLC itself or the Community Modules, whose operators are built in.
    fn is_ordinary(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        self.has("tlc2/TLC.class")
            || self.has("IOUtils.tla") && self.has("tlc2/overrides/IOUtils.class")
            || self.jar.is_some() && name.starts_with("CommunityModules")
    }

    fn class_doubt(&self, class: &str, module: &str, spec: &Spec) -> Option<Diagnostic> {
        if !self.has(class) {
            return None;
        }
        let bytes = self.read(class).unwrap_or_default();
        let mentions = |text: &[u8]| memmem::find(&bytes, text).is_some();
        // An override returns one of TLC's values. This may be the program that the module is about.
        if bytes.starts_with(CLASS_MAGIC) && !mentions(b"tlc2/value/") {
            return None;
        }
        let doubt = java_doubt(&self.name_of(class), &format!("definitions of `{module}`"));
        let named = spec.definitions.iter().find(|it| {
            // A class holds the name of each method after its length.
            let name = [&(it.name.len() as u16).to_be_bytes(), it.name.as_bytes()].concat();
            *spec[it.module].name == *module && it.scope == Scope::Module && mentions(&name)
        });
        Some(named.iter().fold(doubt, |doubt, it| doubt.label(it.span, "the class names this")))
    }

    /// For a built-in module of which a jar has a version of its own.
    fn module_doubt(&self, module: &str) -> Option<Diagnostic> {
        let file = format!("{module}.tla");
        (self.jar.is_some() && self.has(&file)).then(|| {
            let message =
                format!("TLC would use {} in place of the built-in module", self.name_of(&file));
            Diagnostic::doubt(Doubt::Override, message)
                .help("unpack the jar, and name its folder with `--lib`")
        })
    }

    fn read(&self, entry: &str) -> io::Result<Vec<u8>> {
        let Some(jar) = &self.jar else { return self.world.read(&self.path.join(entry)) };
        let mut bytes = Vec::new();
        jar.borrow_mut().by_name(entry)?.take(MAX_CLASS_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn has(&self, entry: &str) -> bool {
        match &self.jar {
            Some(jar) => jar.borrow().index_for_name(entry).is_some(),
            None => self.world.kind(&self.path.join(entry)) == FileKind::Plain,
        }
    }

    fn name_of(&self, entry: &str) -> String {
        match self.jar {
            Some(_) => format!("{entry} of {}", self.path.display()),
            None => {
                self.path.strip_prefix(".").unwrap_or(&self.path).join(entry).display().to_string()
            }
        }
    }
}

fn java_doubt(class: &str, replaced: &str) -> Diagnostic {
    let message = format!("TLC would run the Java of {class} in place of {replaced}");
    Diagnostic::doubt(Doubt::Override, message)
        .help("tlars evaluates the TLA+: make that say what the Java does, and move the Java away")
}

//! What ties a checkpoint to its model.
//!
//! Every later release must compute the same names and digests from the same input, so a new option
//! may add one only when it is given. Nothing of a release goes in: no version, built-in module or
//! compiled form. Nor do paths, the order in which files are read, or whether lines end in CRLF.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use sha2::{Digest, Sha256};
use tlars_check::{Digests, Identity};
use tlars_eval::Program;
use tlars_model::{Files, Model, ModuleOrigin, Overrides};
use tlars_world::World;

use super::Job;

/// The world's files, remembering what the loader was given so that a later edit cannot slip in.
#[derive(Clone)]
pub struct FilesRead {
    world: Arc<dyn World>,
    contents: Rc<RefCell<BTreeMap<PathBuf, Vec<u8>>>>,
}

impl Files for FilesRead {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = self.world.read(path)?;
        self.contents.borrow_mut().insert(path.to_owned(), bytes.clone());
        Ok(bytes)
    }
}

impl FilesRead {
    pub fn new(job: &Job) -> Self {
        Self { world: job.world.clone(), contents: Rc::default() }
    }

    pub(super) fn for_each(&self, mut visit: impl FnMut(&Path, &[u8])) {
        self.contents.borrow().iter().for_each(|(path, bytes)| visit(path, bytes));
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.contents.borrow().keys().cloned().collect()
    }

    pub(super) fn identity(&self, job: &Job, model: &Model, program: &Program) -> Identity {
        let files = self.contents.borrow();
        let texts: BTreeSet<_> = files.values().map(|bytes| without_crlf(bytes)).collect();
        // One file may hold several modules, and its name chooses among them.
        let modules = model.spec.modules.iter().filter(|it| it.origin == ModuleOrigin::User);
        let modules: BTreeSet<&str> = modules.map(|module| &*module.name).collect();
        // Possibilities only observe the search, and change nothing that is saved.
        let Overrides { constants, invariants, init, next, possibilities: _ } =
            &job.request.overrides;

        // States explored without the deadlock check, or up to symmetry, were checked for less.
        let checks_deadlock = job.settings.check_deadlock && model.check_deadlock;
        let ignores_view = !job.settings.use_view && model.view.is_some();

        let (mut fields, mut by_name) = (Digests::default(), BTreeMap::<_, BTreeSet<_>>::new());
        for (path, bytes) in files.iter() {
            let name = match path.file_stem().and_then(|it| it.to_str()) {
                _ if path.extension().is_some_and(|it| it == "cfg") => "the .cfg".to_owned(),
                Some(stem) if modules.contains(stem) => format!("the module {stem}"),
                _ => "a file that is not named after a module".to_owned(),
            };
            by_name.entry(name).or_default().insert(without_crlf(bytes));
        }
        by_name.into_iter().for_each(|(name, texts)| fields.add(&name, texts));
        fields.add("which modules are used", &modules);
        fields.add("--const", constants);
        fields.add("--inv", invariants);
        fields.add("--init", init);
        fields.add("--next", next);
        fields.add("whether deadlock is checked", checks_deadlock.then_some([]));
        fields.add("whether a symmetry is used", program.uses_symmetry().then_some([]));
        fields.add("--no-view", ignores_view.then_some([]));
        fields.add("the seed", [job.settings.seed.to_le_bytes()]);

        let mut hasher = Sha256::new();
        add(&mut hasher, texts);
        add(&mut hasher, modules);
        add(&mut hasher, constants);
        add(&mut hasher, invariants);
        add(&mut hasher, init);
        add(&mut hasher, next);
        hasher.update([checks_deadlock, program.uses_symmetry()].map(u8::from));
        hasher.update(job.settings.seed.to_le_bytes());
        hasher.update(if ignores_view { "no view" } else { "" });
        // A checkpoint without this mark holds the states of another translation.
        let mark = if model.corrects_tail_calls { "corrected tail calls" } else { "" };
        Identity { fields, unnamed: [&hasher.finalize()[..], mark.as_bytes()].concat() }
    }
}

/// Adds a list so that no other list gives the same bytes.
fn add(hasher: &mut Sha256, items: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    for item in items {
        hasher.update((item.as_ref().len() as u64).to_le_bytes());
        hasher.update(item);
    }
    hasher.update(u64::MAX.to_le_bytes());
}

fn without_crlf(bytes: &[u8]) -> Vec<u8> {
    let kept = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    kept.map(|at| bytes[at]).collect()
}

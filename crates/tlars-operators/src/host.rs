//! What a specification can reach beyond its own values: output, files, registers, the search.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tlars_syntax::{Doubt, Namesakes};
use tlars_value::Value;
use tlars_world::{Native, World};

use crate::Inputs;

/// Receives each line that `Print` writes, from any worker.
pub type Printer = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub struct Settings {
    pub world: Arc<dyn World>,
    pub printer: Printer,
    /// Whether the specification may write files and run programs.
    pub allow_io: bool,
    /// Whether other processes of this machine read the same files, which none may then be a stream.
    pub shares_files: bool,
    /// The specification's folder. A relative path starts there or in the working folder.
    pub directory: PathBuf,
    pub namesakes: Namesakes,
    /// The files of the modules and the configuration, which the specification may not write.
    pub sources: Vec<PathBuf>,
    /// The seed of `RandomElement` and its kin.
    pub seed: u64,
    /// The memory that the caches of all workers may take together.
    pub cache_bytes: usize,
    /// The memory that the proof of a view may take.
    pub proof_bytes: usize,
    pub workers: usize,
    /// What the specification is told. As in TLC, that is one unless the user has given a number.
    pub requested_workers: usize,
    /// What `TLCGet("config")` reports.
    pub check_deadlock: bool,
    pub simulation: Option<Walks>,
    /// Whether to use the configuration's `SYMMETRY`.
    pub use_symmetry: bool,
    /// Whether to use its `VIEW`.
    pub use_view: bool,
    /// What the user vouches for, and so need not be proved.
    pub trusted: Vec<Doubt>,
    /// What `-Dname=value` gave, which `TLCGet("-Dname")` reads.
    pub properties: BTreeMap<String, String>,
    /// All copies share these.
    pub first_contents: FirstContents,
    pub inputs: Inputs,
    /// Set when a file is read or written, or a program is run, under `allow_io`.
    pub has_used_io: Arc<OnceLock<()>>,
}

/// What each file held when it was first read, unless the specification may write files. So the
/// workers and the interpreter all see one log, even if it still grows or comes from a pipe.
#[derive(Clone, Default)]
pub struct FirstContents(Arc<Mutex<SoughtFiles>>);

#[derive(Default)]
struct SoughtFiles {
    contents: HashMap<PathBuf, Vec<u8>>,
    /// Where each name that the specification has written was sought.
    paths: BTreeMap<String, PathBuf>,
}

impl FirstContents {
    /// Shows the name, path and contents of each file sought so far. A missing one has no contents.
    pub fn for_each(&self, mut visit: impl FnMut(&str, &Path, Option<&[u8]>)) {
        let SoughtFiles { contents, paths } = &*self.files();
        paths
            .iter()
            .for_each(|(name, path)| visit(name, path, contents.get(path).map(Vec::as_slice)));
    }

    /// Where the file with this name has been read.
    pub(crate) fn path_of(&self, name: &str) -> Option<PathBuf> {
        let SoughtFiles { contents, paths } = &*self.files();
        paths.get(name).filter(|path| contents.contains_key(*path)).cloned()
    }

    pub(crate) fn note_sought(&self, name: &str, path: &Path) {
        self.files().paths.insert(name.to_owned(), path.to_owned());
    }

    fn files(&self) -> MutexGuard<'_, SoughtFiles> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn or_else(
        &self,
        path: &Path,
        read: impl FnOnce() -> io::Result<Vec<u8>>,
    ) -> io::Result<Vec<u8>> {
        Ok(match self.files().contents.entry(path.to_owned()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(unknown) => unknown.insert(read()?).clone(),
        })
    }
}

/// What a simulation was asked for.
#[derive(Debug, Clone, Copy)]
pub struct Walks {
    /// Without it, only a violation, the time limit or an interrupt ends the simulation.
    pub count: Option<u64>,
    /// The most states in a walk, if there is a limit.
    pub depth: Option<u64>,
    /// TLC has two kinds, and specifications assume the one that they are written for.
    pub is_called_generate: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            world: Arc::new(Native),
            printer: Arc::new(|_| {}),
            allow_io: false,
            shares_files: false,
            directory: PathBuf::from("."),
            namesakes: Namesakes::default(),
            sources: Vec::new(),
            seed: 0,
            cache_bytes: 512 << 20,
            proof_bytes: 512 << 20,
            workers: 1,
            requested_workers: 1,
            check_deadlock: true,
            simulation: None,
            use_symmetry: true,
            use_view: true,
            trusted: Vec::new(),
            properties: BTreeMap::new(),
            first_contents: FirstContents::default(),
            inputs: Inputs::default(),
            has_used_io: Arc::default(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RegisterKey {
    Number(i64),
    Name(Box<str>),
}

/// What `TLCGet` tells of the progress of a search or a simulation.
#[derive(Debug, Clone, Copy, Default)]
pub struct Statistics {
    pub generated: u64,
    pub distinct: u64,
    pub queued: u64,
    pub diameter: u64,
    pub initial_states: u64,
    /// The walks that a simulation has begun.
    pub walks: u64,
}

#[derive(Clone)]
pub struct Host {
    pub settings: Settings,
    /// The level of the state at hand. Initial states have level 1.
    pub level: u64,
    pub statistics: Statistics,
    /// The name of the action being taken, if any.
    pub action: Option<Arc<str>>,
    /// The states that led to the one at hand and that state itself, as permanent records.
    /// Kept up only if the model reads it.
    pub trace: Vec<Value>,
    /// Set by `TLCSet("exit", TRUE)`.
    pub wants_exit: bool,
    pub(crate) started: Duration,
    pub(crate) random: fastrand::Rng,
    /// The registers of `TLCSet`. They hold permanent values.
    pub(crate) registers: BTreeMap<RegisterKey, Value>,
    /// What `TLCCache` has evaluated, by its key. Both are permanent.
    pub(crate) evaluated: HashMap<Value, Value>,
}

impl Host {
    pub fn new(settings: Settings) -> Self {
        Self {
            random: fastrand::Rng::with_seed(settings.seed),
            started: settings.world.clock(),
            settings,
            level: 0,
            statistics: Statistics::default(),
            action: None,
            trace: Vec::new(),
            wants_exit: false,
            registers: BTreeMap::new(),
            evaluated: HashMap::new(),
        }
    }
}

//! What a specification has read beside its own text. Two runs that differ in any of it are of
//! different models, so checkpoints and the processes of a cluster compare it.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use tlars_world::FileKind;

use crate::Host;

/// Checkpoints hold these by the names of the variants, which therefore cannot change.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Input {
    /// By the name that the specification gives it, since paths differ from host to host.
    File(String),
    Variable(String),
    /// Which environment variables there are.
    VariableNames,
    Property(String),
}

/// The SHA-256 of an input's bytes, in hexadecimal. An input that is not there has none.
pub type Digests = BTreeMap<Input, Option<String>>;

/// All copies share one record.
#[derive(Clone, Default)]
pub struct Inputs(Arc<Mutex<InputLog>>);

#[derive(Default)]
struct InputLog {
    digests: Digests,
    /// What the specification or its programs have changed has no digest.
    changed: BTreeSet<Input>,
    has_run_program: bool,
    has_read_changed: bool,
    has_used_io: bool,
    /// Where each name that the specification has written was sought.
    paths: BTreeMap<String, PathBuf>,
    /// What each file held when it was first read, unless the specification may write files. So the
    /// workers and the interpreter all see one log, even if it still grows or comes from a pipe.
    contents: HashMap<PathBuf, Vec<u8>>,
    awaited: BTreeMap<String, PathBuf>,
}

impl Inputs {
    pub fn digests(&self) -> Digests {
        self.record().digests.clone()
    }

    /// Whether the digests tell all that has been read. None tells what a program has read, or
    /// what a file held that the specification both reads and writes.
    pub fn is_complete(&self) -> bool {
        let record = self.record();
        !record.has_run_program && !record.has_read_changed
    }

    /// Whether a file has been read or written, or a program run, under `allow_io`.
    pub fn has_used_io(&self) -> bool {
        self.record().has_used_io
    }

    /// Of each file sought so far.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.record().paths.values().cloned().collect()
    }

    pub fn stop_awaiting(&self) {
        self.record().awaited.clear();
    }

    /// Where the file with this name has been read, if its contents are kept.
    pub(crate) fn path_of(&self, name: &str) -> Option<PathBuf> {
        let InputLog { contents, paths, .. } = &*self.record();
        paths.get(name).filter(|path| contents.contains_key(*path)).cloned()
    }

    pub(crate) fn note_sought(&self, name: &str, path: &Path) {
        self.record().paths.insert(name.to_owned(), path.to_owned());
    }

    /// The first reading counts, unless a program may have changed the input since.
    pub(crate) fn note(&self, input: Input, bytes: Option<&[u8]>) {
        let InputLog { digests, changed, has_run_program, has_read_changed, .. } =
            &mut *self.record();
        if changed.contains(&input) {
            *has_read_changed = true;
            return;
        }
        let first = digests.entry(input.clone()).or_insert_with(|| bytes.map(digest));
        if *has_run_program && *first != bytes.map(digest) {
            digests.remove(&input);
            changed.insert(input);
        }
    }

    pub(crate) fn note_change(&self, input: Input) {
        let mut record = self.record();
        record.has_read_changed |= record.digests.remove(&input).is_some();
        record.changed.insert(input);
    }

    pub(crate) fn note_program(&self) {
        self.record().has_run_program = true;
    }

    fn record(&self) -> MutexGuard<'_, InputLog> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host {
    /// Reads an input as if the specification had asked for it.
    pub fn read_ahead(&self, input: &Input) {
        match input {
            Input::File(name) => self.read_file_ahead(name),
            Input::Variable(name) => _ = self.variable(name),
            Input::VariableNames => _ = self.variable_names(),
            Input::Property(name) => _ = self.property(name),
        }
    }

    /// Takes a missing file for an empty one, as the specification may yet write it.
    pub fn await_file(&self, name: &str) {
        self.inputs.record().awaited.insert(name.to_owned(), self.places(name).0);
    }

    /// The names and paths of those that it has not written.
    pub fn awaited_files(&self) -> BTreeMap<String, PathBuf> {
        let mut awaited = self.inputs.record().awaited.clone();
        awaited.retain(|_, path| self.settings.world.kind(path) == FileKind::Missing);
        awaited
    }

    /// Whether `--allow-io` is given. To ask is to make use of it.
    pub(crate) fn uses_io(&self) -> bool {
        self.inputs.record().has_used_io |= self.settings.allow_io;
        self.settings.allow_io
    }

    pub(crate) fn read(&self, name: &str, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = match self.settings.allow_io {
            true => self.settings.world.read(path),
            false => match self.inputs.record().contents.entry(path.to_owned()) {
                Entry::Occupied(known) => Ok(known.get().clone()),
                Entry::Vacant(unknown) => {
                    self.settings.world.read(path).map(|it| unknown.insert(it).clone())
                }
            },
        };
        self.inputs.note(Input::File(name.to_owned()), bytes.as_deref().ok());
        bytes
    }

    pub(crate) fn property(&self, name: &str) -> Option<&str> {
        let value = self.settings.properties.get(name).map(String::as_str);
        self.inputs.note(Input::Property(name.to_owned()), value.map(str::as_bytes));
        value
    }
}

/// Whether this native operator of a built-in module reads a file, the environment or what a
/// program prints.
pub fn reads_input(module: &str, name: &str) -> bool {
    match module {
        "Json" => matches!(name, "JsonDeserialize" | "ndJsonDeserialize"),
        "CSV" => matches!(name, "CSVRead" | "CSVRecords"),
        "IOUtils" => !matches!(name, "IOSerialize" | "Serialize" | "atoi"),
        _ => false,
    }
}

fn digest(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

impl Display for Input {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(name) => write!(out, "the file {name}"),
            Self::Variable(name) => write!(out, "the environment variable {name}"),
            Self::VariableNames => out.write_str("the list of environment variables"),
            Self::Property(name) => write!(out, "the property -D{name}"),
        }
    }
}

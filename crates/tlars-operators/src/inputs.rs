//! What a specification has read beside its own text. Two runs that differ in any of it are of
//! different models, so checkpoints and the processes of a cluster compare it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use tlars_world::{FileKind, World};

use crate::Settings;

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
    awaited: BTreeMap<String, Awaited>,
}

struct Awaited {
    world: Arc<dyn World>,
    path: PathBuf,
}

impl Awaited {
    fn is_missing(&self) -> bool {
        self.world.kind(&self.path) == FileKind::Missing
    }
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

    /// The missing files that were taken for empty ones, as the specification might yet have
    /// written them, and that it has not.
    pub fn awaited_names(&self) -> Vec<String> {
        let record = self.record();
        record.awaited.iter().filter(|it| it.1.is_missing()).map(|it| it.0.clone()).collect()
    }

    /// The paths of those files, which are then awaited no more.
    pub fn take_awaited_files(&self) -> Vec<PathBuf> {
        let awaited = mem::take(&mut self.record().awaited).into_values();
        awaited.filter(Awaited::is_missing).map(|it| it.path).collect()
    }

    pub(crate) fn note_awaited(&self, name: &str, path: &Path, world: &Arc<dyn World>) {
        let file = Awaited { world: world.clone(), path: path.to_owned() };
        self.record().awaited.insert(name.to_owned(), file);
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

impl Settings {
    /// Reads an input as if the specification had asked for it.
    pub fn read_ahead(&self, input: &Input) {
        match input {
            Input::File(name) => self.read_file_ahead(name),
            Input::Variable(name) => _ = self.variable(name),
            Input::VariableNames => _ = self.variable_names(),
            Input::Property(name) => _ = self.property(name),
        }
    }

    pub(crate) fn property(&self, name: &str) -> Option<&str> {
        let value = self.properties.get(name).map(String::as_str);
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
    format!("{:x}", Sha256::digest(bytes))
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

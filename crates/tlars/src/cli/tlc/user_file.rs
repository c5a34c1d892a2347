//! The file of `-userFile`, which takes what the specification prints.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tlars_syntax::printable;

use crate::report::Finding;

/// It is a log: each line is written at once, so that it can be followed and outlasts a kill.
pub(super) struct UserFile {
    path: PathBuf,
    file: File,
    failure: OnceLock<io::Error>,
}

impl UserFile {
    pub(super) fn create(path: &Path) -> Result<Self, String> {
        let file = File::create(path).map_err(|error| {
            format!("The flag -userFile cannot write {}: {error}.", path.display())
        })?;
        Ok(Self { path: path.to_owned(), file, failure: OnceLock::new() })
    }

    pub(super) fn print(&self, line: &str) {
        if let Err(error) = (&self.file).write_all((printable(line) + "\n").as_bytes()) {
            _ = self.failure.set(error);
        }
    }

    pub(super) fn failure(&self) -> Option<Finding> {
        self.failure.get().map(|error| Finding::unwritable(&self.path, error))
    }
}

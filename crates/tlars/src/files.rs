//! Writing files so that nobody ever sees half of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The file that was last written under a temporary name.
static DRAFT: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Replaces the file at `path` with what `content` writes, or on an error leaves it as it was.
///
/// A link is followed and permissions are kept. A pipe or a device is simply written to.
pub(crate) fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let write = |file: &File| {
        let mut out = BufWriter::new(file);
        content(&mut out).and_then(|()| out.flush())
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return write(&File::options().write(true).open(path)?);
    }
    let path = if existing.is_some() { fs::canonicalize(path)? } else { path.to_owned() };
    // Unlike `tempfile`'s own files, this one gets the permissions that new files usually have.
    let draft = tempfile::Builder::new()
        .prefix(".tlars-")
        .make_in(folder_of(&path), |draft| File::create_new(draft))?;
    *DRAFT.lock().unwrap_or_else(PoisonError::into_inner) = Some(draft.path().to_owned());
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    write(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Removes any file that is half written, for a process that is about to end abruptly.
pub(crate) fn discard_draft() {
    if let Some(path) = DRAFT.lock().unwrap_or_else(PoisonError::into_inner).take() {
        let _ = fs::remove_file(path);
    }
}

pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

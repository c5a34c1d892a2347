//! Writing files so that nobody ever sees half of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The files that are being written under temporary names.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Replaces the file at `path` with what `content` writes, or on an error leaves it as it was.
///
/// A link is followed and permissions are kept. A pipe or a device is simply written to.
pub fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    replace(path, true, content)
}

/// Without `sync` it does not wait for the disk, as a specification may write at every step.
pub(crate) fn replace(
    path: &Path,
    sync: bool,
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
    let name = draft.path().to_owned();
    drafts().push(name.clone());
    let written = existing
        .map_or(Ok(()), |metadata| draft.as_file().set_permissions(metadata.permissions()))
        .and_then(|()| write(draft.as_file()))
        .and_then(|()| if sync { draft.as_file().sync_all() } else { Ok(()) })
        .and_then(|()| draft.persist(path).map(drop).map_err(|failure| failure.error));
    drafts().retain(|other| *other != name);
    written
}

/// Removes the files that are half written, for a process that is about to end abruptly.
pub fn discard_drafts() {
    // A thread that ran out of memory may hold the lock for ever.
    for _ in 0..100 {
        if let Ok(mut drafts) = DRAFTS.try_lock() {
            return drafts.drain(..).for_each(|path| _ = fs::remove_file(path));
        }
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

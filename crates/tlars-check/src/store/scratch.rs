//! Files for what does not fit in memory.
//!
//! They have no names, so the operating system reclaims them however the process ends.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A failure to use the scratch or the checkpoint folder.
#[derive(Debug, thiserror::Error)]
#[error("cannot use {}: {error}", folder.display())]
pub struct DiskError {
    pub folder: PathBuf,
    pub error: io::Error,
}

impl DiskError {
    pub fn is_full(&self) -> bool {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        matches!(self.error.kind(), StorageFull | QuotaExceeded | FileTooLarge)
    }
}

/// Made when it is first needed, and then removed after the last of its files.
#[derive(Debug)]
pub struct ScratchFolder {
    path: PathBuf,
    /// The folders that were missing, innermost first.
    created: OnceLock<Vec<PathBuf>>,
}

impl ScratchFolder {
    /// The default is the system's temporary folder.
    pub fn new(path: Option<PathBuf>) -> Arc<Self> {
        let path = path.unwrap_or_else(std::env::temp_dir);
        Arc::new(Self { path, created: OnceLock::new() })
    }

    pub(crate) fn failure(&self, error: io::Error) -> DiskError {
        DiskError { folder: self.path.clone(), error }
    }

    fn create_file(&self) -> io::Result<File> {
        let missing = self.path.ancestors().take_while(|folder| !folder.exists());
        self.created.get_or_init(|| missing.map(PathBuf::from).collect());
        fs::create_dir_all(&self.path)?;
        tempfile::tempfile_in(&self.path)
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        for folder in self.created.get().into_iter().flatten() {
            // This fails, as it should, if someone else has put a file there.
            let _ = fs::remove_dir(folder);
        }
    }
}

/// A file that only grows, and that any thread may use.
#[derive(Debug)]
pub(crate) struct Scratch {
    /// Opened by the first write.
    file: OnceLock<File>,
    /// Its lock also guards the file's position.
    len: Mutex<u64>,
    folder: Arc<ScratchFolder>,
}

impl Scratch {
    pub(crate) fn new(folder: &Arc<ScratchFolder>) -> Self {
        Self { file: OnceLock::new(), len: Mutex::new(0), folder: folder.clone() }
    }

    /// Writes the parts end to end, and returns their offset. A failure adds nothing.
    pub(crate) fn append(&self, parts: &[&[u8]]) -> Result<u64, DiskError> {
        let mut len = self.len.lock().unwrap_or_else(PoisonError::into_inner);
        let write = |mut file: &File| {
            file.seek(SeekFrom::Start(*len))?;
            parts.iter().try_for_each(|part| file.write_all(part))
        };
        self.open().and_then(write).map_err(|error| self.folder.failure(error))?;
        let offset = *len;
        *len += parts.iter().map(|part| part.len() as u64).sum::<u64>();
        Ok(offset)
    }

    pub(crate) fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), DiskError> {
        #[cfg(unix)]
        let read = |file| std::os::unix::fs::FileExt::read_exact_at(file, out, offset);
        #[cfg(not(unix))]
        let read = |mut file: &File| {
            let _position = self.len.lock();
            file.seek(SeekFrom::Start(offset))?;
            io::Read::read_exact(&mut file, out)
        };
        self.open().and_then(read).map_err(|error| self.folder.failure(error))
    }

    fn open(&self) -> io::Result<&File> {
        match self.file.get() {
            Some(file) => Ok(file),
            None => self.folder.create_file().map(|file| self.file.get_or_init(|| file)),
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_is_reported_as_such() {
        let scratch = Scratch::new(&ScratchFolder::new(None));
        scratch.file.set(File::options().write(true).open("/dev/full").unwrap()).unwrap();
        assert!(scratch.append(&[b"state"]).unwrap_err().is_full());
    }
}

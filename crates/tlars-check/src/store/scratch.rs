//! The file that holds spilled blocks.
//!
//! It has no name, so the operating system reclaims it however the process ends.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom};
use std::path::PathBuf;

use super::block::{Block, Encoding};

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

#[derive(Debug)]
pub(super) struct Scratch {
    folder: PathBuf,
    /// Opened by the first write.
    file: Option<File>,
    len: u64,
    /// The folders made for the file, innermost first.
    created: Vec<PathBuf>,
}

impl Scratch {
    pub(super) fn new(folder: PathBuf) -> Self {
        Self { folder, file: None, len: 0, created: Vec::new() }
    }

    /// Returns the offset at which the block can be read.
    pub(super) fn write(&mut self, block: &Block) -> Result<u64, DiskError> {
        let offset = self.len;
        self.len =
            self.at(offset, |file| block.write(file).and_then(|()| file.stream_position()))?;
        Ok(offset)
    }

    pub(super) fn read(
        &mut self,
        offset: u64,
        encoding: &Encoding,
        len: usize,
    ) -> Result<Block, DiskError> {
        self.at(offset, |file| Block::read(encoding, len, file))
    }

    fn at<T>(
        &mut self,
        offset: u64,
        transfer: impl FnOnce(&mut File) -> io::Result<T>,
    ) -> Result<T, DiskError> {
        let result = self.open().and_then(|file| {
            file.seek(SeekFrom::Start(offset))?;
            transfer(file)
        });
        result.map_err(|error| DiskError { folder: self.folder.clone(), error })
    }

    fn open(&mut self) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => {
                let missing = self.folder.ancestors().take_while(|folder| !folder.exists());
                self.created = missing.map(PathBuf::from).collect();
                fs::create_dir_all(&self.folder)?;
                tempfile::tempfile_in(&self.folder)?
            }
        };
        Ok(self.file.insert(file))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.file = None;
        for folder in &self.created {
            // This fails, as it should, if someone else has put a file there.
            let _ = fs::remove_dir(folder);
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use crate::Shape;
    use crate::store::Table;

    #[test]
    fn a_full_disk_is_reported_as_such() {
        let shape = Shape { state_columns: 1, key_columns: None, actions: 1, sequential: false };
        let mut block = Block::new(&Encoding::new(shape, &Table::new(1, 1, false)), 1);
        block.push(0, &[1], &[1]);
        let mut scratch = Scratch::new("scratch".into());
        scratch.file = Some(File::options().write(true).open("/dev/full").unwrap());
        assert!(scratch.write(&block).unwrap_err().is_full());
    }
}

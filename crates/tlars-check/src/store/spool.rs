//! Bytes that are written in order and read back later, however many they are.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use super::scratch::{DiskError, Scratch, ScratchFolder};

const BUFFER_BYTES: usize = 1 << 20;

pub struct Spool {
    file: Scratch,
    /// How many bytes are in the file. The rest are `recent`.
    spilled: u64,
    recent: Vec<u8>,
    failure: Option<DiskError>,
}

impl Spool {
    pub fn new(folder: &Arc<ScratchFolder>) -> Self {
        Self { file: Scratch::new(folder), spilled: 0, recent: Vec::new(), failure: None }
    }

    /// A failure shows when the bytes are read.
    pub fn push(&mut self, bytes: &[u8]) {
        self.recent.extend_from_slice(bytes);
        if self.recent.len() >= BUFFER_BYTES {
            self.failure = self.failure.take().or_else(|| self.file.append(&[&self.recent]).err());
            self.spilled += self.recent.len() as u64;
            self.recent.clear();
        }
    }

    pub fn read(&self) -> io::Result<impl BufRead> {
        match &self.failure {
            Some(failure) => Err(io::Error::new(failure.error.kind(), failure.to_string())),
            None => Ok(BufReader::with_capacity(1 << 16, Spilled(self, 0)).chain(&self.recent[..])),
        }
    }
}

/// With the offset to read from.
struct Spilled<'a>(&'a Spool, u64);

impl Read for Spilled<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Self(spool, offset) = self;
        let len @ 1.. = (spool.spilled - *offset).min(out.len() as u64) else { return Ok(0) };
        spool.file.read(*offset, &mut out[..len as usize]).map_err(io::Error::other)?;
        *offset += len;
        Ok(len as usize)
    }
}

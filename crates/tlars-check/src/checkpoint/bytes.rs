//! Numbers as unsigned LEB128, and checksums as CRC-32.

use std::io::{self, Read, Write};

use leb128::read::Error::{IoError, Overflow};

use crate::Refusal;

pub(super) const TRUNCATED: Refusal = Refusal::Damaged("it ends too soon");

#[inline]
pub(super) fn put(out: &mut Vec<u8>, number: u64) {
    leb128::write::unsigned(out, number).expect("a vector takes any bytes");
}

pub(super) fn put_all(out: &mut Vec<u8>, numbers: impl IntoIterator<Item = u64>) {
    numbers.into_iter().for_each(|number| put(out, number));
}

#[inline]
pub(super) fn get<T: TryFrom<u64>>(input: &mut impl Read) -> Result<T, Refusal> {
    match leb128::read::unsigned(input) {
        Ok(number) => T::try_from(number).map_err(|_| Refusal::Damaged("a number is out of range")),
        Err(Overflow) => Err(Refusal::Damaged("a number is too long")),
        Err(IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => Err(TRUNCATED),
        Err(IoError(error)) => Err(error.into()),
    }
}

/// Passes bytes on, and keeps their count and checksum.
pub(super) struct Summing<W> {
    pub(super) inner: W,
    pub(super) bytes: u64,
    hasher: crc32fast::Hasher,
}

impl<W> Summing<W> {
    /// Goes on from earlier bytes with this count and checksum, which are zero for none.
    pub(super) fn new(inner: W, bytes: u64, checksum: u32) -> Self {
        Self { inner, bytes, hasher: crc32fast::Hasher::new_with_initial(checksum) }
    }

    pub(super) fn checksum(&self) -> u32 {
        self.hasher.clone().finalize()
    }
}

impl<W: Write> Write for Summing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        self.bytes += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// The checksum of the next `bytes` bytes.
pub(super) fn checksum(input: impl Read, bytes: u64) -> Result<u32, Refusal> {
    let mut sink = Summing::new(io::sink(), 0, 0);
    io::copy(&mut input.take(bytes), &mut sink)?;
    if sink.bytes == bytes { Ok(sink.checksum()) } else { Err(TRUNCATED) }
}

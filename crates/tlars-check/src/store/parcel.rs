//! States with all their values, as bytes that any process can read.

use std::io::{self, ErrorKind, Write};

use serde::{Deserialize, Serialize};

use super::trail::StateId;
use crate::{Code, Worker};

/// More states share more of their values, and fewer are quicker to split among threads.
pub(super) const MOST_STATES: usize = 1 << 11;
/// Two steps from a pair of states come to the most.
const GROWTH_OF_TRIALS: usize = 32;
/// Fewer may all have brought a large value that the rest only repeat.
const FEW_STATES: usize = 16;

/// Its states have consecutive numbers.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Parcel {
    pub(crate) first: StateId,
    pub(crate) len: usize,
    #[serde(with = "serde_bytes")]
    pub(crate) bytes: Vec<u8>,
}

impl Parcel {
    pub(crate) fn of_one(worker: &mut impl Worker, first: StateId, state: &[Code]) -> Self {
        let mut bytes = Vec::new();
        worker.write_states(state, &mut bytes).expect("memory takes any bytes");
        Self { first, len: 1, bytes }
    }

    /// As many of the first of `len` states as take about `bytes` beyond the very first, which pays
    /// for what they share. If that one is larger, they may take as much again as it does.
    pub(crate) fn of_about(
        bytes: usize,
        worker: &mut impl Worker,
        first: StateId,
        len: usize,
        rows: &[Code],
    ) -> Self {
        let columns = rows.len() / len;
        let mut parcel = Self::of_one(worker, first, &rows[..columns]);
        let first_bytes = parcel.bytes.len();
        let room = bytes.max(first_bytes);
        let (mut wanted, mut most) = (2, len);
        while parcel.len < most && wanted >= most.min(2 * parcel.len) {
            let len = wanted.min(most);
            // The size is foretold from earlier states, and later ones may be far larger.
            let mut out = Capped { bytes: Vec::new(), most_bytes: first_bytes + 2 * room };
            if worker.write_states(&rows[..len * columns], &mut out).is_err() {
                most = len / 2;
                continue;
            }
            // The latest states are the best guide: those before have paid for what all share.
            let added_bytes = out.bytes.len().saturating_sub(parcel.bytes.len()).max(1);
            let left = (first_bytes + room).saturating_sub(out.bytes.len()).max(room / 4);
            let least = if len < FEW_STATES { 2 * len } else { len };
            wanted = (len + (len - parcel.len) * left / added_bytes)
                .clamp(least, len * GROWTH_OF_TRIALS);
            parcel = Self { first, len, bytes: out.bytes };
        }
        parcel
    }

    pub(crate) fn has_sound_length(&self) -> bool {
        (1..=MOST_STATES).contains(&self.len)
    }

    pub(crate) fn open(&self, worker: &mut impl Worker) -> io::Result<Vec<Code>> {
        let mut rows = Vec::new();
        worker.read_states(&self.bytes, self.len, &mut rows).map(|()| rows)
    }
}

struct Capped {
    bytes: Vec<u8>,
    most_bytes: usize,
}

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.bytes.len() + bytes.len() > self.most_bytes {
            return Err(ErrorKind::StorageFull.into());
        }
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

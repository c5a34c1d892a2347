//! A few states from all depths, for whoever wants to test the keys afterwards.

use std::io;

use serde::{Deserialize, Serialize};

use crate::store::{Parcel, StateId};
use crate::{Code, Shape, Worker};

const MOST_BYTES: usize = 1 << 19;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Sample {
    /// Each after the level of its states.
    parcels: Vec<(u64, Parcel)>,
    #[serde(skip)]
    room: usize,
}

impl Sample {
    pub(super) fn new(shape: Shape) -> Self {
        Self { parcels: Vec::new(), room: shape.key_columns.map_or(0, |_| MOST_BYTES) }
    }

    pub(super) fn add<'a>(
        &mut self,
        worker: &mut impl Worker,
        level: u64,
        states: impl Iterator<Item = &'a [Code]>,
    ) {
        if self.room > 0 {
            let states: Vec<_> = states.collect();
            let (len, rows) = (states.len(), states.concat());
            let parcel = Parcel::of_about(MOST_BYTES, worker, StateId::NONE, len, &rows);
            self.room = self.room.saturating_sub(parcel.bytes.len());
            self.parcels.push((level, parcel));
        }
    }

    /// Adds each state after its level.
    pub(super) fn open(
        &self,
        worker: &mut impl Worker,
        out: &mut Vec<(u64, Vec<Code>)>,
    ) -> io::Result<()> {
        for (level, parcel) in self.parcels.iter().filter(|(_, it)| it.has_sound_length()) {
            let rows = parcel.open(worker)?;
            let columns = rows.len() / parcel.len;
            out.extend(
                (0..parcel.len).map(|row| (*level, rows[row * columns..][..columns].into())),
            );
        }
        Ok(())
    }
}

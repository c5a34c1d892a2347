//! Checkpoints of a search by fingerprints, of which each process has its own part.
//!
//! No process publishes its draft until all have written theirs. So wherever they are killed, all
//! still have the parts of one checkpoint, each as its manifest or as its draft.

use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::bytes::{get, put_all};
use super::reader::{
    INCONSISTENT, Input, content_error, count, open_manifest, open_states, read_bytes,
    read_coverage, read_model,
};
use super::writer::{Draft, put_coverage};
use super::{DRAFT, Extent, Format, MAGIC, MANIFEST, Model, Search, Site, Writer};
use crate::store::{Frontier, Parcel, StateId, Trail, TrailEntry};
use crate::{Coverage, DiskError, Refusal, Worker};

const ENTRIES_AT_ONCE: u64 = 1 << 12;

/// One process among those of a search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) rank: usize,
    pub(crate) processes: usize,
}

impl Place {
    pub(crate) const ALONE: Self = Self { rank: 0, processes: 1 };

    pub(super) fn folder_in(self, folder: &Path) -> PathBuf {
        if self == Self::ALONE { folder.into() } else { folder_of_process(folder, self.rank) }
    }
}

/// Where one of several processes keeps its part of a checkpoint.
fn folder_of_process(folder: &Path, rank: usize) -> PathBuf {
    folder.join(format!("process-{rank}"))
}

/// A random number that the parts of one checkpoint share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp(pub(crate) u64);

/// How far one process has come.
pub(crate) struct Part {
    pub(crate) place: Place,
    pub(crate) stamp: Stamp,
    /// That of the states in the first queue, or zero before the initial states.
    pub(crate) level: u64,
    pub(crate) initial: u64,
    pub(crate) generated: u64,
    pub(crate) coverage: Vec<Coverage>,
    pub(crate) left_out: u64,
    /// Each with the level that was being expanded.
    pub(crate) violations: Vec<(u64, Site<StateId>)>,
}

/// Whether what a lone process would resume from in this folder is no exact search.
pub(crate) fn is_fingerprinted(folder: &Path) -> bool {
    let mut start = [0; MAGIC.len() + size_of::<u32>()];
    let manifest = folder.join(MANIFEST);
    if !manifest.is_file() {
        return folder_of_process(folder, 0).is_dir();
    }
    let read = std::fs::File::open(manifest).and_then(|mut file| file.read_exact(&mut start));
    let format = start.last_chunk().copied().map(u32::from_le_bytes).and_then(Format::of_version);
    read.is_ok() && format.is_some_and(|format| format.search == Search::Fingerprinted)
}

impl Writer {
    /// How many processes made the part in the folder, if there is one of this model.
    pub(crate) fn earlier_processes(&self, model: &Model) -> Option<usize> {
        let reader = PartReader::open_file(self.folder.clone(), MANIFEST, model).ok()?;
        Some(reader.part.place.processes)
    }

    /// The queues are those of the part's level and of the next.
    pub(crate) fn draft_part(
        &mut self,
        model: &Model,
        part: &Part,
        trail: &Trail,
        queues: [&Frontier; 2],
        worker: &mut impl Worker,
    ) -> Result<(), DiskError> {
        self.append(trail.len(), |extent, bytes| {
            let entries = trail.read(extent.states..extent.states + ENTRIES_AT_ONCE)?;
            extent.states += entries.len() as u64;
            entries.for_each(|entry| bytes.extend(entry.to_bytes()));
            Ok(())
        })?;
        self.write_draft(Search::Fingerprinted, model, |out| {
            out.write_all(&part.to_bytes())?;
            queues.into_iter().try_for_each(|queue| write_queue(out, queue, worker))
        })?;
        self.sync_folder();
        Ok(())
    }
}

fn write_queue(out: &mut Draft, queue: &Frontier, worker: &mut impl Worker) -> io::Result<()> {
    for parcel in queue.parcels(worker) {
        let (Parcel { first, len, bytes }, mut head) =
            (parcel.map_err(io::Error::other)?, Vec::new());
        put_all(&mut head, [len as u64, first.0, bytes.len() as u64]);
        out.write_all(&head)?;
        out.write_all(&bytes)?;
    }
    out.write_all(&[0])
}

impl Part {
    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let Self { place: Place { rank, processes }, stamp, level, initial, generated, .. } = *self;
        put_all(&mut out, [rank as u64, processes as u64, stamp.0, level, initial, generated]);
        put_coverage(&mut out, &self.coverage);
        put_all(&mut out, [self.left_out, self.violations.len() as u64]);
        for (level, site) in &self.violations {
            put_all(&mut out, [*level, site.end().plus(1).0, site.kind()]);
        }
        out
    }

    fn read(input: &mut Input, model: &Model) -> Result<Self, Refusal> {
        let (place, stamp) =
            (Place { rank: get(input)?, processes: get(input)? }, Stamp(get(input)?));
        let [level, initial, generated] = [count(input)?, count(input)?, count(input)?];
        let (coverage, left_out) = (read_coverage(input, model.shape)?, count(input)?);
        let mut violations = Vec::new();
        for _ in 0..count(input)? {
            let (level, link) = (count(input)?, get::<u64>(input)?);
            violations.push((level, Site::of_kind(get(input)?, StateId(link.wrapping_sub(1)))));
        }
        Ok(Self { place, stamp, level, initial, generated, coverage, left_out, violations })
    }
}

/// A part whose queues, and then whose trail, are still to be read.
pub(crate) struct PartReader {
    pub(crate) part: Part,
    notes: Option<Vec<u8>>,
    folder: PathBuf,
    is_draft: bool,
    extent: Extent,
    manifest: Input,
    entries: Input,
}

impl PartReader {
    /// The parts that this process could go on from, the later first. There is one at least.
    pub(crate) fn open(folder: &Path, place: Place, model: &Model) -> Result<Vec<Self>, Refusal> {
        let open = |place: Place, name| Self::open_file(place.folder_in(folder), name, model);
        let published = match open(place, MANIFEST) {
            Err(Refusal::Missing) if place == Place::ALONE => {
                Self::open_file(folder_of_process(folder, 0), MANIFEST, model)
            }
            Err(Refusal::Missing) if folder.join(MANIFEST).exists() => Err(Refusal::Processes(1)),
            other => other,
        };
        // Beside a sound draft, the manifest may be that of whatever the folder held before.
        match [open(place, DRAFT), published].map(|reader| reader?.made_at(place)) {
            [Err(_), Err(refusal)] => Err(refusal),
            readers => Ok(readers.into_iter().flatten().collect()),
        }
    }

    fn made_at(self, place: Place) -> Result<Self, Refusal> {
        match self.part.place {
            Place { processes, .. } if processes != place.processes => {
                Err(Refusal::Processes(processes))
            }
            Place { rank, .. } if rank != place.rank => {
                Err(Refusal::Rank { holder: place.rank, maker: rank })
            }
            _ => Ok(self),
        }
    }

    fn open_file(folder: PathBuf, name: &str, model: &Model) -> Result<Self, Refusal> {
        let (mut manifest, format, extent) = open_manifest(&folder, name)?;
        if format.search != Search::Fingerprinted {
            return Err(Refusal::Processes(1));
        }
        let notes = read_model(&mut manifest, format, model)?;
        let part = Part::read(&mut manifest, model)?;
        let bytes = extent.states.checked_mul(TrailEntry::BYTES as u64);
        if bytes != Some(extent.bytes - MAGIC.len() as u64) {
            return Err(INCONSISTENT);
        }
        let entries = open_states(&folder, extent)?;
        Ok(Self { part, notes, folder, is_draft: name == DRAFT, extent, manifest, entries })
    }

    /// Hands the part's notes back to the caller of the search.
    pub(crate) fn resume_notes(&self, model: &Model) -> Result<(), Refusal> {
        model.resume_notes(self.notes.as_deref())
    }

    /// Absent at the end of each of the two queues.
    pub(crate) fn next_parcel(&mut self) -> Result<Option<Parcel>, Refusal> {
        let input = &mut self.manifest;
        let len @ 1.. = get::<usize>(input)? else { return Ok(None) };
        let (first, bytes) = (StateId(get(input)?), read_bytes(input)?);
        Some(Parcel { first, len, bytes })
            .filter(Parcel::has_sound_length)
            .map(Some)
            .ok_or(INCONSISTENT)
    }

    pub(crate) fn next_entry(&mut self) -> Result<Option<TrailEntry>, Refusal> {
        if self.entries.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut bytes = [0; TrailEntry::BYTES];
        self.entries.read_exact(&mut bytes).map_err(content_error)?;
        Ok(Some(TrailEntry::from_bytes(bytes)))
    }

    /// Has the writer go on from this part, if that is in its folder.
    pub(crate) fn hand_to(self, writer: &mut Writer) -> Result<(), DiskError> {
        let Self { folder, is_draft, extent, manifest, .. } = self;
        drop(manifest);
        writer.continue_from(&folder, extent);
        // The next draft would replace the only copy of this part.
        if is_draft && writer.writes_to(&folder) { writer.publish(Instant::now()) } else { Ok(()) }
    }
}

//! Reads a checkpoint. Both checksums are verified before anything reaches the system.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Take};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::bytes::{TRUNCATED, checksum, get};
use super::{DRAFT, Extent, Format, MAGIC, MANIFEST, Model, Place, STATE_FILES, Summary, Writer};
use crate::liveness::Graph;
use crate::store::{Number, Parcel, StateId, TrailEntry};
use crate::{Code, Digests, DiskError, Refusal, Shape, System};

pub(super) const INCONSISTENT: Refusal = Refusal::Damaged("its parts contradict each other");

pub(super) type Input = BufReader<Take<File>>;

/// One process's part of a checkpoint, of which all past the summary is still to be read.
pub(crate) struct Reader {
    pub(crate) summary: Summary,
    notes: Option<Vec<u8>>,
    folder: PathBuf,
    is_draft: bool,
    extent: Extent,
    manifest: Input,
    states: Input,
    states_read: u64,
}

impl Reader {
    /// The parts that this process could go on from, the later first. There is one at least.
    pub(crate) fn open(folder: &Path, place: Place, model: &Model) -> Result<Vec<Self>, Refusal> {
        let open = |place: Place, name| Self::open_file(place.folder_in(folder), name, model);
        let published = match open(place, MANIFEST) {
            Err(Refusal::Missing) if place == Place::ALONE => {
                open(Place { rank: 0, processes: 2 }, MANIFEST)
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
        match self.summary.place {
            Place { processes, .. } if processes != place.processes => {
                Err(Refusal::Processes(processes))
            }
            Place { rank, .. } if rank != place.rank => {
                Err(Refusal::Rank { holder: place.rank, maker: rank })
            }
            _ => Ok(self),
        }
    }

    pub(super) fn open_file(folder: PathBuf, name: &str, model: &Model) -> Result<Self, Refusal> {
        let (mut manifest, format, extent) = open_manifest(&folder, name)?;
        let identity = read_bytes(&mut manifest)?;
        let differences = match format.has_named_identity() {
            true => postcard::from_bytes::<Digests>(&identity)
                .map(|saved| saved.differences(&model.options.identity.fields))
                .map_err(|_| INCONSISTENT)?,
            false => Vec::new(),
        };
        let mut is_same = format.has_named_identity() || identity == model.options.identity.unnamed;
        for expected in model.outline() {
            is_same &= get::<u64>(&mut manifest)? == expected;
        }
        if !is_same || !differences.is_empty() {
            return Err(Refusal::Mismatched(differences));
        }
        let notes = format.has_notes().then(|| read_bytes(&mut manifest)).transpose()?;
        let summary = Summary::read(&mut manifest, format.is_exact(), model.shape, extent.states)?;
        let trail_bytes = extent.states.checked_mul(TrailEntry::BYTES as u64);
        let is_sound = match format.is_exact() {
            true => extent.states < Number::MAX.into(),
            false => trail_bytes == Some(extent.bytes - MAGIC.len() as u64),
        };
        let states = is_sound.then(|| open_states(&folder, extent)).ok_or(INCONSISTENT)??;
        let is_draft = name == DRAFT;
        Ok(Self { summary, notes, folder, is_draft, extent, manifest, states, states_read: 0 })
    }

    /// Hands the notes back to the caller of the search.
    pub(crate) fn resume_notes(&self, model: &Model) -> Result<(), Refusal> {
        let resumed =
            model.options.notes.map_or(Ok(()), |notes| notes.resume(self.notes.as_deref()));
        resumed.map_err(Refusal::Notes)
    }

    /// Its number of states, unless its notes say that it is of another search.
    pub(super) fn states_of_same_search(&self, model: &Model) -> Result<u64, Refusal> {
        let compared =
            model.options.notes.map_or(Ok(()), |notes| notes.compare(self.notes.as_deref()));
        compared.map(|()| self.extent.states).map_err(Refusal::Notes)
    }

    /// Of an exact search. It gives the system back the meanings of its codes.
    pub(crate) fn read_graph_and_values(
        &mut self,
        has_graph: bool,
        system: &impl System,
    ) -> Result<Option<Graph>, Refusal> {
        let graph = has_graph.then(|| Graph::restore(&mut self.manifest)).transpose();
        let graph = graph.map_err(content_error)?;
        system.restore_codes(&mut self.manifest).map(|()| graph).map_err(content_error)
    }

    /// Of an exact search. Replaces `codes` with a state and any key, and returns the parent.
    pub(crate) fn next_state(
        &mut self,
        shape: Shape,
        expanded: Number,
        codes: &mut Vec<Code>,
    ) -> Result<Option<Number>, Refusal> {
        if self.states_read == self.extent.states {
            return if self.states.fill_buf()?.is_empty() { Ok(None) } else { Err(INCONSISTENT) };
        }
        // A parent was found before its child, and has been expanded.
        let link = self.extent.link.checked_add(get(&mut self.states)?);
        let link = link.filter(|&link| link <= expanded && u64::from(link) <= self.states_read);
        self.extent.link = link.ok_or(INCONSISTENT)?;
        codes.clear();
        for _ in 0..shape.state_columns + shape.key_columns.unwrap_or(0) {
            codes.push(get(&mut self.states)?);
        }
        self.states_read += 1;
        Ok(Some(self.extent.link.wrapping_sub(1)))
    }

    /// Of a search by fingerprints. Absent at the end of each of the two queues.
    pub(crate) fn next_parcel(&mut self) -> Result<Option<Parcel>, Refusal> {
        let input = &mut self.manifest;
        let len @ 1.. = get::<usize>(input)? else { return Ok(None) };
        let parcel = Parcel { first: StateId(get(input)?), len, bytes: read_bytes(input)? };
        if parcel.has_sound_length() { Ok(Some(parcel)) } else { Err(INCONSISTENT) }
    }

    /// Of a search by fingerprints.
    pub(crate) fn next_entry(&mut self) -> Result<Option<TrailEntry>, Refusal> {
        if self.states.fill_buf()?.is_empty() {
            return Ok(None);
        }
        Ok(Some(TrailEntry::from_bytes(read_array(&mut self.states).map_err(content_error)?)))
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

pub(super) fn open_manifest(folder: &Path, name: &str) -> Result<(Input, Format, Extent), Refusal> {
    let mut file = open(&folder.join(name), Refusal::Missing)?;
    let start = (MAGIC.len() + size_of::<u32>()) as u64;
    let end = file.metadata()?.len().checked_sub(4).filter(|&end| end >= start).ok_or(TRUNCATED)?;
    if read_array(&mut file)? != *MAGIC {
        return Err(Refusal::Foreign(name.to_owned()));
    }
    let version = u32::from_le_bytes(read_array(&mut file)?);
    file.rewind()?;
    if checksum(&file, end)? != u32::from_le_bytes(read_array(&mut file)?) {
        return Err(Refusal::Damaged("the checksum of its manifest is wrong"));
    }
    let format = Format::of_version(version).ok_or(Refusal::Version(version))?;
    let mut input = section(file, start, end)?;
    let extent = Extent {
        file: get(&mut input)?,
        bytes: get(&mut input)?,
        checksum: get(&mut input)?,
        states: get(&mut input)?,
        link: 0,
    };
    if extent.file >= STATE_FILES.len() || extent.bytes < MAGIC.len() as u64 {
        return Err(INCONSISTENT);
    }
    Ok((input, format, extent))
}

fn read_bytes(input: &mut Input) -> Result<Vec<u8>, Refusal> {
    let (length, mut bytes) = (get(input)?, Vec::new());
    if input.take(length).read_to_end(&mut bytes)? as u64 == length {
        Ok(bytes)
    } else {
        Err(TRUNCATED)
    }
}

fn open_states(folder: &Path, extent: Extent) -> Result<Input, Refusal> {
    let missing = Refusal::Damaged("its file of states is missing");
    let file = open(&folder.join(STATE_FILES[extent.file]), missing)?;
    if checksum(&file, extent.bytes)? != extent.checksum {
        return Err(Refusal::Damaged("the checksum of its states is wrong"));
    }
    Ok(section(file, MAGIC.len() as u64, extent.bytes)?)
}

/// Opens only a plain file, since opening a pipe would wait for ever.
fn open(path: &Path, missing: Refusal) -> Result<File, Refusal> {
    match path.metadata() {
        Ok(metadata) if metadata.is_file() => Ok(File::open(path)?),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
        _ => Err(missing),
    }
}

fn section(mut file: File, start: u64, end: u64) -> io::Result<Input> {
    file.seek(SeekFrom::Start(start))?;
    Ok(BufReader::with_capacity(1 << 16, file.take(end - start)))
}

fn read_array<const LENGTH: usize>(file: &mut impl Read) -> io::Result<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn content_error(error: io::Error) -> Refusal {
    if error.kind() == io::ErrorKind::UnexpectedEof { TRUNCATED } else { error.into() }
}

//! Reads a checkpoint. Both checksums are verified before anything reaches the system.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Take};
use std::path::Path;

use smallvec::SmallVec;

use super::bytes::{TRUNCATED, checksum, get};
use super::{Extent, Format, MAGIC, MANIFEST, Model, STATE_FILES, Search, Site, Summary};
use crate::liveness::Graph;
use crate::store::Number;
use crate::{Code, Coverage, Refusal, Shape, System};

pub(super) const INCONSISTENT: Refusal = Refusal::Damaged("its parts contradict each other");

pub(super) type Input = BufReader<Take<File>>;

/// The states of a checkpoint that are still to be read.
pub(crate) struct Reader {
    input: Input,
    shape: Shape,
    expanded: Number,
    read: Number,
    len: Number,
    pub(crate) extent: Extent,
}

pub(crate) struct Record {
    pub(crate) parent: Number,
    /// The state, then its key if it has one.
    codes: SmallVec<[Code; 8]>,
    state_columns: usize,
    key_start: usize,
}

impl Record {
    pub(crate) fn state(&self) -> &[Code] {
        &self.codes[..self.state_columns]
    }

    pub(crate) fn key(&self) -> &[Code] {
        &self.codes[self.key_start..]
    }
}

impl Reader {
    /// Reads the manifest, and gives the system back the meanings of its codes.
    pub(crate) fn open(
        folder: &Path,
        model: &Model,
        system: &impl System,
    ) -> Result<(Self, Summary, Option<Graph>), Refusal> {
        let (mut manifest, format, extent) = open_manifest(folder, MANIFEST)?;
        if format.search != Search::Exact {
            return Err(INCONSISTENT);
        }
        let notes = read_model(&mut manifest, format, model)?;
        let len = extent.states.try_into().map_err(|_| INCONSISTENT)?;
        let summary = read_summary(&mut manifest, model.shape, len)?;
        let input = open_states(folder, extent)?;
        model.resume_notes(notes.as_deref())?;

        let mut graph = None;
        if model.temporal.is_some() && summary.expanded > 0 {
            let restored = Graph::restore(&mut manifest).map_err(content_error)?;
            if restored.states() != summary.expanded {
                return Err(INCONSISTENT);
            }
            graph = Some(restored);
        }
        system.restore_codes(&mut manifest).map_err(content_error)?;
        let reader =
            Self { input, shape: model.shape, expanded: summary.expanded, read: 0, len, extent };
        Ok((reader, summary, graph))
    }

    /// Replaces `records` with up to `most` further states. None are left at the end.
    pub(crate) fn read_states(
        &mut self,
        most: usize,
        records: &mut Vec<Record>,
    ) -> Result<(), Refusal> {
        records.clear();
        let Shape { state_columns, key_columns, .. } = self.shape;
        while records.len() < most && self.read < self.len {
            // A parent was found before its child, and has been expanded.
            let link = self.extent.link.checked_add(get(&mut self.input)?);
            let link = link.filter(|&link| link <= self.read.min(self.expanded));
            self.extent.link = link.ok_or(INCONSISTENT)?;
            let mut codes = SmallVec::new();
            for _ in 0..state_columns + key_columns.unwrap_or(0) {
                codes.push(get(&mut self.input)?);
            }
            let parent = self.extent.link.wrapping_sub(1);
            let key_start = key_columns.map_or(0, |_| state_columns);
            records.push(Record { parent, codes, state_columns, key_start });
            self.read += 1;
        }
        if records.is_empty() && !self.input.fill_buf()?.is_empty() {
            return Err(INCONSISTENT);
        }
        Ok(())
    }
}

/// The [`Options::identity`](crate::Options::identity) of the search that wrote to this folder.
pub fn checkpoint_identity(folder: &Path) -> Result<Vec<u8>, Refusal> {
    read_bytes(&mut open_manifest(folder, MANIFEST)?.0)
}

pub(super) fn state_file_in_use(folder: &Path) -> Result<usize, Refusal> {
    Ok(open_manifest(folder, MANIFEST)?.2.file)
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

pub(super) fn read_bytes(input: &mut Input) -> Result<Vec<u8>, Refusal> {
    let (length, mut bytes) = (get(input)?, Vec::new());
    if input.take(length).read_to_end(&mut bytes)? as u64 == length {
        Ok(bytes)
    } else {
        Err(TRUNCATED)
    }
}

/// Returns the notes, if the checkpoint is of this model and its format has them.
pub(super) fn read_model(
    input: &mut Input,
    format: Format,
    model: &Model,
) -> Result<Option<Vec<u8>>, Refusal> {
    if read_bytes(input)? != model.identity {
        return Err(Refusal::Mismatched);
    }
    for expected in model.outline() {
        if get::<u64>(input)? != expected {
            return Err(Refusal::Mismatched);
        }
    }
    format.has_notes.then(|| read_bytes(input)).transpose()
}

/// A count that no search could reach would overflow when added to.
pub(super) fn count(input: &mut Input) -> Result<u64, Refusal> {
    get::<i64>(input).map(i64::unsigned_abs)
}

pub(super) fn read_coverage(input: &mut Input, shape: Shape) -> Result<Vec<Coverage>, Refusal> {
    let of_action =
        |_| Ok(Coverage { fired: count(input)?, changed: count(input)?, found: count(input)? });
    (0..shape.actions).map(of_action).collect()
}

fn read_summary(input: &mut Input, shape: Shape, states: Number) -> Result<Summary, Refusal> {
    let (expanded, generated) = (get(input)?, count(input)?);
    let coverage = read_coverage(input, shape)?;
    let left_out = count(input)?;
    let mut violations = Vec::new();
    for _ in 0..count(input)? {
        let link: Number = get(input)?;
        let site = Site::of_kind(get(input)?, link.wrapping_sub(1));
        if link > states || link == 0 && !matches!(site, Site::Step { .. }) {
            return Err(INCONSISTENT);
        }
        violations.push(site);
    }
    if expanded > states {
        return Err(INCONSISTENT);
    }
    // Without states the search starts over, and would count these a second time.
    if states == 0 {
        return Ok(Summary { expanded, generated: 0, coverage, violations: vec![], left_out: 0 });
    }
    Ok(Summary { expanded, generated, coverage, violations, left_out })
}

pub(super) fn open_states(folder: &Path, extent: Extent) -> Result<Input, Refusal> {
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

fn read_array<const LENGTH: usize>(file: &mut File) -> io::Result<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    file.read_exact(&mut bytes).map(|()| bytes)
}

pub(super) fn content_error(error: io::Error) -> Refusal {
    if error.kind() == io::ErrorKind::UnexpectedEof { TRUNCATED } else { error.into() }
}

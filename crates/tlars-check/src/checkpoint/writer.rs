//! Writes checkpoints so that the last one stays whole wherever the process is killed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fs4::TryLockError;

use super::bytes::{Summing, put, put_all};
use super::reader::{Reader, open_manifest};
use super::{DRAFT, Extent, Format, LOCK, MAGIC, MANIFEST, Model, Place, STATE_FILES, Summary};
use crate::liveness::Graph;
use crate::store::{Frontier, Log, Number, Parcel, Trail};
use crate::{DiskError, Notes, Options, Refusal, SearchError, Shape, Worker};

const ENTRIES_AT_ONCE: u64 = 1 << 12;

pub(crate) struct Writer {
    folder: PathBuf,
    every: Duration,
    due: Option<Instant>,
    /// What the state file holds so far.
    extent: Extent,
    /// The states in a checkpoint of the same model that an earlier search left.
    earlier_states: u64,
    /// Whether the folder's checkpoint is one that this model could go on from.
    has_checkpoint: bool,
    _lock: File,
}

impl Writer {
    /// Claims this process's part of the folder for checkpoints, if the options name one.
    pub(crate) fn open(
        shape: Shape,
        options: &Options,
        place: Place,
    ) -> Result<Option<Self>, SearchError> {
        let Some(settings) = &options.checkpoint else { return Ok(None) };
        let claim = |model| {
            let mut writer =
                Self::claim(place.folder_in(&settings.folder), settings.every, options)?;
            // What is resumed is refused, and so left as it is, unless it is of this model.
            if !options.resume.as_ref().is_some_and(|it| writer.writes_to(&place.folder_in(it))) {
                let earlier = earlier_states(&writer.folder, &model)?;
                (writer.earlier_states, writer.has_checkpoint) =
                    (earlier.unwrap_or(0), earlier.is_some());
            }
            Ok(writer)
        };
        let refuse = |reason| SearchError::Checkpoint { folder: settings.folder.clone(), reason };
        Model::new(shape, options).and_then(claim).map(Some).map_err(refuse)
    }

    fn claim(folder: PathBuf, every: Duration, options: &Options) -> Result<Self, Refusal> {
        fs::create_dir_all(&folder)?;
        for name in [MANIFEST, DRAFT].into_iter().chain(STATE_FILES) {
            if is_foreign(&folder.join(name))? {
                return Err(Refusal::Foreign(name.to_owned()));
            }
        }
        // Windows cannot lock a file that is open only for appending.
        let lock_file =
            File::options().create(true).read(true).append(true).open(folder.join(LOCK))?;
        let lock_failure = lock(|| fs4::FileExt::try_lock(&lock_file))?;
        let file = open_manifest(&folder, MANIFEST).map_or(0, |(.., extent)| 1 - extent.file);
        if let Some((error, tell)) = lock_failure.zip(options.on_lock_failure) {
            tell(&error);
        }
        Ok(Self {
            folder,
            every,
            due: Instant::now().checked_add(every),
            extent: Extent { file, ..Extent::default() },
            earlier_states: 0,
            has_checkpoint: false,
            _lock: lock_file,
        })
    }

    pub(crate) fn has_checkpoint(&self) -> bool {
        self.has_checkpoint
    }

    pub(crate) fn is_due(&self) -> bool {
        self.due.is_some_and(|due| Instant::now() >= due)
    }

    /// The states of a checkpoint that an earlier search of this model left. Until this search has
    /// as many, that must not be lost because someone forgot to resume from it.
    pub(crate) fn earlier_states(&self) -> u64 {
        self.earlier_states
    }

    /// How many processes made that checkpoint, if it has a state.
    pub(crate) fn earlier_processes(&self, model: &Model) -> Option<usize> {
        let open = || Reader::open_file(self.folder.clone(), MANIFEST, model).ok();
        Some((self.earlier_states > 0).then(open)??.summary.place.processes)
    }

    /// Appends to the states just read, if they came from this writer's folder.
    pub(crate) fn continue_from(&mut self, folder: &Path, extent: Extent) {
        if self.writes_to(folder) {
            (self.extent, self.has_checkpoint) = (extent, true);
        }
        self.postpone();
    }

    /// Starts the interval afresh.
    pub(crate) fn postpone(&mut self) {
        self.due = Instant::now().checked_add(self.every);
    }

    pub(super) fn writes_to(&self, folder: &Path) -> bool {
        matches!((folder.canonicalize(), self.folder.canonicalize()), (Ok(a), Ok(b)) if a == b)
    }

    /// The next checkpoint is of another version, and shares nothing with the last.
    pub(crate) fn start_afresh(&mut self) {
        if self.extent.bytes > 0 {
            self.extent = Extent { file: 1 - self.extent.file, ..Extent::default() };
        }
    }

    pub(crate) fn draft_exact(
        &mut self,
        model: &Model,
        summary: &Summary,
        log: &Log,
        graph: Option<&Graph>,
        save_codes: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), DiskError> {
        self.append_states(model.shape, log)?;
        self.write_draft(Format::EXACT, model, summary, |out| {
            graph.map_or(Ok(()), |graph| graph.save(out))?;
            save_codes(out)
        })
    }

    /// The queues are those of the summary's level and of the next.
    pub(crate) fn draft_fingerprinted(
        &mut self,
        model: &Model,
        summary: &Summary,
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
        self.write_draft(Format::FINGERPRINTED, model, summary, |out| {
            queues.into_iter().try_for_each(|queue| write_queue(out, queue, worker))
        })
    }

    /// Makes the draft the checkpoint, on which work began when it `started`.
    pub(crate) fn publish(&mut self, started: Instant) -> Result<(), DiskError> {
        fs::rename(self.folder.join(DRAFT), self.folder.join(MANIFEST))
            .map_err(|it| self.failure(it))?;
        (self.has_checkpoint, self.earlier_states) = (true, 0);
        self.sync_folder();
        // It is ours, and no checkpoint needs it.
        let _ = fs::remove_file(self.folder.join(STATE_FILES[1 - self.extent.file]));
        // However short the interval, most of the time goes to searching.
        let pause = if self.every.is_zero() { self.every } else { 2 * started.elapsed() };
        self.due = Instant::now().checked_add(self.every.max(pause));
        Ok(())
    }

    fn append_states(&mut self, shape: Shape, log: &Log) -> Result<(), DiskError> {
        let mut state = vec![0; shape.state_columns];
        let mut key = vec![0; shape.key_columns.unwrap_or(0)];
        self.append(log.len().into(), |extent, bytes| {
            let (block, first_row) = log.locate(extent.states as Number)?;
            for row in first_row..block.len() {
                let link = block.parents()[row].wrapping_add(1);
                put(bytes, (link - extent.link).into());
                block.state(row, &mut state);
                block.key(row, &mut key);
                state.iter().chain(&key).for_each(|&code| put(bytes, code.into()));
                extent.link = link;
                extent.states += 1;
            }
            Ok(())
        })
    }

    /// Brings the state file up to this many states. Each call of `encode` gives and counts some.
    fn append(
        &mut self,
        states: u64,
        mut encode: impl FnMut(&mut Extent, &mut Vec<u8>) -> Result<(), DiskError>,
    ) -> Result<(), DiskError> {
        let (mut extent, mut bytes) = (self.extent, Vec::new());
        let mut out = self.open_states().map_err(|error| self.failure(error))?;
        while extent.states < states {
            bytes.clear();
            encode(&mut extent, &mut bytes)?;
            out.write_all(&bytes).map_err(|error| self.failure(error))?;
        }
        out.inner.sync_all().map_err(|error| self.failure(error))?;
        self.extent = Extent { bytes: out.bytes, checksum: out.checksum(), ..extent };
        Ok(())
    }

    /// Opens the state file at the end of what counts, dropping what a killed run left after it.
    fn open_states(&self) -> io::Result<Summing<File>> {
        let Extent { file, bytes, checksum, .. } = self.extent;
        let path = self.folder.join(STATE_FILES[file]);
        let mut file = File::options().create(true).truncate(false).write(true).open(path)?;
        if file.metadata()?.len() < bytes {
            return Err(io::Error::other("its file of states was removed or shortened"));
        }
        file.set_len(bytes)?;
        file.seek(SeekFrom::Start(bytes))?;
        let mut out = Summing::new(file, bytes, checksum);
        if bytes == 0 {
            out.write_all(MAGIC)?;
        }
        Ok(out)
    }

    /// Writes the next manifest, of which `body` gives what follows the summary.
    fn write_draft(
        &self,
        format: Format,
        model: &Model,
        summary: &Summary,
        body: impl FnOnce(&mut Draft) -> io::Result<()>,
    ) -> Result<(), DiskError> {
        let path = self.folder.join(DRAFT);
        let write = || {
            let file = Summing::new(File::create(&path)?, 0, 0);
            let mut out = BufWriter::with_capacity(1 << 16, file);
            out.write_all(&self.header(format, model))?;
            out.write_all(&summary.to_bytes())?;
            body(&mut out)?;
            let mut out = out.into_inner()?;
            let checksum = out.checksum();
            out.write_all(&checksum.to_le_bytes())?;
            out.inner.sync_all().map(|()| self.sync_folder())
        };
        write().map_err(|error| {
            let _ = fs::remove_file(&path);
            error.downcast().unwrap_or_else(|error| self.failure(error))
        })
    }

    fn header(&self, Format(version): Format, model: &Model) -> Vec<u8> {
        let mut out = [&MAGIC[..], &version.to_le_bytes()].concat();
        let Extent { file, bytes, checksum, states, .. } = self.extent;
        let identity = model.options.identity.fields.to_bytes();
        put_all(&mut out, [file as u64, bytes, checksum.into(), states, identity.len() as u64]);
        out.extend(identity);
        put_all(&mut out, model.outline());
        let notes = model.options.notes.map(Notes::write).unwrap_or_default();
        put(&mut out, notes.len() as u64);
        out.extend(notes);
        out
    }

    /// Makes the names of files survive a power cut, where folders can be synced.
    fn sync_folder(&self) {
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
    }

    fn failure(&self, error: io::Error) -> DiskError {
        DiskError { folder: self.folder.clone(), error }
    }
}

type Draft = BufWriter<Summing<File>>;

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

/// The number of states in the folder's checkpoint, if that is of this search. To write to the
/// folder would destroy what it holds, so this fails unless all that is of this search or is empty.
fn earlier_states(folder: &Path, model: &Model) -> Result<Option<u64>, Refusal> {
    let states_in = |name| {
        let reader = Reader::open_file(folder.into(), name, model);
        match reader.and_then(|reader| reader.states_of_same_search(model)) {
            Err(Refusal::Missing) => Ok(None),
            Err(_) if open_manifest(folder, name).is_ok_and(|it| it.2.states == 0) => Ok(None),
            other => other.map(Some),
        }
    };
    let published = states_in(MANIFEST)?;
    // A whole draft may be a process's only copy of its part. Any other was cut short.
    let drafted = match states_in(DRAFT) {
        Err(Refusal::Damaged(_)) => None,
        drafted => drafted?,
    };
    Ok(published.map(|states| states.max(drafted.unwrap_or(0))))
}

/// Waits a little, since a process that has just been killed may still be holding the lock.
///
/// A file system without locks is still a place for checkpoints, so any other failure is no
/// refusal. It is returned for the user to hear of.
fn lock(try_lock: impl Fn() -> Result<(), TryLockError>) -> Result<Option<io::Error>, Refusal> {
    for _ in 0..20 {
        match try_lock() {
            Ok(()) => return Ok(None),
            Err(TryLockError::Error(error)) => return Ok(Some(error)),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(25)),
        }
    }
    Err(Refusal::InUse)
}

/// Our files are plain ones that start with the magic bytes, or with as many as were written.
fn is_foreign(path: &Path) -> io::Result<bool> {
    match fs::symlink_metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
        Ok(metadata) if !metadata.is_file() => Ok(true),
        Ok(_) => {
            let mut start = Vec::new();
            File::open(path)?.take(MAGIC.len() as u64).read_to_end(&mut start)?;
            Ok(!MAGIC.starts_with(&start))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_that_is_held_is_a_refusal_and_one_that_fails_is_told() {
        assert!(matches!(lock(|| Ok(())), Ok(None)));
        assert!(matches!(lock(|| Err(TryLockError::WouldBlock)), Err(Refusal::InUse)));
        let failure = lock(|| Err(TryLockError::Error(io::Error::other("no locks here"))));
        assert_eq!(failure.unwrap().unwrap().to_string(), "no locks here");
    }
}

//! Writes checkpoints so that the last one stays whole wherever the process is killed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fs4::TryLockError;

use super::bytes::{Summing, put};
use super::reader::{Reader, resumable_states, state_file_in_use};
use super::{DRAFT, Extent, LOCK, MAGIC, MANIFEST, Model, STATE_FILES, Site, Summary, VERSION};
use crate::liveness::Graph;
use crate::store::{Log, Number};
use crate::{Checkpointing, DiskError, Refusal, Shape, System};

pub(crate) struct Writer {
    folder: PathBuf,
    every: Duration,
    due: Option<Instant>,
    /// What the state file holds so far.
    extent: Extent,
    /// The states in a checkpoint of the same model that an earlier search left, once read.
    earlier_states: Option<Number>,
    _lock: File,
    /// Why the folder is not locked, if it is not.
    pub(crate) lock_failure: Option<io::Error>,
}

impl Writer {
    pub(crate) fn open(settings: &Checkpointing) -> Result<Self, Refusal> {
        let folder = settings.folder.clone();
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
        let file = match state_file_in_use(&folder) {
            Err(later @ Refusal::Version(_)) => return Err(later),
            in_use => in_use.map_or(0, |file| 1 - file),
        };
        Ok(Self {
            folder,
            every: settings.every,
            due: Instant::now().checked_add(settings.every),
            extent: Extent { file, bytes: 0, checksum: 0, states: 0, link: 0 },
            earlier_states: None,
            _lock: lock_file,
            lock_failure,
        })
    }

    pub(crate) fn has_no_checkpoint(&self) -> bool {
        !self.folder.join(MANIFEST).exists()
    }

    pub(crate) fn is_due(&self, now: Instant) -> bool {
        self.due.is_some_and(|due| now >= due)
    }

    /// Whether the folder holds a later point of this very search, which must not be lost
    /// because someone forgot to resume from it.
    pub(crate) fn is_behind(&mut self, model: &Model, states: Number) -> bool {
        let earlier_states = *self.earlier_states.get_or_insert_with(|| {
            let is_first = self.extent.bytes == 0;
            if is_first { resumable_states(&self.folder, model).unwrap_or(0) } else { 0 }
        });
        self.due = Instant::now().checked_add(self.every);
        states < earlier_states
    }

    /// Appends to the states just read, if they came from this writer's folder.
    pub(crate) fn continue_from(&mut self, folder: &Path, reader: &Reader) {
        if let (Ok(theirs), Ok(ours)) = (folder.canonicalize(), self.folder.canonicalize())
            && theirs == ours
        {
            self.extent = reader.extent;
        }
        self.due = Instant::now().checked_add(self.every);
    }

    pub(crate) fn write(
        &mut self,
        model: &Model,
        summary: &Summary,
        log: &Log,
        graph: Option<&Graph>,
        system: &impl System,
    ) -> Result<(), DiskError> {
        let started = Instant::now();
        self.append_states(model.shape, log)?;
        let result = self.replace_manifest(&self.header(model, summary), graph, system);
        // Both are ours, and no checkpoint needs the one that is removed.
        let obsolete = if result.is_ok() { STATE_FILES[1 - self.extent.file] } else { DRAFT };
        let _ = fs::remove_file(self.folder.join(obsolete));
        // However short the interval, most of the time goes to searching.
        let pause = if self.every.is_zero() { self.every } else { 2 * started.elapsed() };
        self.due = Instant::now().checked_add(self.every.max(pause));
        result.map_err(|error| self.failure(error))
    }

    fn append_states(&mut self, shape: Shape, log: &Log) -> Result<(), DiskError> {
        let mut extent = self.extent;
        let mut out = self.open_states().map_err(|error| self.failure(error))?;
        let mut state = vec![0; shape.state_columns];
        let mut key = vec![0; shape.key_columns.unwrap_or(0)];
        let mut bytes = Vec::new();
        while extent.states < log.len() {
            let (block, first_row) = log.locate(extent.states)?;
            bytes.clear();
            for row in first_row..block.len() {
                let link = block.parents()[row].wrapping_add(1);
                put(&mut bytes, (link - extent.link).into());
                block.state(row, &mut state);
                block.key(row, &mut key);
                state.iter().chain(&key).for_each(|&code| put(&mut bytes, code.into()));
                extent.link = link;
                extent.states += 1;
            }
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

    /// The manifest up to the graph.
    fn header(&self, model: &Model, summary: &Summary) -> Vec<u8> {
        let mut out = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
        let Extent { file, bytes, checksum, states, .. } = self.extent;
        let identity = model.identity.len() as u64;
        let extent = [file as u64, bytes, checksum.into(), states.into(), identity];
        extent.into_iter().for_each(|number| put(&mut out, number));
        out.extend_from_slice(model.identity);

        let mut numbers = model.outline().to_vec();
        numbers.extend([summary.expanded.into(), summary.generated]);
        numbers.extend(summary.coverage.iter().flat_map(|c| [c.fired, c.changed, c.found]));
        numbers.extend([summary.left_out, summary.violations.len() as u64]);
        numbers.extend(summary.violations.iter().flat_map(|&site| {
            let state = site.state().map_or(0, |number| u64::from(number) + 1);
            match site {
                Site::State(_) => [state, 0],
                Site::Deadlock(_) => [state, 1],
                Site::Step { index, .. } => [state, 2 + index as u64],
            }
        }));
        numbers.into_iter().for_each(|number| put(&mut out, number));
        out
    }

    fn replace_manifest(
        &self,
        header: &[u8],
        graph: Option<&Graph>,
        system: &impl System,
    ) -> io::Result<()> {
        let draft = self.folder.join(DRAFT);
        let mut out = BufWriter::with_capacity(1 << 16, Summing::new(File::create(&draft)?, 0, 0));
        out.write_all(header)?;
        if let Some(graph) = graph {
            graph.save(&mut out)?;
        }
        system.save_codes(&mut out)?;
        let mut out = out.into_inner()?;
        let checksum = out.checksum();
        out.write_all(&checksum.to_le_bytes())?;
        out.inner.sync_all()?;
        drop(out);
        fs::rename(draft, self.folder.join(MANIFEST))?;
        // Makes the rename survive a power cut, where folders can be synced.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    fn failure(&self, error: io::Error) -> DiskError {
        DiskError { folder: self.folder.clone(), error }
    }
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

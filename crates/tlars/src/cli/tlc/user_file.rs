//! The file of `-userFile`, which takes what the specification prints.
//!
//! It is a log: each line is written at once, so that it can be followed and outlasts a kill. But
//! what the file holds stays until the search is under way and the model cannot read it any more.
//! Until then the lines are held back.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use tempfile::SpooledTempFile;
use tlars_check::{Counts, Progress};
use tlars_run::export::{Format, Output};
use tlars_run::report::{Finding, Kind, Report};
use tlars_run::run::Event;
use tlars_syntax::printable;
use tlars_world::folder_of;

use super::messages::Messages;

const MAX_HELD_IN_MEMORY: usize = 1 << 20;

pub(super) struct UserFile {
    path: PathBuf,
    is_free: AtomicBool,
    has_contents: bool,
    sink: Mutex<Sink>,
    failure: OnceLock<io::Error>,
}

enum Sink {
    Held(SpooledTempFile),
    Open(File),
}

impl UserFile {
    pub(super) fn new(path: PathBuf) -> Result<Self, String> {
        try_writing(&path).map_err(|error| {
            format!("The flag -userFile cannot write {}: {error}.", path.display())
        })?;
        Ok(Self {
            has_contents: path.metadata().is_ok_and(|it| it.len() > 0),
            path,
            is_free: AtomicBool::new(false),
            sink: Mutex::new(Sink::Held(SpooledTempFile::new(MAX_HELD_IN_MEMORY))),
            failure: OnceLock::new(),
        })
    }

    pub(super) fn print(&self, line: &str) {
        let line = printable(line) + "\n";
        self.note(match &mut *self.sink() {
            Sink::Held(held) => held.write_all(line.as_bytes()),
            Sink::Open(file) => file.write_all(line.as_bytes()),
        });
    }

    pub(super) fn hear(&self, event: Event) {
        let is_under_way = match event {
            Event::MayWrite(Output { format: Format::Printed, .. }) => {
                return self.is_free.store(true, Relaxed);
            }
            Event::Search(Progress::Searching(counts)) => counts != Counts::default(),
            Event::Search(_) | Event::Simulation(_) => true,
            _ => false,
        };
        if is_under_way && (!self.has_contents || self.is_free.load(Relaxed)) {
            self.note(self.open());
        }
    }

    /// Lines that cannot go to the file go to standard output.
    pub(super) fn close(&self, report: &Report, messages: &Messages) -> Option<Finding> {
        // An assumption may print, and then fail.
        let has_run = report.tally.is_some()
            || report
                .findings
                .iter()
                .all(|it| it.kind.is_violation() || it.kind == Kind::Evaluation);
        if has_run && self.is_free.load(Relaxed) {
            self.note(self.open());
        }
        if let Sink::Held(held) = &mut *self.sink() {
            self.note(held.rewind());
            BufReader::new(held).lines().map_while(Result::ok).for_each(|it| messages.bare(&it));
        }
        self.failure.get().map(|error| Finding::unwritable(&self.path, error))
    }

    fn open(&self) -> io::Result<()> {
        let sink = &mut *self.sink();
        if let Sink::Held(held) = sink {
            let mut file = File::create(&self.path)?;
            let copied = held.rewind().and_then(|()| io::copy(held, &mut file));
            *sink = Sink::Open(file);
            copied?;
        }
        Ok(())
    }

    fn note(&self, result: io::Result<()>) {
        if let Err(error) = result {
            _ = self.failure.set(error);
        }
    }

    fn sink(&self) -> MutexGuard<'_, Sink> {
        self.sink.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Changes nothing. To open a pipe would, since its reader sees it close.
fn try_writing(path: &Path) -> io::Result<()> {
    match path.metadata() {
        Ok(metadata) if metadata.is_file() => File::options().write(true).open(path).map(drop),
        Ok(_) => Ok(()),
        Err(_) => tempfile::tempfile_in(folder_of(path)).map(drop),
    }
}

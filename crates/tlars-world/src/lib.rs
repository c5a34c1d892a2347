//! All that a run needs of the machine, and the token that stops it.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod native;
mod stop;

use std::ffi::OsString;
use std::io::{self, Cursor, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

pub use native::{Native, discard_drafts};
pub use stop::{CallOut, Phase, StopReason, StopToken};

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// Files, the environment, the clock and threads.
///
/// Only [`read`](Self::read) is required. By default a world has no folders,
/// links, variables or programs, cannot be written to, and has the system's clock and threads.
pub trait World: Send + Sync {
    /// Fails with [`ErrorKind::NotFound`] if there is no such file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// For a file of which only a part is needed.
    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(Cursor::new(self.read(path)?)))
    }

    fn kind(&self, path: &Path) -> FileKind {
        self.read(path).map_or(FileKind::Missing, |_| FileKind::Plain)
    }

    /// The paths of what a folder holds.
    fn list(&self, _folder: &Path) -> Vec<PathBuf> {
        Vec::new()
    }

    /// The whole path with no link in it, whether or not the file and its folders exist.
    fn resolve(&self, path: &Path) -> PathBuf {
        path.strip_prefix(".").unwrap_or(path).to_owned()
    }

    /// By any path or link, and whether it exists or not.
    fn is_same_file(&self, one: &Path, other: &Path) -> bool {
        self.resolve(one) == self.resolve(other)
    }

    fn write(&self, _path: &Path, _mode: WriteMode, _content: Content) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    /// With those that it is in.
    fn create_folder(&self, _path: &Path) -> io::Result<()> {
        Ok(())
    }

    fn variable(&self, name: &str) -> Option<OsString> {
        self.variables().into_iter().find(|variable| variable.0 == name).map(|it| it.1)
    }

    /// The names and values of the environment.
    fn variables(&self) -> Vec<(OsString, OsString)> {
        Vec::new()
    }

    /// Runs a program to its end, with no input.
    fn run(&self, _command: Command) -> io::Result<Output> {
        Err(ErrorKind::Unsupported.into())
    }

    /// The time since some fixed moment. It never goes back.
    fn clock(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    fn date(&self) -> SystemTime {
        SystemTime::now()
    }

    /// How many threads can work at once.
    fn cores(&self) -> usize {
        thread::available_parallelism().map_or(1, usize::from)
    }

    fn spawn(&self, name: String, stack_bytes: usize, work: Work<'static>) -> io::Result<()> {
        thread::Builder::new().name(name).stack_size(stack_bytes).spawn(work).map(drop)
    }

    /// Does `work` on a stack of this size, and meanwhile calls `watch` a hundred times a second.
    fn run_watched(&self, stack_bytes: usize, work: Work, watch: &dyn Fn()) -> io::Result<()> {
        thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let thread =
                thread::Builder::new().stack_size(stack_bytes).spawn_scoped(scope, || {
                    let _running = running;
                    work();
                })?;
            while finished.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                watch();
            }
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Ok(())
        })
    }
}

pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

pub type Work<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Writes what a file is to hold.
pub type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// What a path leads to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Missing,
    Plain,
    Folder,
    /// A pipe or a device.
    Stream,
    /// Such as behind a folder that may not be entered.
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WriteMode {
    /// Afterwards the file has either all of the content or what it had before.
    Replace,
    /// The same, without waiting for the disk: a specification may write at every step.
    ReplaceUnsynced,
    Append,
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

//! The machine that the process runs on.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{env, thread};

use crate::{Content, FileKind, ReadSeek, World, WriteMode, folder_of};

/// The most that is read from a file or a program, which may have no end.
const MAX_INPUT_BYTES: u64 = 1 << 29;
/// Symbolic links may form a loop.
const MAX_LINKS: usize = 40;

/// The files that are being written under temporary names.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

#[derive(Debug, Clone, Copy)]
pub struct Native;

impl World for Native {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        read_bounded(File::open(path)?)
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(BufReader::new(File::open(path)?)))
    }

    fn kind(&self, path: &Path) -> FileKind {
        match path.metadata() {
            Ok(metadata) if metadata.is_file() => FileKind::Plain,
            Ok(metadata) if metadata.is_dir() => FileKind::Folder,
            Ok(_) => FileKind::Stream,
            Err(error) if error.kind() == ErrorKind::NotFound => FileKind::Missing,
            Err(_) => FileKind::Unknown,
        }
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        resolve(path, MAX_LINKS)
    }

    fn is_same_file(&self, one: &Path, other: &Path) -> bool {
        let [one, other] = [one, other].map(|path| self.resolve(path));
        let are_linked = || same_file::is_same_file(&one, &other).unwrap_or(false);
        one == other || one.is_file() && other.is_file() && are_linked()
    }

    /// A link is followed and permissions are kept. A pipe or a device is simply written to.
    fn write(&self, path: &Path, mode: WriteMode, content: Content) -> io::Result<()> {
        let write = |file: &File| {
            let mut out = BufWriter::new(file);
            content(&mut out).and_then(|()| out.flush())
        };
        let existing = path.metadata().ok();
        if mode == WriteMode::Append || existing.as_ref().is_some_and(|it| !it.is_file()) {
            return write(&File::options().create(true).append(true).open(path)?);
        }
        let path = if existing.is_some() { self.resolve(path) } else { path.to_owned() };
        // Unlike `tempfile`'s own files, this one gets the permissions that new files usually have.
        let draft = tempfile::Builder::new()
            .prefix(".tlars-")
            .make_in(folder_of(&path), |draft| File::create_new(draft))?;
        let name = draft.path().to_owned();
        drafts().push(name.clone());
        let written = existing
            .map_or(Ok(()), |metadata| draft.as_file().set_permissions(metadata.permissions()))
            .and_then(|()| write(draft.as_file()))
            .and_then(
                |()| if mode == WriteMode::Replace { draft.as_file().sync_all() } else { Ok(()) },
            )
            .and_then(|()| draft.persist(path).map(drop).map_err(|failure| failure.error));
        drafts().retain(|other| *other != name);
        written
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    fn variable(&self, name: &str) -> Option<OsString> {
        env::var_os(name).filter(|_| !name.contains('='))
    }

    fn variables(&self) -> Vec<(OsString, OsString)> {
        env::vars_os().collect()
    }

    fn run(&self, mut command: Command) -> io::Result<Output> {
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (stdout, stderr) =
            child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        // Both are read at once, or the program could wait for ever on the one that is full.
        let (stdout, stderr) = thread::scope(|scope| {
            let stderr = scope.spawn(|| read_bounded(stderr));
            (read_bounded(stdout), stderr.join().expect("reading does not panic"))
        });
        Ok(Output { status: child.wait()?, stdout: stdout?, stderr: stderr? })
    }
}

/// Removes the files that are half written, for a process that is about to end abruptly.
pub fn discard_drafts() {
    // A thread that ran out of memory may hold the lock for ever.
    for _ in 0..100 {
        if let Ok(mut drafts) = DRAFTS.try_lock() {
            return drafts.drain(..).for_each(|path| _ = fs::remove_file(path));
        }
        thread::sleep(Duration::from_millis(1));
    }
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn resolve(path: &Path, links_left: usize) -> PathBuf {
    if let Ok(path) = fs::canonicalize(path) {
        return path;
    }
    let folder = || resolve(folder_of(path), links_left);
    match (fs::read_link(path), path.components().next_back()) {
        (Ok(target), _) if links_left > 0 => resolve(&folder().join(target), links_left - 1),
        (_, Some(Component::Normal(name))) => {
            // The way there may lead through a folder that is yet to be made, and back.
            let path = folder().join(name);
            fs::canonicalize(&path).unwrap_or(path)
        }
        (_, Some(Component::ParentDir)) => folder_of(&folder()).to_owned(),
        _ => path.to_owned(),
    }
}

fn read_bounded(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if input.take(MAX_INPUT_BYTES).read_to_end(&mut bytes)? as u64 == MAX_INPUT_BYTES {
        let reason = format!("it comes to {} MB or more", MAX_INPUT_BYTES >> 20);
        return Err(io::Error::new(ErrorKind::FileTooLarge, reason));
    }
    Ok(bytes)
}

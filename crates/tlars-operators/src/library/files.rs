//! The only way for a specification to reach files and programs, and so the place of the guard.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use encoding_rs::Encoding;

use crate::{Context, Error, ErrorKind, Evaluator, FirstContents, Result, Settings, atomic_write};
use tlars_value::Value;

/// The most that is read from a file or a program, which may have no end.
const MAX_INPUT_BYTES: u64 = 1 << 29;

pub(super) struct Source {
    path: PathBuf,
    /// The other place in which a missing file was sought.
    also_tried: Option<PathBuf>,
    first_contents: Option<FirstContents>,
}

/// A file that the user has allowed to be written.
pub(super) struct Destination(PathBuf);

pub(super) struct Finished {
    pub(super) status: ExitStatus,
    pub(super) stdout: Vec<u8>,
    pub(super) stderr: Vec<u8>,
}

impl Settings {
    /// Adds the file with this name to the first contents, as if the specification had read it.
    /// What is no plain file, such as a pipe, is left unread.
    pub fn read_ahead(&self, name: &str) {
        let source = self.seek(name, Some(self.first_contents.clone()));
        if source.path.is_file() {
            _ = source.bytes();
        }
    }

    /// Seeks a file beside the specification, and then in the working folder, where TLC does.
    fn seek(&self, written: &str, first_contents: Option<FirstContents>) -> Source {
        let path = self.directory.join(written);
        let is_another = |other: &PathBuf| std::path::absolute(&path).is_ok_and(|it| it != *other);
        let other = std::path::absolute(written).ok();
        let (path, also_tried) = match other.filter(|other| is_missing(&path) && is_another(other))
        {
            Some(other) if !is_missing(&other) => (written.into(), None),
            also_tried => (path, also_tried),
        };
        first_contents.iter().for_each(|files| files.note_sought(written, &path));
        Source { path, also_tried, first_contents }
    }
}

impl<E: Evaluator> Context<E> {
    pub(super) fn source(&self, path: Value) -> Result<Source> {
        let (written, settings) = (self.text(path)?, &self.host.settings);
        let source =
            settings.seek(written, (!self.uses_io()).then(|| settings.first_contents.clone()));
        if settings.shares_files && is_stream(&source.path) {
            return Err(source.refusal("it is no ordinary file, so only one process could"));
        }
        Ok(source)
    }

    /// For operators to which a missing file is an empty one. Where files can be written, it may
    /// be one that is yet to be, and a namesake in the working folder must not stand in for it.
    pub(super) fn source_or_future_file(&self, path: Value) -> Result<Source> {
        if !self.uses_io() {
            return self.source(path);
        }
        let path = self.host.settings.directory.join(self.text(path)?);
        Ok(Source { path, also_tried: None, first_contents: None })
    }

    pub(super) fn destination(&self, path: Value) -> Result<Destination> {
        let path = self.host.settings.directory.join(self.text(path)?);
        self.require_permission(&format!("write the file {}", path.display()))?;
        Ok(Destination(path))
    }

    /// Runs a program to its end, in the folder where relative paths start.
    pub(super) fn run_program(
        &self,
        command: &[String],
        environment: &[(String, String)],
    ) -> Result<Finished> {
        let Some((program, arguments)) = command.split_first() else {
            return Err(
                Error::new("the command is empty").help("its first string names the program")
            );
        };
        self.require_permission(&format!("run the program {program}"))?;
        let run = || {
            let directory =
                std::path::absolute(Path::new(".").join(&self.host.settings.directory))?;
            let is_path = program.contains(std::path::is_separator);
            let mut command =
                Command::new(if is_path { directory.join(program) } else { program.into() });
            command.args(arguments).envs(environment.iter().cloned()).current_dir(directory);
            finish(command)
        };
        run().map_err(|error| {
            Error::of_kind(kind_of(&error), format!("cannot run the program {program}: {error}"))
        })
    }

    /// Whether `--allow-io` is given. To ask is to make use of it.
    fn uses_io(&self) -> bool {
        let settings = &self.host.settings;
        if settings.allow_io {
            _ = settings.has_used_io.set(());
        }
        settings.allow_io
    }

    fn require_permission(&self, deed: &str) -> Result<()> {
        if self.uses_io() {
            return Ok(());
        }
        Err(Error::refusal(format!("the specification may not {deed} without `--allow-io`"))
            .help("pass that flag only for a specification that you trust"))
    }
}

impl Source {
    pub(super) fn is_missing(&self) -> bool {
        is_missing(&self.path)
    }

    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        let read = || File::open(&self.path).and_then(read_bounded);
        let bytes =
            self.first_contents.as_ref().map_or_else(read, |it| it.or_else(&self.path, read));
        bytes.map_err(|error| self.error(kind_of(&error), error))
    }

    pub(super) fn text(&self) -> Result<String> {
        self.utf8(self.bytes()?)
    }

    /// Text as a program may have saved it: a byte-order mark names its encoding.
    pub(super) fn decoded(&self) -> Result<String> {
        let bytes = self.bytes()?;
        let Some((encoding, mark)) = Encoding::for_bom(&bytes) else { return self.utf8(bytes) };
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let malformed = || self.unreadable(format!("it is not {} text", encoding.name()));
        text.map(String::from).ok_or_else(malformed)
    }

    fn utf8(&self, bytes: Vec<u8>) -> Result<String> {
        String::from_utf8(bytes).map_err(|error| {
            let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = before.split(|&byte| byte == b'\n').count();
            self.unreadable(format!("it is not UTF-8 text at line {line}"))
        })
    }

    pub(super) fn unreadable(&self, reason: impl fmt::Display) -> Error {
        self.error(ErrorKind::Undefined, reason)
    }

    pub(super) fn refusal(&self, reason: &str) -> Error {
        self.error(ErrorKind::Refused, reason)
    }

    pub(super) fn error(&self, kind: ErrorKind, reason: impl fmt::Display) -> Error {
        Error::of_kind(kind, format!("cannot read {self}: {reason}"))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.path.display())?;
        self.also_tried.iter().try_for_each(|other| write!(out, " or {}", other.display()))
    }
}

impl Destination {
    pub(super) fn exists(&self) -> bool {
        self.0.exists()
    }

    pub(super) fn create_folder(&self) -> Result<()> {
        self.0.parent().map_or(Ok(()), fs::create_dir_all).map_err(|error| self.unwritable(error))
    }

    /// Afterwards the file has either all of `contents` or what it had before.
    pub(super) fn replace(&self, contents: &[u8]) -> Result<()> {
        atomic_write::replace(&self.0, false, |out| out.write_all(contents))
            .map_err(|error| self.unwritable(error))
    }

    /// One write, so that the lines of different workers do not mix.
    pub(super) fn append(&self, contents: &[u8]) -> Result<()> {
        let file = File::options().create(true).append(true).open(&self.0);
        file.and_then(|mut file| file.write_all(contents)).map_err(|error| self.unwritable(error))
    }

    pub(super) fn unwritable(&self, reason: impl fmt::Display) -> Error {
        Error::new(format!("cannot write {}: {reason}", self.0.display()))
    }
}

/// Whether this is something, such as a pipe, that several processes cannot each read whole.
pub fn is_stream(path: &Path) -> bool {
    // These may be files, but they are not the same ones for all.
    let is_own = ["/dev/stdin", "/dev/fd", "/proc/self"].iter().any(|own| path.starts_with(own));
    is_own || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// A lack of room says nothing about the file or the program.
fn kind_of(error: &io::Error) -> ErrorKind {
    match error.kind() {
        io::ErrorKind::FileTooLarge | io::ErrorKind::OutOfMemory => ErrorKind::Refused,
        _ => ErrorKind::Undefined,
    }
}

fn is_missing(path: &Path) -> bool {
    matches!(path.try_exists(), Ok(false))
}

fn finish(mut command: Command) -> io::Result<Finished> {
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (stdout, stderr) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
    // Both are read at once, or the program could wait for ever on the one that is full.
    let (stdout, stderr) = std::thread::scope(|scope| {
        let stderr = scope.spawn(|| read_bounded(stderr));
        (read_bounded(stdout), stderr.join().expect("reading does not panic"))
    });
    Ok(Finished { status: child.wait()?, stdout: stdout?, stderr: stderr? })
}

fn read_bounded(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if input.take(MAX_INPUT_BYTES).read_to_end(&mut bytes)? as u64 == MAX_INPUT_BYTES {
        let reason = format!("it comes to {} MB or more", MAX_INPUT_BYTES >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, reason));
    }
    Ok(bytes)
}

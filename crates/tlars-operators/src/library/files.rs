//! The only way for a specification to reach files and programs, and so the place of the guard.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use tlars_syntax::Namesakes;
use tlars_world::{Native, World, WriteMode};

use crate::{Context, Error, ErrorKind, Evaluator, FirstContents, Input, Inputs, Result, Settings};
use tlars_value::Value;

/// The most that is read from a file or a program, which may have no end.
const MAX_INPUT_BYTES: u64 = 1 << 29;

pub(super) struct Source {
    /// As the specification has written it.
    name: String,
    path: PathBuf,
    /// The other place in which a missing file was sought.
    also_tried: Option<PathBuf>,
    /// The namesake of a missing file beside the specification, where it was not sought.
    passed_over: Option<PathBuf>,
    first_contents: Option<FirstContents>,
    inputs: Inputs,
}

/// A file that the user has allowed to be written.
pub(super) struct Destination(PathBuf);

pub(super) struct Finished {
    pub(super) status: ExitStatus,
    pub(super) stdout: Vec<u8>,
    pub(super) stderr: Vec<u8>,
}

impl Settings {
    /// What is no plain file, such as a pipe, is left unread.
    pub(crate) fn read_file_ahead(&self, name: &str) {
        match self.seek(name) {
            Ok(source) if is_stream(&source.path) && !source.path.is_file() => {}
            Ok(source) => _ = source.bytes(),
            Err(_) => self.inputs.note(Input::File(name.to_owned()), None),
        }
    }

    /// Takes over one of the [awaited files](Inputs::awaited_names) of an earlier run.
    pub fn await_file(&self, name: &str) {
        self.inputs.note_awaited(name, &self.places(name).0);
    }

    /// Where files are written and programs run.
    fn folder(&self) -> &Path {
        match self.namesakes {
            Namesakes::MustAgree => &self.directory,
            Namesakes::WorkingFolderWins => Path::new(""),
        }
    }

    /// The path of a file in that folder, and in the working folder if that is another file.
    fn places(&self, name: &str) -> (PathBuf, Option<PathBuf>) {
        let path = self.folder().join(name);
        let whole = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let is_another = path != Path::new(name) && whole(&path) != whole(Path::new(name));
        (path, std::path::absolute(name).ok().filter(|_| is_another))
    }

    /// Finds the file to read, in either place.
    fn seek(&self, name: &str) -> Result<Source> {
        let first_contents = (!self.allow_io).then(|| self.first_contents.clone());
        let known = first_contents.as_ref().and_then(|files| files.path_of(name));
        let is_known = known.is_some();
        let (path, also_tried) = match known.map_or_else(|| self.places(name), |it| (it, None)) {
            (path, Some(other)) if is_missing(&other) || other.is_dir() => {
                let also_tried = is_missing(&path).then_some(other);
                (path, also_tried)
            }
            (path, Some(_)) if is_missing(&path) => (name.into(), None),
            (path, Some(other)) if !have_same_contents(&path, &other) => {
                return Err(namesakes("are two files that differ", name, &path, &other));
            }
            (path, _) => (path, None),
        };
        self.first_contents.note_sought(name, &path);
        let passed_over = (!is_known && is_missing(&path))
            .then(|| self.directory.join(name))
            .filter(|it| it.is_file());
        let (name, inputs) = (name.to_owned(), self.inputs.clone());
        Ok(Source { name, path, also_tried, passed_over, first_contents, inputs })
    }
}

impl<E: Evaluator> Context<E> {
    pub(super) fn source(&self, path: Value) -> Result<Source> {
        let (name, settings) = (self.text(path)?, &self.host.settings);
        self.uses_io();
        let source = settings.seek(name)?;
        if settings.shares_files && is_stream(&source.path) {
            return Err(source.refusal("it is no ordinary file, so only one process could"));
        }
        Ok(source)
    }

    pub(super) fn destination(&self, path: Value) -> Result<Destination> {
        let (name, settings) = (self.text(path)?, &self.host.settings);
        let (path, other) = settings.places(name);
        self.require_permission(&format!("write the file {}", path.display()))?;
        if let Some(other) = other.filter(|other| other.is_file()) {
            return Err(namesakes("would be two files that differ", name, &path, &other));
        }
        let is_it =
            |whole| settings.sources.iter().flat_map(fs::canonicalize).any(|it| it == whole);
        if path.canonicalize().is_ok_and(is_it) {
            let message = format!("cannot write {}: it is part of the model", path.display());
            return Err(Error::refusal(message).help("name another file"));
        }
        settings.inputs.note_change(Input::File(name.to_owned()));
        settings.first_contents.note_sought(name, &path);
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
        self.host.settings.inputs.note_program();
        let run = || {
            let directory = std::path::absolute(Path::new(".").join(self.host.settings.folder()))?;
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
    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Whether the file is missing, but the specification may yet write it. If it never does, the
    /// run fails at its end.
    pub(super) fn is_awaited(&self) -> bool {
        let is_awaited = self.first_contents.is_none() && is_missing(&self.path);
        if is_awaited {
            self.inputs.note(Input::File(self.name.clone()), None);
            self.inputs.note_awaited(&self.name, &self.path);
        }
        is_awaited
    }

    pub(super) fn bytes(&self) -> Result<Vec<u8>> {
        let bytes = match &self.first_contents {
            Some(files) => files.or_else(&self.path, || read_file(&self.path)),
            None => read_file(&self.path),
        };
        self.inputs.note(Input::File(self.name.clone()), bytes.as_deref().ok());
        bytes.map_err(|error| self.error(kind_of(&error), error))
    }

    pub(super) fn text(&self) -> Result<String> {
        let bytes = self.bytes()?;
        let text = tlars_syntax::decode_strictly(&bytes).map(String::from);
        text.map_err(|reason| self.unreadable(reason).help("save the file as UTF-8"))
    }

    pub(super) fn unreadable(&self, reason: impl fmt::Display) -> Error {
        self.error(ErrorKind::Undefined, reason)
    }

    pub(super) fn refusal(&self, reason: &str) -> Error {
        self.error(ErrorKind::Refused, reason)
    }

    pub(super) fn error(&self, kind: ErrorKind, reason: impl fmt::Display) -> Error {
        let error = Error::of_kind(kind, format!("cannot read {self}: {reason}"));
        match &self.passed_over {
            Some(other) => error.help(format!(
                "there is {}, but TLC reads from the working folder",
                other.display()
            )),
            None => error,
        }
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
        Native
            .write(&self.0, WriteMode::ReplaceUnsynced, &|out| out.write_all(contents))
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

fn have_same_contents(path: &Path, other: &Path) -> bool {
    let contents = |path: &Path| path.is_file().then(|| read_file(path).ok()).flatten();
    contents(path).is_some_and(|bytes| Some(bytes) == contents(other))
}

#[cold]
fn namesakes(fault: &str, name: &str, beside: &Path, working: &Path) -> Error {
    let (beside, working) = (beside.display(), working.display());
    Error::refusal(format!(
        "{beside}, beside the specification, and {working}, in the working folder, {fault}, and \
         {name:?} may mean either"
    ))
    .help("remove one, give an absolute path, or run tlars in the specification's folder")
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    File::open(path).and_then(read_bounded)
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

//! The only way for a specification to reach files and programs, and so the place of the guard.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Arc;

use tlars_syntax::Namesakes;
use tlars_world::{FileKind, Native, World, WriteMode};

use crate::{Context, Error, ErrorKind, Evaluator, Host, Input, Result};
use tlars_value::Value;

pub(super) struct InputFile {
    /// As the specification has written it.
    pub(super) name: String,
    path: PathBuf,
    /// The other place in which a missing file was sought.
    also_tried: Option<PathBuf>,
    /// The namesake of a missing file beside the specification, where it was not sought.
    passed_over: Option<PathBuf>,
}

/// A file that the user has allowed to be written.
pub(super) struct Destination {
    world: Arc<dyn World>,
    path: PathBuf,
}

impl Host {
    /// What is no plain file, such as a pipe, is left unread.
    pub(crate) fn read_file_ahead(&self, name: &str) {
        match self.seek(name) {
            Ok(source) if self.settings.world.kind(&source.path) == FileKind::Stream => {}
            Ok(source) => _ = self.read(name, &source.path),
            Err(_) => self.inputs.note(Input::File(name.to_owned()), None),
        }
    }

    /// Where files are written and programs run.
    fn folder(&self) -> &Path {
        match self.settings.namesakes {
            Namesakes::MustAgree => &self.settings.directory,
            Namesakes::WorkingFolderWins => Path::new(""),
        }
    }

    /// The path of a file in that folder, and in the working folder if that is another file.
    pub(crate) fn places(&self, name: &str) -> (PathBuf, Option<PathBuf>) {
        let (world, path) = (&self.settings.world, self.folder().join(name));
        let is_another =
            path != Path::new(name) && world.resolve(&path) != world.resolve(name.as_ref());
        (path, is_another.then(|| world.resolve(".".as_ref()).join(name)))
    }

    /// Finds the file to read, in either place.
    fn seek(&self, name: &str) -> Result<InputFile> {
        let known = self.inputs.path_of(name);
        let (is_known, world) = (known.is_some(), &*self.settings.world);
        let is_missing = |path: &Path| world.kind(path) == FileKind::Missing;
        let (path, also_tried) = match known.map_or_else(|| self.places(name), |it| (it, None)) {
            (path, Some(other)) if is_missing(&other) || world.kind(&other) == FileKind::Folder => {
                let also_tried = is_missing(&path).then_some(other);
                (path, also_tried)
            }
            (path, Some(_)) if is_missing(&path) => (name.into(), None),
            (path, Some(other)) if !have_same_contents(world, &path, &other) => {
                return Err(namesakes("are two files that differ", name, &path, &other));
            }
            (path, _) => (path, None),
        };
        self.inputs.note_sought(name, &path);
        let passed_over = (!is_known && is_missing(&path))
            .then(|| self.settings.directory.join(name))
            .filter(|it| world.kind(it) == FileKind::Plain);
        Ok(InputFile { name: name.to_owned(), path, also_tried, passed_over })
    }
}

impl<E: Evaluator> Context<E> {
    pub(super) fn source(&self, path: Value) -> Result<InputFile> {
        let (name, host) = (self.text(path)?, &self.host);
        host.uses_io();
        let source = host.seek(name)?;
        if host.settings.shares_files && is_stream(&source.path) {
            return Err(source.refusal("it is no ordinary file, so only one process could"));
        }
        Ok(source)
    }

    pub(super) fn destination(&self, path: Value) -> Result<Destination> {
        let (name, host) = (self.text(path)?, &self.host);
        let (world, (path, other)) = (host.settings.world.clone(), host.places(name));
        self.require_permission(&format!("write the file {}", path.display()))?;
        if let Some(other) = other.filter(|other| world.kind(other) == FileKind::Plain) {
            return Err(namesakes("would be two files that differ", name, &path, &other));
        }
        let whole = world.resolve(&path);
        if host.settings.sources.iter().any(|it| world.resolve(it) == whole) {
            let message = format!("cannot write {}: it is part of the model", path.display());
            return Err(Error::refusal(message).help("name another file"));
        }
        host.inputs.note_change(Input::File(name.to_owned()));
        host.inputs.note_sought(name, &path);
        Ok(Destination { world, path })
    }

    /// Runs a program to its end, in the folder where relative paths start.
    pub(super) fn run_program(
        &self,
        command: &[String],
        environment: &[(String, String)],
    ) -> Result<Output> {
        let Some((program, arguments)) = command.split_first() else {
            return Err(
                Error::new("the command is empty").help("its first string names the program")
            );
        };
        self.require_permission(&format!("run the program {program}"))?;
        self.host.inputs.note_program();
        let run = || {
            let directory = std::path::absolute(Path::new(".").join(self.host.folder()))?;
            let is_path = program.contains(std::path::is_separator);
            let mut command =
                Command::new(if is_path { directory.join(program) } else { program.into() });
            command.args(arguments).envs(environment.iter().cloned()).current_dir(directory);
            self.host.settings.world.run(command)
        };
        run().map_err(|error| {
            Error::of_kind(kind_of(&error), format!("cannot run the program {program}: {error}"))
        })
    }

    fn require_permission(&self, deed: &str) -> Result<()> {
        if self.host.uses_io() {
            return Ok(());
        }
        Err(Error::refusal(format!("the specification may not {deed} without `--allow-io`"))
            .help("pass that flag only for a specification that you trust"))
    }
}

impl InputFile {
    /// Whether the file is missing, but the specification may yet write it. If it never does, the
    /// run fails at its end.
    pub(super) fn is_awaited(&self, host: &Host) -> bool {
        let is_awaited =
            host.settings.allow_io && host.settings.world.kind(&self.path) == FileKind::Missing;
        if is_awaited {
            host.inputs.note(Input::File(self.name.clone()), None);
            host.await_file(&self.name);
        }
        is_awaited
    }

    pub(super) fn bytes(&self, host: &Host) -> Result<Vec<u8>> {
        host.read(&self.name, &self.path).map_err(|error| self.error(kind_of(&error), error))
    }

    pub(super) fn text(&self, host: &Host) -> Result<String> {
        let bytes = self.bytes(host)?;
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
        let also = self.also_tried.as_ref().map(|other| format!(" or {}", other.display()));
        let (path, also) = (self.path.display(), also.unwrap_or_default());
        let error = Error::of_kind(kind, format!("cannot read {path}{also}: {reason}"));
        let Some(other) = &self.passed_over else { return error };
        error.help(format!("there is {}, but TLC reads from the working folder", other.display()))
    }
}

impl Destination {
    pub(super) fn exists(&self) -> bool {
        !matches!(self.world.kind(&self.path), FileKind::Missing | FileKind::Unknown)
    }

    pub(super) fn create_folder(&self) -> Result<()> {
        self.world
            .create_folder(tlars_world::folder_of(&self.path))
            .map_err(|error| self.unwritable(error))
    }

    /// One write, so that the lines which different workers append do not mix. Gives TRUE.
    pub(super) fn write(&self, mode: WriteMode, contents: &[u8]) -> Result<Value> {
        let written = self.world.write(&self.path, mode, &|out| out.write_all(contents));
        written.map(|()| Value::TRUE).map_err(|error| self.unwritable(error))
    }

    pub(super) fn unwritable(&self, reason: impl fmt::Display) -> Error {
        Error::new(format!("cannot write {}: {reason}", self.path.display()))
    }
}

/// Whether this is something, such as a pipe, that several processes cannot each read whole.
pub fn is_stream(path: &Path) -> bool {
    // These may be files, but they are not the same ones for all.
    let is_own = ["/dev/stdin", "/dev/fd", "/proc/self"].iter().any(|own| path.starts_with(own));
    is_own || Native.kind(path) == FileKind::Stream
}

/// A lack of room says nothing about the file or the program.
fn kind_of(error: &io::Error) -> ErrorKind {
    match error.kind() {
        io::ErrorKind::FileTooLarge | io::ErrorKind::OutOfMemory => ErrorKind::Refused,
        _ => ErrorKind::Undefined,
    }
}

fn have_same_contents(world: &dyn World, path: &Path, other: &Path) -> bool {
    let contents = |path| (world.kind(path) == FileKind::Plain).then(|| world.read(path).ok())?;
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

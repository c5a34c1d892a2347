//! Starting TLC.
//!
//! TLC writes beside the module it is given, and the flags that stop it differ between versions.
//! So it gets a copy of the root module in a scratch folder, and the original's folder as a
//! library in which to find the other modules.

use std::ffi::{OsStr, OsString};
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::{env, fs, io};

use thiserror::Error;

use crate::{Measurement, measure};

/// A TLC jar that is known to exist.
#[derive(Debug, Clone)]
pub struct Tlc {
    jar: PathBuf,
}

/// One model for TLC to check.
#[derive(Debug, Clone, Copy)]
pub struct Job<'a> {
    pub spec: &'a Path,
    pub config: &'a Path,
    pub workers: usize,
    /// More folders in which to look for modules.
    pub libraries: &'a [PathBuf],
    pub check_deadlock: bool,
    /// Where TLC is to write every state. The name must end in `.dump`.
    pub dump: Option<&'a Path>,
    /// Once this is set, TLC is killed and its scratch folder removed.
    pub interrupt: Option<&'a AtomicBool>,
}

#[derive(Debug, Error)]
#[error("{message}")]
pub struct TlcError {
    pub message: String,
    pub help: Option<&'static str>,
}

impl From<io::Error> for TlcError {
    fn from(error: io::Error) -> Self {
        Self { message: format!("could not run TLC: {error}"), help: None }
    }
}

impl Tlc {
    /// Uses `jar`, or else the one that the variable `TLC_JAR` names.
    pub fn locate(jar: Option<&Path>) -> Result<Self, TlcError> {
        let from_environment = || env::var_os("TLC_JAR").filter(|jar| !jar.is_empty());
        let jar = jar.map(Path::to_owned).or_else(|| from_environment().map(PathBuf::from));
        let help = Some("pass --tlc-jar path/to/tla2tools.jar, or set TLC_JAR");
        let jar = jar.ok_or(TlcError { message: "no TLC jar was given".into(), help })?;
        if !jar.is_file() {
            let message = format!("there is no TLC jar at {}", jar.display());
            let help = "--tlc-jar and TLC_JAR name the file tla2tools.jar of a TLA+ release";
            return Err(TlcError { message, help: Some(help) });
        }
        Ok(Self { jar: path::absolute(jar)? })
    }

    /// Checks a model. A violation, or an error in the model, is an `Ok` with TLC's exit code.
    pub fn run(&self, job: &Job) -> Result<Measurement, TlcError> {
        let scratch = tempfile::Builder::new().prefix("tlars-tlc-").tempdir()?;
        let mut command = self.command(job, scratch.path())?;
        let run = measure(&mut command, job.interrupt).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => TlcError {
                message: "TLC needs Java, and there is no `java` on the PATH".into(),
                help: Some("install Java 11 or later"),
            },
            _ => error.into(),
        })?;
        if !run.stdout.contains("TLC2 Version") {
            let (jar, output) = (self.jar.display(), run.last_lines());
            let message = format!("Java could not start TLC from {jar}:\n{output}");
            let help = "check that the file is tla2tools.jar and that `java -version` works";
            return Err(TlcError { message, help: Some(help) });
        }
        Ok(run)
    }

    fn command(&self, job: &Job, scratch: &Path) -> Result<Command, TlcError> {
        let spec_name = job.spec.file_name().unwrap_or_default();
        let spec = scratch.join(spec_name);
        copy(job.spec, &spec)?;
        // Older versions take the configuration by name only, and search several folders for it.
        let embedded = job.config == job.spec;
        let config = if embedded { spec_name } else { OsStr::new("tlars-compare.cfg") };
        copy(job.config, &scratch.join(config))?;
        let mut folder = path::absolute(job.spec)?;
        folder.pop();

        let mut command = Command::new("java");
        // A spec that reads a data file names it relative to its own folder.
        command.current_dir(&folder);
        command.args(["-XX:+UseParallelGC", "-Xmx8g"]);
        command.arg(property("TLA-Library", search_path(folder, job.libraries)?));
        // TLC unpacks its standard modules there and does not always remove them.
        command.arg(property("java.io.tmpdir", scratch.into()));
        command.arg("-cp").arg(&self.jar).arg("tlc2.TLC");
        command.args(["-workers", &job.workers.to_string(), "-lncheck", "final"]);
        command.arg("-metadir").arg(scratch.join("states"));
        if !job.check_deadlock {
            command.arg("-deadlock");
        }
        if let Some(dump) = job.dump {
            command.arg("-dump").arg(path::absolute(dump)?);
        }
        command.arg("-config").arg(config).arg(spec);
        Ok(command)
    }
}

impl<'a> Job<'a> {
    /// A plain check, with deadlock detection.
    pub fn new(spec: &'a Path, config: &'a Path, workers: usize) -> Self {
        Self {
            spec,
            config,
            workers,
            libraries: &[],
            check_deadlock: true,
            dump: None,
            interrupt: None,
        }
    }
}

fn copy(file: &Path, destination: &Path) -> Result<(), TlcError> {
    let message = |error| format!("could not read {}: {error}", file.display());
    let bytes = fs::read(file).map_err(|it| TlcError { message: message(it), help: None })?;
    Ok(fs::write(destination, bytes)?)
}

fn search_path(first: PathBuf, others: &[PathBuf]) -> io::Result<OsString> {
    let others = others.iter().map(path::absolute).collect::<io::Result<Vec<_>>>()?;
    env::join_paths([first].into_iter().chain(others)).map_err(io::Error::other)
}

fn property(name: &str, value: OsString) -> OsString {
    let mut argument = OsString::from(format!("-D{name}="));
    argument.push(value);
    argument
}

//! `tlars java-home`: a folder whose `bin/java` is tlars.
//!
//! A receipt beside `bin` says what was put there, so that a later run can tell its own work, which
//! it may replace, from anyone else's.

use std::path::{self, Path, PathBuf};
use std::{env, fs, io};

use serde_json::json;
use sha2::{Digest, Sha256};
use tlars_run::exit;
use tlars_syntax::{Diagnostic, Sources};
use tlars_world::{Native, World, WriteMode};

use super::{console, java};

const RECEIPT: &str = "tlars-java-home.txt";
const HEADING: &str =
    "`tlars java-home` wrote this file, and the launcher in bin with this SHA-256:\n";

/// Make a folder that lets VS Code run tlars in place of Java
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tlars java-home ~/.tlars-java")]
pub(super) struct Arguments {
    /// The folder, which need not exist
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(Arguments { folder }: Arguments) -> u8 {
    match install(&folder) {
        Ok(home) => {
            console::note("Add this to the settings.json of VS Code:");
            console::say(&format!("\"tlaplus.java.home\": {}", json!(home)));
            exit::SUCCESS
        }
        Err(error) => {
            let message = format!("cannot make {} a Java home: {error}", folder.display());
            console::diagnose(&Diagnostic::error(message), &Sources::default());
            exit::SYSTEM
        }
    }
}

/// Returns the folder's absolute path.
fn install(folder: &Path) -> io::Result<String> {
    let home = path::absolute(folder)?;
    let setting = home.to_str().ok_or_else(|| io::Error::other("its name is not UTF-8"))?;
    let (bin, receipt) = (home.join("bin"), home.join(RECEIPT));
    let launcher = bin.join(java::file_name());
    let exists = |path: &Path| path.symlink_metadata().is_ok();
    let foreign = |path: &Path| {
        io::Error::other(format!("tlars did not write {}; name another folder", path.display()))
    };
    let recorded = fs::read_to_string(&receipt).unwrap_or_default();
    if exists(&receipt) && !recorded.starts_with(HEADING) {
        return Err(foreign(&receipt));
    }
    let old = exists(&launcher).then(|| digest(&launcher)).transpose()?;
    if old.as_ref().is_some_and(|old| !recorded.lines().any(|line| line == old)) {
        return Err(foreign(&launcher));
    }

    fs::create_dir_all(&bin)?;
    let tlars = env::current_exe()?;
    let draft = tempfile::Builder::new().prefix(".tlars-").make_in(&bin, |it| link(&tlars, it))?;
    let new = digest(draft.path())?;
    // With both on record, it is true whether or not the launcher can then be replaced.
    let old = old.filter(|old| *old != new).map_or(String::new(), |old| old + "\n");
    Native.write(&receipt, WriteMode::Replace, &|out| write!(out, "{HEADING}{new}\n{old}"))?;
    draft.persist(&launcher).map_err(|failure| failure.error)?;
    Ok(setting.to_owned())
}

/// A link follows when tlars is upgraded.
#[cfg(unix)]
fn link(tlars: &Path, launcher: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(tlars, launcher)
}

/// On Windows, only an administrator may make links.
#[cfg(not(unix))]
fn link(tlars: &Path, launcher: &Path) -> io::Result<()> {
    io::copy(&mut fs::File::open(tlars)?, &mut fs::File::create_new(launcher)?).map(drop)
}

/// Of where a link points, or of what a file holds.
fn digest(launcher: &Path) -> io::Result<String> {
    let bytes = match fs::read_link(launcher) {
        Ok(target) => target.into_os_string().into_encoded_bytes(),
        Err(_) if launcher.is_file() => fs::read(launcher)?,
        Err(_) => Vec::new(),
    };
    Ok(hex::encode(Sha256::digest(bytes)))
}

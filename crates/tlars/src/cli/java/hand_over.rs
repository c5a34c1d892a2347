//! Passes a command line on to a real Java.
//!
//! The next `java` may be another copy of tlars, or a script that leads back here, and no look at
//! the file can rule that out. So each one tried is recorded in the environment and never tried
//! again: a stand-in that is reached this way goes on to the next, and the list comes to an end.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const TRIED: &str = "TLARS_JAVA_TRIED";

/// Gives Java's exit code, or the reason why it was not run.
pub(super) fn to_java(words: &[OsString]) -> Result<u8, String> {
    let list = |name| env::split_paths(&env::var_os(name).unwrap_or_default()).collect::<Vec<_>>();
    let mut tried = list(TRIED);
    let own = env::current_exe().and_then(fs::canonicalize).ok();
    let is_new = |java: &PathBuf| {
        !tried.contains(java) && is_program(java) && fs::canonicalize(java).ok() != own
    };
    let home = env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin"));
    // A relative folder would be the specification's, and what lies there is not to be run.
    let folders = home.into_iter().chain(list("PATH")).filter(|folder| folder.is_absolute());
    let java = folders.map(|folder| folder.join(super::file_name())).find(is_new);
    let java = java.ok_or("there is none in JAVA_HOME or on the PATH")?;

    tried.push(java.clone());
    let cannot = |reason: String| format!("{} cannot be run: {reason}", java.display());
    let tried = env::join_paths(tried).map_err(|error| cannot(error.to_string()))?;
    launch(Command::new(&java).args(words).env(TRIED, tried))
        .map_err(|error| cannot(error.to_string()))
}

#[cfg(unix)]
fn is_program(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    fs::metadata(path).is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_program(path: &Path) -> bool {
    path.is_file()
}

/// Java takes the place of this process, so that the editor's signals reach it.
#[cfg(unix)]
fn launch(java: &mut Command) -> io::Result<u8> {
    Err(std::os::unix::process::CommandExt::exec(java))
}

#[cfg(not(unix))]
fn launch(java: &mut Command) -> io::Result<u8> {
    let code = java.status()?.code().and_then(|code| code.try_into().ok());
    Ok(code.unwrap_or(tlars_run::exit::OTHER))
}

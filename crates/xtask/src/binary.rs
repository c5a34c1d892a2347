//! The tlars binary that a task works on.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

#[derive(clap::Args)]
pub(crate) struct Binary {
    /// Use this binary instead of building one
    #[arg(long, value_name = "FILE")]
    tlars: Option<PathBuf>,
}

impl Binary {
    /// The absolute path of the binary that was given, or of one built with a Cargo `profile`.
    pub(crate) fn obtain(&self, profile: &str) -> Result<PathBuf> {
        match &self.tlars {
            Some(path) => {
                path.canonicalize().with_context(|| format!("no binary at {}", path.display()))
            }
            None => build(profile),
        }
    }
}

/// The top folder of the repository.
pub(crate) fn repository() -> &'static Path {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    manifest.ancestors().nth(2).expect("xtask lives in crates/xtask")
}

/// Cargo reports where the binary is, so every way of moving the target folder is honoured.
fn build(profile: &str) -> Result<PathBuf> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["build", "--profile", profile, "--message-format=json-render-diagnostics"])
        .arg("--manifest-path")
        .arg(repository().join("Cargo.toml"))
        .stderr(Stdio::inherit())
        .output()
        .context("could not run cargo")?;
    ensure!(output.status.success(), "tlars did not build");
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .filter(|message| message["target"]["name"] == "tlars")
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no binary named tlars")
}

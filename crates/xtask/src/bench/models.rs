//! The models of `models.json`, and where their files are on this machine.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::binary::repository;

/// A model that has no error, and the counts of its search.
#[derive(Deserialize)]
pub(super) struct Model {
    pub(super) name: String,
    /// Its `owner/name` on GitHub, unless the files are in this repository.
    repository: Option<PathBuf>,
    #[serde(default)]
    commit: String,
    pub(super) spec: PathBuf,
    pub(super) config: PathBuf,
    /// Replaces the three of a two-phase commit configuration.
    resource_managers: Option<usize>,
    #[serde(default)]
    pub(super) is_too_slow_in_tlc: bool,
    pub(super) generated: u64,
    pub(super) distinct: u64,
}

/// A public repository or a folder of one, and the local folder that holds its files.
pub(super) type Checkout = (PathBuf, PathBuf);

pub(super) fn checkout(text: &str) -> Result<Checkout> {
    let (public, local) = text.split_once('=').context("expected REPOSITORY=DIR")?;
    Ok((public.into(), fs::canonicalize(local)?))
}

/// The models whose name contains one of `filters`, or all if there is none. The configurations
/// that have to be written go into `scratch`.
pub(super) fn select(
    filters: &[String],
    checkouts: &[Checkout],
    scratch: &Path,
) -> Result<Vec<Model>> {
    let mut models: Vec<Model> = serde_json::from_str(include_str!("../../models.json"))?;
    models.retain(|model| filters.is_empty() || filters.iter().any(|it| model.name.contains(it)));
    ensure!(!models.is_empty(), "no model matches {filters:?}");
    for model in &mut models {
        model.spec = model.locate(&model.spec, checkouts)?;
        model.config = model.locate(&model.config, checkouts)?;
        if let Some(count) = model.resource_managers {
            let names: Vec<_> = (1..=count).map(|number| format!("r{number}")).collect();
            let text = fs::read_to_string(&model.config)?.replace("r1, r2, r3", &names.join(", "));
            model.config = scratch.join(format!("{}.cfg", model.name));
            fs::write(&model.config, text)?;
        }
    }
    Ok(models)
}

impl Model {
    fn locate(&self, path: &Path, checkouts: &[Checkout]) -> Result<PathBuf> {
        let Self { name, commit, .. } = self;
        let local = match &self.repository {
            None => repository().join(path),
            Some(public) => (checkouts.iter())
                .find_map(|(from, to)| Some(to.join(public.join(path).strip_prefix(from).ok()?)))
                .with_context(|| {
                    format!("{name} needs --checkout {}=DIR, at commit {commit}", public.display())
                })?,
        };
        ensure!(local.is_file(), "{name} needs the file {}", local.display());
        Ok(local)
    }
}

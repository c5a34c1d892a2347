//! The models of `models.json`, and where their files are on this machine.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tempfile::TempDir;

use crate::binary::repository;

/// A model that has no error, and the counts of its search.
#[derive(Clone, Deserialize)]
pub(super) struct Model {
    #[serde(alias = "id")]
    pub(super) name: String,
    /// Whether it is one of those that are timed beside TLC.
    #[serde(default)]
    compared: bool,
    /// Its `owner/name` on GitHub, unless the files are in this repository.
    repository: Option<PathBuf>,
    #[serde(default)]
    commit: String,
    pub(super) spec: PathBuf,
    #[serde(alias = "cfg")]
    pub(super) config: PathBuf,
    /// Flags, each with a value. With any, such as `--max-states`, the search may be incomplete.
    #[serde(default)]
    pub(super) flags: Vec<String>,
    /// Replaces the three of a two-phase commit configuration.
    resource_managers: Option<usize>,
    pub(super) generated: u64,
    pub(super) distinct: u64,
}

/// The models on the lines of a file, whose paths start from that file's folder.
pub(super) fn listed_in(file: &Path) -> Result<Vec<Model>> {
    let text = fs::read_to_string(file).with_context(|| format!("reading {}", file.display()))?;
    let folder = file.canonicalize()?.with_file_name("");
    let models = serde_json::Deserializer::from_str(&text).into_iter::<Model>().map(|model| {
        let model = model?;
        let name = model.name.rsplit('/').next().unwrap_or_default().to_owned();
        Ok(Model {
            name,
            spec: folder.join(model.spec),
            config: folder.join(model.config),
            ..model
        })
    });
    models.collect()
}

/// A public repository or a folder of one, and the local folder that holds its files.
pub(super) type Checkout = (PathBuf, PathBuf);

pub(super) fn checkout(text: &str) -> Result<Checkout> {
    let (public, local) = text.split_once('=').context("expected REPOSITORY=DIR")?;
    Ok((public.into(), fs::canonicalize(local)?))
}

pub(super) struct Models<'a> {
    listed: Vec<Model>,
    checkouts: &'a [Checkout],
    configs: TempDir,
}

impl<'a> Models<'a> {
    pub(super) fn new(checkouts: &'a [Checkout]) -> Result<Self> {
        let listed = serde_json::from_str(include_str!("../../models.json"))?;
        Ok(Self { listed, checkouts, configs: TempDir::new()? })
    }

    /// The compared models whose name contains one of `filters`, or all if there is none.
    pub(super) fn compared(&self, filters: &[String]) -> Result<Vec<Model>> {
        let wanted = |name: &str| filters.is_empty() || filters.iter().any(|it| name.contains(it));
        let models = (self.listed.iter())
            .filter(|model| model.compared && wanted(&model.name))
            .map(|model| self.named(&model.name))
            .collect::<Result<Vec<_>>>()?;
        ensure!(!models.is_empty(), "no compared model matches {filters:?}");
        Ok(models)
    }

    /// The model, with the paths of its local files.
    pub(super) fn named(&self, name: &str) -> Result<Model> {
        let model = self.listed.iter().find(|model| model.name == name);
        let mut model = model.with_context(|| format!("there is no model {name}"))?.clone();
        for path in [&mut model.spec, &mut model.config] {
            *path = match &model.repository {
                None => repository().join(&path),
                Some(public) => (self.checkouts.iter())
                    .find_map(|(from, to)| {
                        Some(to.join(public.join(&path).strip_prefix(from).ok()?))
                    })
                    .with_context(|| {
                        let (public, commit) = (public.display(), &model.commit);
                        format!("{name} needs --checkout {public}=DIR, at commit {commit}")
                    })?,
            };
            ensure!(path.is_file(), "{name} needs the file {}", path.display());
        }
        if let Some(count) = model.resource_managers {
            let names: Vec<_> = (1..=count).map(|number| format!("r{number}")).collect();
            let text = fs::read_to_string(&model.config)?.replace("r1, r2, r3", &names.join(", "));
            model.config = self.configs.path().join(format!("{name}.cfg"));
            fs::write(&model.config, text)?;
        }
        Ok(model)
    }
}

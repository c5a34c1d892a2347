//! Models with known answers: a folder whose `cases.jsonl` lists one case a line.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tlars_tlc::Counts;

pub(super) struct Corpus {
    folder: PathBuf,
    cases: Vec<Case>,
}

/// A model that has no error, and the counts of its complete search.
pub(super) struct Model {
    pub(super) name: String,
    pub(super) spec: PathBuf,
    pub(super) config: PathBuf,
    pub(super) counts: Counts,
}

#[derive(Deserialize)]
struct Case {
    id: String,
    spec: PathBuf,
    cfg: Option<PathBuf>,
    generated: Option<u64>,
    distinct: Option<u64>,
    #[serde(default)]
    tags: Vec<String>,
}

impl Corpus {
    pub(super) fn load(folder: &Path) -> Result<Self> {
        let list = folder.join("cases.jsonl");
        let unreadable = || format!("could not read {} (see --corpus)", list.display());
        let text = fs::read_to_string(&list).with_context(unreadable)?;
        let cases = serde_json::Deserializer::from_str(&text).into_iter();
        let cases = cases.collect::<Result<_, _>>().with_context(unreadable)?;
        Ok(Self { folder: folder.canonicalize()?, cases })
    }

    /// The models tagged `bench` whose id contains one of `filters`, or all if there is none.
    pub(super) fn benchmarks(&self, filters: &[String]) -> Result<Vec<Model>> {
        let wanted = |id: &str| filters.is_empty() || filters.iter().any(|text| id.contains(text));
        let models = (self.cases.iter())
            .filter(|case| case.tags.iter().any(|tag| tag == "bench") && wanted(&case.id))
            .map(|case| self.model(case))
            .collect::<Result<Vec<_>>>()?;
        ensure!(!models.is_empty(), "no model tagged `bench` matches {filters:?}");
        Ok(models)
    }

    /// One of the two-phase commit models of the lecture.
    pub(super) fn lecture(&self, name: &str) -> Result<Model> {
        let id = format!("lecture/course/{name}");
        let case = self.cases.iter().find(|case| case.id == id);
        self.model(case.with_context(|| format!("the corpus has no case {id}"))?)
    }

    fn model(&self, case: &Case) -> Result<Model> {
        let lacks = |field| format!("the case {} has no `{field}`", case.id);
        Ok(Model {
            name: case.id.rsplit('/').next().unwrap_or_default().to_owned(),
            spec: self.folder.join(&case.spec),
            config: self.folder.join(case.cfg.as_ref().with_context(|| lacks("cfg"))?),
            counts: Counts {
                generated: case.generated.with_context(|| lacks("generated"))?,
                distinct: case.distinct.with_context(|| lacks("distinct"))?,
            },
        })
    }
}

//! `cargo xtask fuzz-seeds`: first inputs for the fuzz targets, from specifications and tests.

mod odd_models;

use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::binary::repository;

const MOST_BYTES: usize = 3000;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Gets a folder of inputs for each target
    corpus: PathBuf,
    /// Folders of specifications to use besides those of the repository
    more: Vec<PathBuf>,
}

pub(crate) fn run(Arguments { corpus, more }: &Arguments) -> Result<()> {
    let corpus = Corpus(corpus);
    for folder in ["crates", "specs", "tests"].map(|it| repository().join(it)).iter().chain(more) {
        corpus.add_path(folder).with_context(|| format!("no seeds from {}", folder.display()))?;
    }
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..1000 {
        corpus.add_model(&odd_models::generate(&mut random)?, odd_models::CONFIG)?;
    }
    corpus.add("messages", b"# Hosts\na.example:1\n[::1]:2\r\n::2\n")?;
    corpus.add("messages", &[&b"tlars noise"[..], &[1; 70]].concat())?;
    corpus.add("messages", b"\x01\n\x02\0\x03abc\n\x03\x01\x09")?;
    (0..6).try_for_each(|choice| corpus.add("rounds", &[choice, 9, 13, 0, 4, 1]))?;
    (0..9).try_for_each(|choice| corpus.add("checkpoint", &[choice, 13, 0, 40, 1]))
}

struct Corpus<'a>(&'a Path);

impl Corpus<'_> {
    fn add_path(&self, path: &Path) -> Result<()> {
        if path.is_dir() {
            return fs::read_dir(path)?.try_for_each(|entry| self.add_path(&entry?.path()));
        }
        let is_in = |folder| path.parent().is_some_and(|parent| parent.ends_with(folder));
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("cfg") => self.add("cfg", &fs::read(path)?),
            Some("txt") if is_in("engine/cases") => self.add_cases(&fs::read_to_string(path)?),
            Some("tla") => self.add_module(path, is_in("tests/modules")),
            _ => Ok(()),
        }
    }

    fn add_module(&self, path: &Path, tests_a_module: bool) -> Result<()> {
        let bytes = fs::read(path)?;
        let text = String::from_utf8_lossy(&bytes);
        self.add("tla", &bytes)?;
        if text.contains("--algorithm") || text.contains("--fair algorithm") {
            self.add("pluscal", &bytes)?;
            if let Some((before, _)) = text.split_once("\\* BEGIN TRANSLATION") {
                let after = text.rsplit_once("END TRANSLATION").unwrap_or_default().1;
                self.add("pluscal", [before, after].concat().as_bytes())?;
            }
        }
        // A model may read files, so those that could name any are left out.
        if ["IOUtils", "Json", "CSV"].iter().any(|module| text.contains(module)) {
            return Ok(());
        }
        if let Ok(config) = fs::read(path.with_extension("cfg")) {
            self.add("model", &[&bytes, &b"\nconfig: "[..], &config].concat())?;
        }
        if tests_a_module { self.add_assumptions(&text) } else { Ok(()) }
    }

    /// Each assumption, after the definitions that come before it.
    fn add_assumptions(&self, module: &str) -> Result<()> {
        let lines: Vec<_> = module.split_inclusive('\n').skip(1).collect();
        let mut before = String::new();
        for unit in lines.chunk_by(|_, next| next.starts_with([' ', '\n'])).map(<[_]>::concat) {
            if unit.starts_with("ASSUME") {
                self.add_model(&format!("{before}{unit}"), "")?;
            } else if unit.starts_with("EXTENDS") {
                before +=
                    &(unit.replace("Checks", "TLCExt") + "Fails(e) == AssertError(\"\", e)\n");
            } else if !unit.starts_with("\\*") {
                before += &unit;
            }
        }
        Ok(())
    }

    /// The small specifications with which the engine is tested.
    fn add_cases(&self, cases: &str) -> Result<()> {
        for case in format!("\n{cases}").split("\n# ").skip(1) {
            let case = &case[case.find('\n').unwrap_or(0)..];
            let case = case.split_once("\nexpect: ").map_or(case, |parts| parts.0);
            let (body, config) = case.split_once("\nconfig: ").unwrap_or((case, ""));
            let is_implied = body.contains("\nNext ==") && !config.contains("SPECIFICATION");
            let config =
                format!("{config}{}", if is_implied { " INIT Init NEXT Next" } else { "" });
            self.add_model(
                &format!("EXTENDS Integers, Sequences, FiniteSets, TLC{body}"),
                &config,
            )?;
        }
        Ok(())
    }

    fn add_model(&self, units: &str, config: &str) -> Result<()> {
        let module = format!("---- MODULE M ----\n{units}\n====");
        self.add("tla", module.as_bytes())?;
        self.add("cfg", config.as_bytes())?;
        self.add("model", format!("{module}\nconfig: {config}").as_bytes())
    }

    fn add(&self, target: &str, input: &[u8]) -> Result<()> {
        if input.len() <= MOST_BYTES {
            let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(input);
            fs::create_dir_all(self.0.join(target))?;
            fs::write(self.0.join(format!("{target}/{hash:016x}")), input)?;
        }
        Ok(())
    }
}

//! The arguments that several subcommands share.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use strum::VariantNames;
use tlars_advice::catalog::code_named;
use tlars_model::{Overrides, Request};
use tlars_run::run::Job;
use tlars_syntax::{Doubt, WarningCode};
use tlars_world::StopToken;

const MAX_WORKERS: usize = 1024;

#[derive(clap::Args)]
pub(super) struct Libraries {
    /// Also look for modules in this folder
    #[arg(long = "lib", value_name = "DIR", value_parser = existing_folder)]
    pub(super) folders: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Allowed {
    /// Do not give the warning with this code; `tlars explain` lists them
    #[arg(long = "allow", value_name = "CODE", value_delimiter = ',', value_parser = code_named)]
    pub(super) codes: Vec<WarningCode>,
}

/// What every way of evaluating a specification needs to know.
#[derive(clap::Args)]
pub(super) struct Environment {
    /// Set a constant as in a .cfg, such as 'RM={r1,r2}' or 'Nat<-Small'
    #[arg(long = "const", value_name = "NAME=VALUE")]
    constants: Vec<String>,
    #[command(flatten)]
    pub(super) libraries: Libraries,
    #[command(flatten)]
    allowed: Allowed,
    /// Let the specification write files and run programs
    #[arg(long)]
    allow_io: bool,
}

/// A model, and how to explore it.
#[derive(clap::Args)]
pub(super) struct Model {
    /// The root module
    spec: PathBuf,
    /// The configuration [default: SPEC with .cfg for .tla]
    #[arg(value_name = "CFG")]
    config: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

/// What a search and a simulation both take.
#[derive(clap::Args)]
pub(super) struct Options {
    #[command(flatten)]
    pub(super) environment: Environment,
    /// Check this invariant too
    #[arg(long = "inv", value_name = "EXPR", allow_hyphen_values = true)]
    invariants: Vec<String>,
    /// Use this definition as the initial predicate
    #[arg(long, value_name = "NAME")]
    init: Option<String>,
    /// Use this definition as the next-state relation
    #[arg(long, value_name = "NAME")]
    next: Option<String>,
    /// Allow states in which no action is enabled
    #[arg(long)]
    no_deadlock: bool,
    /// Fail if there is a warning
    #[arg(long)]
    strict: bool,
    /// Take it on your word that this is sound, where tlars cannot show it
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(Doubt::VARIANTS).try_map(|it| it.parse::<Doubt>()))]
    trust: Vec<Doubt>,
    /// Have a second, plain evaluator confirm the answers for up to this many states
    #[arg(long, value_name = "N")]
    audit: Option<NonZero<usize>>,
    /// The number of threads, or `auto` for one on each core [default: auto]
    #[arg(long, value_name = "N", value_parser = workers)]
    pub(super) workers: Option<usize>,
    /// Stop, incomplete, after this long: 90s, 10m, 2h
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    max_time: Option<Duration>,
}

impl Environment {
    pub(super) fn job(self, spec: PathBuf, config: Option<PathBuf>) -> Job {
        let request = Request {
            spec: with_extension(spec, "tla"),
            config: config.map(|config| with_extension(config, "cfg")),
            overrides: Overrides { constants: self.constants, ..Overrides::default() },
            ..Request::default()
        };
        let mut job = Job {
            allowed: self.allowed.codes,
            libraries: self.libraries.folders,
            ..Job::new(request)
        };
        job.settings.allow_io = self.allow_io;
        job
    }
}

impl Model {
    pub(super) fn job(self) -> Job {
        self.options.job(self.spec, self.config)
    }
}

impl Options {
    pub(super) fn job(self, spec: PathBuf, config: Option<PathBuf>) -> Job {
        let mut job = Job {
            is_strict: self.strict,
            audit: self.audit.map(NonZero::get),
            stop: StopToken::default().with_limit(self.max_time),
            ..self.environment.job(spec, config)
        };
        job.settings.check_deadlock = !self.no_deadlock;
        job.settings.trusted = self.trust;
        job.settings.workers = self.workers.unwrap_or(0);
        let overrides = &mut job.request.overrides;
        (overrides.invariants, overrides.init, overrides.next) =
            (self.invariants, self.init, self.next);
        job
    }
}

/// As in TLC, `Spec` may stand for `Spec.tla`.
pub(super) fn with_extension(path: PathBuf, extension: &str) -> PathBuf {
    let completed = path.with_extension(extension);
    if path.extension().is_none() && !path.is_file() && completed.is_file() {
        completed
    } else {
        path
    }
}

/// Zero stands for `auto`.
pub(super) fn workers(text: &str) -> Result<usize, String> {
    match text.parse() {
        _ if text == "auto" => Ok(0),
        Ok(count @ 1..=MAX_WORKERS) => Ok(count),
        _ => Err(format!("expected `auto` or a number from 1 to {MAX_WORKERS}")),
    }
}

pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let seconds = quantity(text, |unit| match unit {
        "ms" => Some(0.001),
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        "d" => Some(86400.0),
        _ => None,
    });
    // The clock cannot count to every duration.
    let seconds = seconds.filter(|&seconds| seconds <= u32::MAX.into());
    let duration = seconds.map(Duration::from_secs_f64);
    duration.ok_or_else(|| "expected a duration such as 500ms, 30s, 10m, 2h or 1d".to_owned())
}

/// A mistyped folder could let a built-in module stand in for the user's own.
fn existing_folder(text: &str) -> Result<PathBuf, String> {
    Some(PathBuf::from(text))
        .filter(|path| path.is_dir())
        .ok_or_else(|| "there is no such folder".to_owned())
}

/// In bytes. Every unit is a power of 1024.
pub(super) fn size(text: &str) -> Result<usize, String> {
    let bytes = quantity(text, |unit| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
        let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix)?;
        Some(1024f64.powi(power as i32))
    });
    let bytes = bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as usize);
    bytes.ok_or_else(|| "expected a size such as 512M or 8G".to_owned())
}

/// A decimal number times what its unit, in lower case, is worth.
fn quantity(text: &str, worth: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let digits = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let (number, unit) = text.split_at(digits);
    Some(number.parse::<f64>().ok()? * worth(&unit.trim().to_lowercase())?)
}

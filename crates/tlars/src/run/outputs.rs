//! Keeps the files that a run writes apart from those that it reads, and from each other.
//!
//! Data files may first be read at any time, so the outputs are looked at again whenever more is
//! known: after loading, after compiling, and at the end.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tlars_eval::Settings;
use tlars_model::Model;
use tlars_operators::folder_of;
use tlars_syntax::Diagnostic;

use super::{Job, Mode, Runner};
use crate::exit;
use crate::report::{Finding, Kind};

/// The names of all the files of a checkpoint start so.
const CHECKPOINT_PREFIX: &str = "tlars.";
/// Symbolic links may form a loop.
const MAX_LINKS: usize = 40;

/// A file that the user has asked for. All copies share what the run has found out about it.
#[derive(Clone)]
pub(crate) struct Output {
    /// What goes into it, such as "the trace".
    content: &'static str,
    path: PathBuf,
    status: Arc<Mutex<Status>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    /// The model may yet read it.
    Undecided,
    Free,
    /// A finding of the run says why.
    Refused,
}

/// What there is to tell the data files by.
#[derive(Clone, Copy)]
pub(super) enum Knowledge<'a> {
    /// The model does not load, and any string in it may be the name of one.
    Text,
    Model(&'a Model),
    /// What has been read so far.
    Run(&'a Settings),
}

impl Job {
    pub(crate) fn add_output(&mut self, content: &'static str, path: PathBuf) -> Output {
        let output = Output { content, path, status: Arc::new(Mutex::new(Status::Undecided)) };
        self.outputs.push(output.clone());
        output
    }
}

impl Output {
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn path_if_free(&self) -> Option<&Path> {
        (self.status() == Status::Free).then_some(&self.path)
    }

    pub(crate) fn status(&self) -> Status {
        *self.lock()
    }

    fn lock(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Runner<'_> {
    /// Refuses the outputs that would destroy something. Returns whether none is refused.
    pub(super) fn guard_outputs(&mut self, knowledge: Knowledge) -> bool {
        let job = self.job;
        if job.outputs.is_empty() {
            return true;
        }
        let inputs = self.inputs(knowledge);
        for output in job.outputs.iter().filter(|output| output.status() != Status::Refused) {
            let Some(reason) = obstacle(output, job, &inputs) else { continue };
            *output.lock() = Status::Refused;
            let (content, path) = (output.content, output.path.display());
            let error = Diagnostic::error(format!("cannot write {content} to {path}: {reason}"));
            let finding = Finding::new(Kind::System, exit::SYSTEM, "A file may not be written.");
            self.report.findings.push(finding.with(error.help("name another file")));
        }
        job.outputs.iter().all(|output| output.status() != Status::Refused)
    }

    /// Call this once the model can read no further file.
    pub(super) fn free_outputs(&self) {
        let outputs = self.job.outputs.iter().filter(|it| it.status() == Status::Undecided);
        outputs.for_each(|output| *output.lock() = Status::Free);
    }

    fn inputs(&self, knowledge: Knowledge) -> Vec<PathBuf> {
        let Job { request, other_inputs, .. } = self.job;
        let given = other_inputs.iter().chain(&request.config).chain([&request.spec]);
        let mut inputs: Vec<_> = given.cloned().collect();
        self.files.for_each(|path, _| inputs.push(path.to_owned()));
        let places = |name: &str| [folder_of(&request.spec).join(name), name.into()];
        match knowledge {
            Knowledge::Text => self.files.for_each(|_, bytes| {
                let text = String::from_utf8_lossy(bytes);
                let strings = text.lines().flat_map(|line| line.split('"').skip(1).step_by(2));
                inputs.extend(strings.flat_map(places));
            }),
            Knowledge::Model(model) => {
                inputs.extend(model.named_files().into_iter().flat_map(places))
            }
            Knowledge::Run(settings) => {
                settings.first_contents.for_each(|_, path, _| inputs.push(path.to_owned()));
            }
        }
        inputs
    }
}

fn obstacle(output: &Output, job: &Job, inputs: &[PathBuf]) -> Option<String> {
    let place = resolved(&output.path, MAX_LINKS);
    // A terminal, a pipe or /dev/null loses nothing by being written.
    if output.path.metadata().is_ok_and(|it| !it.is_file()) {
        return None;
    }
    let is_it = |other: &Path| {
        resolved(other, MAX_LINKS) == place
            || other.is_file() && same_file::is_same_file(other, &place).unwrap_or(false)
    };
    if let Some(input) = inputs.iter().find(|input| is_it(input)) {
        return Some(format!("that would replace {}, which this run uses", input.display()));
    }
    let mut others = job.outputs.iter().filter(|it| !Arc::ptr_eq(&it.status, &output.status));
    if let Some(other) = others.find(|other| is_it(&other.path)) {
        return Some(format!("{} would be written to the same file", other.content));
    }
    // A run that fails early has not read all of its modules.
    if is_source(&place) {
        return Some(format!("that would replace {}", place.display()));
    }
    let folder = checkpoint_folders(job).find(|folder| {
        let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
        let future = place.file_name().map(|name| folder.join(name));
        is_it(folder) || files.chain(future).any(|it| is_of_checkpoint(&it) && is_it(&it))
    })?;
    Some(format!("the checkpoint in {} needs that file", folder.display()))
}

/// Whether it is named like a module or a configuration.
pub(crate) fn is_source(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("tla") || extension.eq_ignore_ascii_case("cfg")
}

fn checkpoint_folders(job: &Job) -> impl Iterator<Item = &PathBuf> {
    let folders = match &job.mode {
        Mode::Search(search) => {
            [search.checkpoint.as_ref().map(|it| &it.folder), search.resume.as_ref()]
        }
        Mode::Simulation(_) => [None, None],
    };
    folders.into_iter().flatten()
}

fn is_of_checkpoint(file: &Path) -> bool {
    file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(CHECKPOINT_PREFIX))
}

/// Like [`fs::canonicalize`], for a file and folders that need not exist yet.
fn resolved(path: &Path, links_left: usize) -> PathBuf {
    if let Ok(path) = fs::canonicalize(path) {
        return path;
    }
    let folder = || resolved(folder_of(path), links_left);
    match (fs::read_link(path), path.components().next_back()) {
        (Ok(target), _) if links_left > 0 => resolved(&folder().join(target), links_left - 1),
        (_, Some(Component::Normal(name))) => {
            // The way there may lead through a folder that is yet to be made, and back.
            let path = folder().join(name);
            fs::canonicalize(&path).unwrap_or(path)
        }
        (_, Some(Component::ParentDir)) => folder_of(&folder()).to_owned(),
        _ => path.to_owned(),
    }
}

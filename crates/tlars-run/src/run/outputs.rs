//! Keeps the files that a run writes apart from those that it reads, and from each other.
//!
//! Data files may first be read at any time, so the outputs are looked at again whenever more is
//! known: after loading, after compiling, and at the end. A run may also stop before it has
//! computed a data file's name. Where that can be, only an earlier output is replaced.

use std::fs::{self, File};
use std::io::Read;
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

/// What goes into an output.
#[derive(Clone, Copy)]
pub struct Content {
    /// Such as "the trace".
    pub name: &'static str,
    /// Every such file starts with one of these. There are none if it may hold anything.
    pub openings: &'static [&'static str],
}

/// A file that the user has asked for. All copies share what the run has found out about it.
#[derive(Clone)]
pub struct Output {
    content: Content,
    path: PathBuf,
    status: Arc<Mutex<Status>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// The model may yet read it.
    Undecided,
    Free,
    /// A finding of the run says why.
    Refused,
}

/// What there is to tell the data files by.
#[derive(Clone, Copy)]
pub(super) enum Knowledge<'a> {
    /// The model does not load.
    Nothing,
    Model(&'a Model),
    /// What has been read so far.
    Run(&'a Settings),
    /// The run is over, and has not evaluated all that it might have.
    StoppedEarly(&'a Model),
}

impl Job {
    pub fn add_output(&mut self, content: Content, path: PathBuf) -> Output {
        let output = Output { content, path, status: Arc::new(Mutex::new(Status::Undecided)) };
        self.outputs.push(output.clone());
        output
    }
}

impl Output {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn path_if_free(&self) -> Option<&Path> {
        (self.status() == Status::Free).then_some(&self.path)
    }

    pub fn status(&self) -> Status {
        *self.lock()
    }

    /// Whether its file has contents that no earlier run seems to have written.
    fn holds_other_data(&self) -> bool {
        let Content { openings, .. } = self.content;
        let length = openings.iter().map(|it| it.len()).max().unwrap_or(1);
        let mut start = Vec::new();
        let read = |file: File| file.take(length as u64).read_to_end(&mut start);
        self.path.is_file()
            && File::open(&self.path).and_then(read).is_ok_and(|count| count > 0)
            && !openings.iter().any(|opening| start.starts_with(opening.as_bytes()))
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
            let (reason, help) = match obstacle(output, job, &inputs) {
                Some(reason) => (reason, "name another file"),
                None if knowledge.leaves_in_doubt(output) => (
                    "that would replace what may be data of the model".to_owned(),
                    "name another file, or remove this one if the model does not read it",
                ),
                None => continue,
            };
            *output.lock() = Status::Refused;
            let (content, path) = (output.content.name, output.path.display());
            let error = Diagnostic::error(format!("cannot write {content} to {path}: {reason}"));
            let finding = Finding::new(Kind::System, exit::SYSTEM, "A file may not be written.");
            self.report.findings.push(finding.with(error.help(help)));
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
        inputs.extend(self.files.paths());
        let places = |name: &str| [folder_of(&request.spec).join(name), name.into()];
        match knowledge {
            Knowledge::Nothing | Knowledge::StoppedEarly(_) => {}
            Knowledge::Model(model) => {
                inputs.extend(model.data_files().named.into_iter().flat_map(places))
            }
            Knowledge::Run(settings) => {
                settings.first_contents.for_each(|_, path, _| inputs.push(path.to_owned()));
            }
        }
        inputs
    }
}

impl Knowledge<'_> {
    /// Whether the output's file may be one of which the run does not know that it is an input.
    fn leaves_in_doubt(self, output: &Output) -> bool {
        // An output that cannot be recognised gets the benefit of the doubt until the run is over.
        let is_recognisable = !output.content.openings.is_empty();
        output.holds_other_data()
            && match self {
                Self::Nothing => is_recognisable,
                Self::Model(model) => is_recognisable && model.data_files().has_others,
                Self::Run(_) => false,
                Self::StoppedEarly(model) => model.data_files().has_others,
            }
    }
}

fn obstacle(output: &Output, job: &Job, inputs: &[PathBuf]) -> Option<String> {
    let place = resolved(&output.path, MAX_LINKS);
    // A terminal, a pipe or /dev/null loses nothing by being written.
    if output.path.metadata().is_ok_and(|it| !it.is_file()) {
        return None;
    }
    let is_it = |other: &Path| is_same_file(other, &place);
    if let Some(input) = inputs.iter().find(|input| is_it(input)) {
        return Some(format!("that would replace {}, which this run uses", input.display()));
    }
    let mut others = job.outputs.iter().filter(|it| !Arc::ptr_eq(&it.status, &output.status));
    if let Some(other) = others.find(|other| is_it(&other.path)) {
        return Some(format!("{} would be written to the same file", other.content.name));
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

/// By any path or link, and whether it exists or not.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let [one, other] = [one, other].map(|path| resolved(path, MAX_LINKS));
    one == other
        || one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}

/// Whether it is named like a module or a configuration.
pub fn is_source(path: &Path) -> bool {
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

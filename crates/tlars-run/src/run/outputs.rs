//! Keeps the files that a run writes apart from those that it reads, and from each other.
//!
//! Data files may first be read at any time, so the outputs are looked at again whenever more is
//! known: after loading, after compiling, and at the end. A run may also stop before it has
//! computed a data file's name. Where that can be, only an earlier output is replaced.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::ptr;

use tlars_model::Model;
use tlars_operators::Inputs;
use tlars_syntax::Diagnostic;
use tlars_world::{FileKind, World, folder_of};

use super::{Event, Job, Mode, Runner};
use crate::exit;
use crate::export::Output;
use crate::report::{Finding, Kind};

/// The names of all the files of a checkpoint start so.
const CHECKPOINT_PREFIX: &str = "tlars.";

/// What there is to tell the data files by.
#[derive(Clone, Copy)]
pub(super) enum Knowledge<'a> {
    /// The model does not load.
    Nothing,
    Model(&'a Model),
    /// What has been read so far.
    Run(&'a Inputs),
    /// The run is over, and has not evaluated all that it might have.
    StoppedEarly(&'a Model),
}

impl Runner<'_> {
    /// Refuses the outputs that would destroy something. Returns whether none is refused.
    pub(super) fn guard_outputs(&mut self, knowledge: Knowledge) -> bool {
        if self.outputs.is_empty() {
            return true;
        }
        let (job, inputs, count) = (self.job, self.inputs(knowledge), self.outputs.len());
        self.outputs.retain(|output| {
            let (reason, help) = match obstacle(output, job, &inputs) {
                Some(reason) => (reason, "name another file"),
                None if knowledge.leaves_in_doubt(output, &*job.world) => (
                    "that would replace what may be data of the model".to_owned(),
                    "name another file, or remove this one if the model does not read it",
                ),
                None => return true,
            };
            let (content, path) = (output.format.name(), output.path.display());
            let error = Diagnostic::error(format!("cannot write {content} to {path}: {reason}"));
            let finding = Finding::new(Kind::System, exit::SYSTEM, "A file may not be written.");
            self.report.findings.push(finding.with(error.help(help)));
            false
        });
        self.outputs.len() == count
    }

    /// Call this once the model can read no further file.
    pub(super) fn free_outputs(&self) {
        self.outputs.iter().for_each(|output| self.journal.tell(Event::MayWrite(output)));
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
            Knowledge::Run(read) => inputs.extend(read.paths()),
        }
        inputs
    }
}

impl Knowledge<'_> {
    /// Whether the output's file may be one of which the run does not know that it is an input.
    fn leaves_in_doubt(self, output: &Output, world: &dyn World) -> bool {
        // An output that cannot be recognised gets the benefit of the doubt until the run is over.
        let is_recognisable = !output.format.openings().is_empty();
        holds_other_data(output, world)
            && match self {
                Self::Nothing => is_recognisable,
                Self::Model(model) => is_recognisable && model.data_files().has_others,
                Self::Run(_) => false,
                Self::StoppedEarly(model) => model.data_files().has_others,
            }
    }
}

/// Whether its file has contents that no earlier run seems to have written.
fn holds_other_data(Output { format, path }: &Output, world: &dyn World) -> bool {
    let length = format.openings().iter().map(|it| it.len()).max().unwrap_or(1);
    let mut start = Vec::new();
    world.kind(path) == FileKind::Plain
        && world.open(path).and_then(|it| it.take(length as u64).read_to_end(&mut start)).is_ok()
        && !start.is_empty()
        && !format.openings().iter().any(|opening| start.starts_with(opening.as_bytes()))
}

fn obstacle(output: &Output, job: &Job, inputs: &[PathBuf]) -> Option<String> {
    let (world, place) = (&job.world, job.world.resolve(&output.path));
    // A terminal, a pipe or /dev/null loses nothing by being written.
    if matches!(world.kind(&output.path), FileKind::Stream | FileKind::Folder) {
        return None;
    }
    let is_it = |other: &Path| world.is_same_file(other, &place);
    if let Some(input) = inputs.iter().find(|input| is_it(input)) {
        return Some(format!("that would replace {}, which this run uses", input.display()));
    }
    let mut others = job.outputs.iter().filter(|&it| !ptr::eq(it, output));
    if let Some(other) = others.find(|other| is_it(&other.path)) {
        return Some(format!("{} would be written to the same file", other.format.name()));
    }
    // A run that fails early has not read all of its modules.
    if is_source(&place) {
        return Some(format!("that would replace {}", place.display()));
    }
    let folder = checkpoint_folders(job).find(|folder| {
        let files = world.list(folder).into_iter();
        let future = place.file_name().map(|name| folder.join(name));
        is_it(folder) || files.chain(future).any(|it| is_of_checkpoint(&it) && is_it(&it))
    })?;
    Some(format!("the checkpoint in {} needs that file", folder.display()))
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

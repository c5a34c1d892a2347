//! Where the file of a module is sought.

use std::path::{Path, PathBuf};

use tlars_syntax::{Diagnostic, Namesakes, ast::Name};

use super::Reader;

#[derive(Default)]
pub(super) struct Folders {
    /// How the working folder ranks, if it is searched besides the root's.
    working: Option<Namesakes>,
    root: PathBuf,
    pub(super) libraries: Vec<PathBuf>,
}

pub(super) struct File {
    pub(super) path: PathBuf,
    pub(super) bytes: Vec<u8>,
}

impl Folders {
    pub(super) fn new(libraries: &[PathBuf]) -> Self {
        Self { libraries: libraries.to_vec(), ..Self::default() }
    }

    /// As in TLC, the working folder counts only if the root's path is relative.
    pub(super) fn set_root(&mut self, root: &Path, namesakes: Namesakes) {
        self.root = root.parent().unwrap_or(Path::new("")).to_owned();
        let is_elsewhere = !["", "."].map(Path::new).contains(&self.root.as_path());
        self.working = (root.is_relative() && is_elsewhere).then_some(namesakes);
    }

    pub(super) fn beside_root(&self, module: &Name) -> PathBuf {
        self.root.join(format!("{module}.tla"))
    }

    /// `neighbour` is a module of that name which shares a file with another.
    pub(super) fn find(
        &self,
        reader: &Reader,
        module: &Name,
        neighbour: Option<&Name>,
    ) -> Result<Option<File>, Vec<Diagnostic>> {
        let read = |folder: &Path| {
            let path = folder.join(format!("{module}.tla"));
            let bytes = reader.bytes_if_present(&path).map_err(|failure| failure.errors)?;
            Ok::<_, Vec<Diagnostic>>(bytes.map(|bytes| File { path, bytes }))
        };
        let working = if self.working.is_some() { read(Path::new(""))? } else { None };
        if working.is_some() && self.working == Some(Namesakes::WorkingFolderWins) {
            return Ok(working);
        }
        let mut folders = [&self.root].into_iter().chain(&self.libraries);
        let other = folders.find_map(|folder| read(folder).transpose()).transpose()?;
        match (working, other, neighbour) {
            (Some(working), Some(other), _) if !working.has_text_of(&other) => {
                Err(vec![ambiguous(module, &other.path.to_string_lossy())])
            }
            (Some(_), None, Some(neighbour)) => {
                let error = ambiguous(module, "one in another module's file");
                Err(vec![error.label(neighbour.span, "this is the other")])
            }
            (working, other, _) => Ok(other.or(working)),
        }
    }
}

impl File {
    fn has_text_of(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|file| tlars_syntax::decode(&file.bytes).text);
        own.lines().eq(other.lines())
    }
}

fn ambiguous(module: &Name, other: &str) -> Diagnostic {
    let message = format!(
        "there are two different modules `{module}`: {module}.tla in the working folder, and {other}"
    );
    Diagnostic::error(message).at(module.span).help(
        "TLC takes the first; remove one, or give the specification's absolute path for the second",
    )
}

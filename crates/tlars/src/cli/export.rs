//! The flags of `tlars check` that write what was checked to a file.

use std::path::PathBuf;

use tlars_run::export::{Dialect, Format, Output};
use tlars_run::run::is_source;
use tlars_world::folder_of;

#[derive(clap::Args)]
pub(super) struct Exports {
    /// Write a page with the verdict, the trace, coverage and the graph of a small model
    #[arg(long, value_name = "FILE", value_parser = output_file)]
    html: Option<PathBuf>,
    /// Write the state graph for Graphviz
    #[arg(long, value_name = "FILE", value_parser = output_file)]
    dot: Option<PathBuf>,
    /// Write every distinct state
    #[arg(long, value_name = "FILE", value_parser = output_file)]
    dump: Option<PathBuf>,
}

impl Exports {
    pub(super) fn outputs(self) -> Vec<Output> {
        let formats = [Format::Html, Format::Dot(Dialect::Own), Format::Dump];
        let files = formats.into_iter().zip([self.html, self.dot, self.dump]);
        files.filter_map(|(format, path)| Some(Output { format, path: path? })).collect()
    }
}

/// A mistyped path should not come to light only after hours of searching.
pub(super) fn output_file(text: &str) -> Result<PathBuf, String> {
    let path = output_name(text)?;
    match folder_of(&path) {
        folder if folder.is_dir() => Ok(path),
        folder => Err(format!("there is no folder {}", folder.display())),
    }
}

/// A file to write, whose folder need not exist yet.
pub(super) fn output_name(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if is_source(&path) {
        // The option is easily taken for a switch, and put before SPEC or CFG.
        Err("this option names a file to write, which may not be a .tla or .cfg".to_owned())
    } else if path.is_dir() {
        Err("that is a folder, and the name of a file is needed".to_owned())
    } else {
        Ok(path)
    }
}

//! What to load, and where files come from.

use std::{
    io,
    path::{Path, PathBuf},
};

use tlars_syntax::Namesakes;

/// A specification and how to configure it.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub spec: PathBuf,
    /// A .cfg file, or a .tla file with a `CONFIG` section. The default is the .cfg named like the
    /// specification, else a section in it, else `Spec`, else `Init` and `Next`.
    pub config: Option<PathBuf>,
    pub overrides: Overrides,
    pub namesakes: Namesakes,
}

/// Changes to the configuration, as typed on the command line.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    /// Each `RM={r1,r2}` or `Nat<-Small`. Replaces the configuration's entry for that name.
    pub constants: Vec<String>,
    /// Expressions, checked besides the configuration's invariants.
    pub invariants: Vec<String>,
    /// Expressions, besides the configuration's `_POSSIBLE`.
    pub possibilities: Vec<String>,
    /// Either of these two sets aside the configuration's `SPECIFICATION`.
    pub init: Option<String>,
    pub next: Option<String>,
}

/// Access to files. A closure will do, which lets tests load from memory.
pub trait Files {
    /// Fails with [`io::ErrorKind::NotFound`] if there is no such file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

impl<F: Fn(&Path) -> io::Result<Vec<u8>>> Files for F {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self(path)
    }
}

//! Translates PlusCal to TLA+, text to text. This crate is internal to `tlars`.

mod translation;

use std::ops::Range;

pub use translation::{SourceMap, Status, Translation};

/// Translates the algorithm in `module`, whose lines end in LF. Gives `None` if there is none.
pub fn translate(module: &str) -> Result<Option<Translation>, Vec<Error>> {
    let Some(start) = module.find("--algorithm") else { return Ok(None) };
    let message = "PlusCal cannot be translated yet".to_owned();
    Err(vec![Error { message, range: start..start + 2, hint: None }])
}

/// A fault in an algorithm.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// Where, as bytes of the module.
    pub range: Range<usize>,
    /// What to do about it.
    pub hint: Option<String>,
}

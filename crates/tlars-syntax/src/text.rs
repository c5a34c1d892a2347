//! From the bytes of a file to text that a grammar can read.

mod encoding;
mod prepare;
mod repair;
pub mod scan;
mod sections;

pub use encoding::{Decoded, Undecodable, decode, decode_strictly, replace_lines};
pub(crate) use prepare::{BlankedText, too_deep};
pub(crate) use scan::{Kind, Token, tokens};
pub use sections::{ModuleText, find_embedded_config, find_modules, module_ranges};

use crate::{Diagnostic, FileId, Sources, Span, WarningCode, has_other_meaning};

/// Keeps every offset within a `u32`, however much decoding expands the text.
const MAX_FILE_BYTES: usize = 1 << 30;

/// What a file holds, which tells its code from the prose around it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// Modules, with any text before, between and after them.
    Modules,
    /// A configuration or an expression: code throughout.
    Fragment,
}

/// A file added by [`load`].
#[derive(Debug)]
pub struct Loaded {
    pub file: FileId,
    pub warnings: Vec<Diagnostic>,
}

/// Decodes a file, repairs what pasting did to it and adds it to `sources`.
///
/// Every line of the file stays one line of the text, ended by `\n`.
pub fn load(
    sources: &mut Sources,
    path: &str,
    bytes: &[u8],
    kind: FileKind,
) -> Result<Loaded, Diagnostic> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Diagnostic::error(format!("{path} is larger than the limit of 1 GiB")));
    }
    let decoded = decode(bytes);
    if decoded.text.contains('\0') {
        return Err(Diagnostic::error(format!("{path} is not a text file")).help(
            "if it is a PDF, a word processor's document, or UTF-16 without a byte-order mark, \
             save its text as plain UTF-8",
        ));
    }
    let repaired = repair::repair(&decoded.text, kind);
    let file = sources.add(path, repaired.text);
    let mut warnings = Vec::new();
    if let (Some(encoding), Some(string)) = (decoded.guess, repaired.non_ascii_string) {
        warnings.push(
            Diagnostic::warning(
                WarningCode::GuessedEncoding,
                format!("{path} is not valid UTF-8, so it was read as {encoding}"),
            )
            .label(Span::new(file, string), "the contents of this string depend on that guess")
            .help("save the file as UTF-8"),
        );
    }
    let as_it_looks = || repair::repair(&decoded.text.replace('\u{3000}', "  "), kind).text;
    if let Some(space) = repaired.wide_space_before_bullet
        && has_other_meaning(sources.file_text(file), &as_it_looks())
    {
        warnings.push(
            Diagnostic::warning(
                WarningCode::AmbiguousIndentation,
                "a full-width space makes the alignment of a bullet ambiguous",
            )
            .label(Span::new(file, space), "counted as one column, though it looks like two")
            .help("replace it with ordinary spaces"),
        );
    }
    Ok(Loaded { file, warnings })
}

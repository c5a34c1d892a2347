//! The checksums on a `BEGIN TRANSLATION` line, by which an editor knows to ask before it has a
//! translation replaced that someone has edited.
//!
//! That of the TLA+ is the CRC-32 of its lines without their breaks. That of the algorithm is of
//! the reference translator's own tree, so tlars neither reads it nor writes one.

use tlars_pluscal::{Status, Translation};
use tlars_syntax::{Diagnostic, FileId, Sources, Span, WarningCode};

use crate::cli::{listing, translate};

const MARKER: &str = "\\* BEGIN TRANSLATION";

/// Editors look for these words.
pub(super) fn warnings(sources: &Sources, file: FileId) -> Vec<Diagnostic> {
    let translations = translate::translations(sources, file, "").unwrap_or_default();
    let warnings = translations.iter().filter_map(|translation| {
        let (span, recorded) = recorded(sources, translation)?;
        let is_edited = recorded != of(sources.text(translation.replaces));
        let part = match translation.status() {
            // Nothing would be lost.
            Status::Current | Status::Missing => return None,
            _ if is_edited => "TLA+ translation",
            Status::Stale => "PlusCal algorithm",
            _ => return None,
        };
        let name = listing::place(span, sources).module;
        let text = format!("The {part} in module {name} has changed since its last translation.");
        Some(Diagnostic::warning(WarningCode::StaleTranslation, text).at(span))
    });
    warnings.collect()
}

/// Makes a translation bring its checksum along, unless the module's marker does without one.
pub(super) fn stamp(sources: &Sources, translation: &mut Translation) {
    let stamped = |lines: &str| {
        format!("{MARKER} (chksum(pcal) \\in STRING /\\ chksum(tla) = \"{:x}\")\n", of(lines))
    };
    if let Some((marker, _)) = recorded(sources, translation) {
        let indent = sources.text(marker).split(MARKER).next().unwrap_or_default();
        translation.text = format!("{indent}{}{}", stamped(&translation.text), translation.text);
        translation.replaces.start = marker.start;
    } else if let Some((before, rest)) = translation.text.split_once(&format!("{MARKER}\n"))
        && let Some((lines, _)) = rest.rsplit_once("\\* END TRANSLATION")
    {
        translation.text = format!("{before}{}{rest}", stamped(lines));
    }
}

/// The line of the marker, and the checksum of the TLA+ that it records.
fn recorded(sources: &Sources, translation: &Translation) -> Option<(Span, u32)> {
    let before = sources
        .text(Span { end: translation.replaces.start, ..translation.region })
        .strip_suffix('\n')?;
    let line = before.rsplit('\n').next()?;
    let sums = line.trim_start().strip_prefix(MARKER)?.to_lowercase();
    let digits = sums.split_once("ksum(tla")?.1.split('"').nth(1)?;
    let marker = translation.region.part(&(before.len() - line.len()..before.len()));
    Some((marker, u32::from_str_radix(digits, 16).ok()?))
}

fn of(lines: &str) -> u32 {
    crc32fast::hash(lines.replace('\n', "").as_bytes())
}

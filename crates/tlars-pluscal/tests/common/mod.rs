//! Translating a module that is given as text.

#![allow(dead_code, reason = "each file of tests uses a part")]

use std::ops::Range;

use tlars_pluscal::Translation;
use tlars_syntax::{Diagnostic, Sources, Span};

fn sources(module: &str) -> (Sources, Span) {
    let mut sources = Sources::default();
    let file = sources.add("M.tla", module);
    (sources, Span::new(file, 0..module.len()))
}

pub(crate) fn translate(module: &str) -> Result<Option<Translation>, Vec<Diagnostic>> {
    let (sources, region) = sources(module);
    tlars_pluscal::translate(&sources, region, "")
}

pub(crate) fn translation(module: &str) -> Translation {
    translate(module).expect("a valid algorithm").expect("an algorithm")
}

/// The module with that translation in it.
pub(crate) fn apply(translation: &Translation, module: &str) -> String {
    let (mut sources, _) = sources(module);
    let place = translation.derive(&mut sources);
    sources.file_text(place.file).to_owned()
}

pub(crate) fn translated(module: &str) -> String {
    apply(&translation(module), module)
}

/// The bytes of `module` that these bytes of the translated module come from.
pub(crate) fn origin(module: &str, bytes: Range<usize>) -> Range<usize> {
    let (mut sources, _) = sources(module);
    let place = translation(module).derive(&mut sources);
    sources.origin(Span::new(place.file, bytes)).range()
}

pub(crate) fn place(diagnostic: &Diagnostic) -> Range<usize> {
    diagnostic.span().expect("a place").range()
}

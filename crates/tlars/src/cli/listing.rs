//! Modules and their faults in the layout of TLC's parser, from which editors learn which file
//! holds a module and what to underline.

use std::iter;
use std::path::{self, Path};

use itertools::Itertools;
use tlars_run::report::SourceRange;
use tlars_syntax::{Diagnostic, Sources, Span};

pub(super) fn of(
    root: &Path,
    sources: &Sources,
    errors: &[Diagnostic],
    warnings: &[Diagnostic],
) -> String {
    let read = sources.files().map(|file| Path::new(sources.path(file)));
    let read = read.filter(|file| file.extension().is_some_and(|it| it == "tla") && file.is_file());
    let files = iter::once(root).chain(read).unique().collect_vec();
    let parsing = |file: &&Path| {
        format!("Parsing file {}", path::absolute(file).as_deref().unwrap_or(file).display())
    };
    let processing = |file: &Path| format!("Semantic processing of module {}", module_of(file));
    let mut lines = files.iter().map(parsing).collect_vec();
    lines.extend(files.iter().rev().map(|file| processing(file)));

    let file_of = |span: Span| Path::new(sources.path(sources.origin(span).file));
    let mut current = root;
    for (heading, diagnostics) in
        [("Semantic errors:\n\n*** Errors", errors), ("*** Warnings", warnings)]
    {
        if !diagnostics.is_empty() {
            lines.push(format!("{heading}: {}\n", diagnostics.len()));
        }
        for (index, diagnostic) in diagnostics.iter().enumerate() {
            // An editor drops what it is told of a file that it cannot open.
            let mut spans = diagnostic.labels.iter().map(|label| label.span);
            let span = spans.find(|&span| files.contains(&file_of(span)));
            // Only this line changes the file, and only it or a place ends the message before.
            let file = span.map_or(root, file_of);
            if file != current || (span.is_none() && index > 0) {
                lines.push(processing(file));
                current = file;
            }
            let place = span.map(|span| place(span, sources).to_string());
            lines.push(format!("{}\n", place.as_deref().unwrap_or("Unknown location")));
            lines.push(diagnostic.message.clone());
            lines.extend(diagnostic.help.clone());
            lines.push(String::new());
        }
    }
    lines.join("\n")
}

pub(super) fn place(span: Span, sources: &Sources) -> SourceRange {
    let origin = sources.origin(span);
    let module = module_of(Path::new(sources.path(origin.file))).into();
    SourceRange { span: origin, module, start: sources.start(span), end: sources.end(span) }
}

/// For TLC, a module is named like its file.
fn module_of(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

//! What each fuzz target does with its input. This crate is internal to tlars.
//!
//! Any input may be refused, but the refusal must be printable, and nothing may panic.

#[path = "../../tlars-eval/tests/engine/hostile/explore.rs"]
mod explore;
#[path = "../../tlars-eval/tests/engine/hostile/forge.rs"]
mod forge;
#[path = "../../tlars-eval/tests/engine/hostile/tamper.rs"]
mod tamper;

use tempfile::TempDir;
use tlars_eval::{CompileError, with_large_stack};
use tlars_syntax::{
    Diagnostic, FileKind, Sources, Span, find_modules, load, parse_config, parse_module,
};

use forge::{CONFIGURATIONS, Original};
use tamper::Recording;

pub fn tla(input: &[u8]) {
    parse(|sources| {
        let loaded = load(sources, "M.tla", input, FileKind::Modules)?;
        let mut warnings = loaded.warnings;
        for module in find_modules(sources, loaded.file)? {
            warnings.extend(parse_module(sources, &module)?.warnings);
        }
        Ok(warnings)
    });
}

pub fn messages(input: &[u8]) {
    tlars_cluster::decode_for_fuzzing(input);
    _ = tlars_cluster::Hosts::parse(input).map_err(|error| error.to_string());
}

/// The first byte chooses a search and one of its processes, and the others edit what that hears.
pub fn rounds(input: &[u8]) {
    thread_local! {
        static RECORDINGS: [Recording; tamper::CONFIGURATIONS.len()] = tamper::CONFIGURATIONS.map(Recording::new);
    }
    let Some((&choice, edits)) = input.split_first() else { return };
    RECORDINGS.with(|recordings| {
        let recording = &recordings[usize::from(choice / 2) % recordings.len()];
        with_large_stack(|| drop(recording.replay_edited(usize::from(choice % 2), edits)));
    });
}

pub fn cfg(input: &[u8]) {
    parse(|sources| {
        let loaded = load(sources, "M.cfg", input, FileKind::Fragment)?;
        parse_config(sources, sources.file_span(loaded.file)).map(|_| loaded.warnings)
    });
}

pub fn pluscal(input: &[u8]) {
    let module = String::from_utf8_lossy(input).replace('\r', "");
    let mut sources = Sources::default();
    let file = sources.add("M.tla", &module);
    let check = |span: Span| assert!(span.file == file && module.get(span.range()).is_some());
    let errors = match tlars_pluscal::translate(&sources, sources.file_span(file), "") {
        Ok(None) => return,
        Ok(Some(translation)) => {
            _ = translation.status();
            let derived = translation.derive(&mut sources).file;
            for (start, character) in sources.file_text(derived).char_indices().step_by(37) {
                check(sources.origin(Span::new(derived, start..start + character.len_utf8())));
            }
            translation.present.map_or(Vec::new(), |present| present.losses)
        }
        Err(errors) => errors,
    };
    errors.iter().for_each(|error| check(error.span().expect("a fault has a place")));
}

/// The first byte chooses a checkpoint, and the others edit it.
pub fn checkpoint(input: &[u8]) {
    thread_local! {
        static FOLDER: TempDir = TempDir::new().unwrap();
        static ORIGINALS: [Original; CONFIGURATIONS.len()] = CONFIGURATIONS.map(Original::new);
    }
    let Some((&choice, edits)) = input.split_first() else { return };
    ORIGINALS.with(|originals| {
        let original = &originals[usize::from(choice) % originals.len()];
        FOLDER.with(|folder| with_large_stack(|| original.resume_edited(edits, folder.path())));
    });
}

pub fn model(input: &[u8]) {
    with_large_stack(|| {
        let (mut loader, model) = explore::load(input);
        let mut diagnostics = loader.take_warnings();
        match model.map(|model| (explore::compile(&model), model)) {
            Ok((Ok(program), model)) => {
                diagnostics.extend_from_slice(program.warnings());
                let options = explore::tiny_search(&model, &program);
                explore::explain(&program, &tlars_check::search(&program, options));
            }
            Ok((
                Err(
                    CompileError::Configuration(error)
                    | CompileError::FalseInvariant(error, _)
                    | CompileError::Unsupported(error),
                ),
                _,
            )) => {
                diagnostics.push(error);
            }
            Ok((Err(_), _)) => {}
            Err(failure) => diagnostics.extend(failure.errors),
        }
        print(loader.sources(), &diagnostics);
    });
}

fn parse(parser: impl FnOnce(&mut Sources) -> Result<Vec<Diagnostic>, Diagnostic>) {
    let mut sources = Sources::default();
    let diagnostics = parser(&mut sources).unwrap_or_else(|error| vec![error]);
    print(&sources, &diagnostics);
}

fn print(sources: &Sources, diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| _ = diagnostic.render(sources, false));
}

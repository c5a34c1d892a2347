//! `pcal.trans`: what `tlars translate` does, with the reference translator's options and errors.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use tlars_advice::warnings::changed_translation;
use tlars_pluscal::Status;
use tlars_run::exit;
use tlars_syntax::{Diagnostic, FileKind, Position, Sources, printable};

use super::checksum;
use crate::cli::translate::{self, Failure, PossibleLosses};
use crate::cli::{arguments, console};

pub(super) fn run(words: &[String]) -> Result<u8, String> {
    let (file, options) = parse(words)?;
    let mut sources = Sources::default();
    let Err(Failure(_, errors)) = translate(&file, &options, &mut sources) else {
        return Ok(exit::SUCCESS);
    };
    for error in &errors {
        console::say(&format!("\nUnrecoverable error:\n -- {}", line(error, &sources)));
    }
    Ok(exit::OTHER)
}

/// The module, and the options as in a `PlusCal options (...)` statement.
fn parse(words: &[String]) -> Result<(PathBuf, Vec<&str>), String> {
    let (mut files, mut options, mut words) = (Vec::new(), Vec::new(), words.iter());
    while let Some(word) = words.next() {
        match word.as_str() {
            "-nocfg" | "-wf" | "-sf" | "-wfNext" | "-nof" | "-termination" | "-label"
            | "-reportLabels" | "-noDoneDisjunct" | "-noDoneDisj" | "-unixEOL" | "-debug" => {
                options.push(word.as_str());
            }
            "-labelRoot" | "-lineWidth" => {
                let value = words.next().ok_or(format!("the option {word} needs a value"))?;
                options.extend([word.as_str(), value]);
            }
            _ if word.starts_with('-') => {
                return Err(format!("the translator's option {word} is not supported"));
            }
            _ => files.push(word),
        }
    }
    let [file] = files[..] else { return Err("pcal.trans needs one module".to_owned()) };
    if options.contains(&"-termination") && !options.contains(&"-nocfg") {
        let advice = "add -nocfg, and put `PROPERTY Termination` in yours";
        return Err(format!("-termination would write a .cfg, which is not supported: {advice}"));
    }
    Ok((arguments::with_extension(file.into(), "tla"), options))
}

/// An editor runs this on every module, so without an algorithm it says and does nothing.
fn translate(path: &Path, options: &[&str], sources: &mut Sources) -> Result<(), Failure> {
    let bytes = translate::read(path)?;
    let text = tlars_syntax::decode(&bytes).text;
    // Then even a fault of the module is left for the parser to report.
    if !text.contains("--algorithm") && !text.contains("--fair") {
        return Ok(());
    }
    let loaded = tlars_syntax::load(sources, &path.to_string_lossy(), &bytes, FileKind::Modules)?;
    let mut translations = translate::translations(sources, loaded.file, &options.join(" "))?;
    if translations.is_empty() {
        return Ok(());
    }
    translations.retain(|translation| translation.status() != Status::Current);
    translations.iter_mut().for_each(|translation| checksum::stamp(sources, translation));
    if !translations.is_empty() {
        translate::write(path, bytes, sources, &translations, PossibleLosses::KeepCopy)?;
    }
    for warning in translations.iter().flat_map(changed_translation::check) {
        console::say(&format!("Warning: {}", line(&warning, sources)));
    }
    console::say("Translation completed.");
    if !options.contains(&"-nocfg") {
        console::say("No .cfg file is written.");
    }
    Ok(())
}

/// Editors read one line, which ends in the place.
fn line(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let help = diagnostic.help.iter().flat_map(|help| help.lines());
    let text = printable(&diagnostic.message.lines().chain(help).join("; "));
    match diagnostic.span().map(|span| sources.start(span)) {
        Some(Position { line, column }) => format!("{text} at line {line}, column {column}."),
        None => format!("{text}."),
    }
}

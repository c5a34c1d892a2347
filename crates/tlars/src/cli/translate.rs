//! `tlars translate`

use std::path::{Path, PathBuf};
use std::{fs, io};

use tlars_advice::warnings::changed_translation;
use tlars_pluscal::{Status, Translation};
use tlars_run::exit;
use tlars_syntax::{Diagnostic, FileId, FileKind, Sources, WarningCode, replace_lines};
use tlars_world::{Native, World, WriteMode};

use super::{arguments, console};

const EXAMPLES: &str = "\
Examples:
  tlars translate procedural/TwoPhaseCrash.tla
  tlars translate procedural/TwoPhaseCrash.tla --check";

/// Write the TLA+ translation of a PlusCal algorithm into its module
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The module
    file: PathBuf,
    /// Change nothing, and fail unless the translation is current
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    allowed: arguments::Allowed,
}

/// An exit code, and the errors behind it.
pub(super) struct Failure(pub(super) u8, pub(super) Vec<Diagnostic>);

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self(exit::MODULE, vec![error])
    }
}

pub(super) fn run(Arguments { file, check, allowed }: Arguments) -> u8 {
    let mut sources = Sources::default();
    let result =
        translate(&arguments::with_extension(file, "tla"), check, &allowed.codes, &mut sources);
    result.unwrap_or_else(|Failure(code, errors)| {
        errors.iter().for_each(|error| console::diagnose(error, &sources));
        code
    })
}

fn translate(
    path: &Path,
    only_check: bool,
    allowed: &[WarningCode],
    sources: &mut Sources,
) -> Result<u8, Failure> {
    let name = path.to_string_lossy();
    let bytes = read(path)?;
    let loaded = tlars_syntax::load(sources, &name, &bytes, FileKind::Modules)?;
    loaded.warnings.iter().for_each(|warning| console::warn(warning, sources, allowed));

    let mut outdated = translations(sources, loaded.file, "")?;
    if outdated.is_empty() {
        let error = Diagnostic::error(format!("{name} has no PlusCal algorithm"));
        return Err(error.help("an algorithm starts with `--algorithm Name`, in a comment").into());
    }
    for translation in &outdated {
        let faulty_calls = translation.faulty_calls.iter().filter(|_| only_check);
        for warning in faulty_calls.chain(&translation.shared_sets).chain(&translation.warnings) {
            console::warn(warning, sources, allowed);
        }
    }
    outdated.retain(|translation| translation.status() != Status::Current);
    let Some(first) = outdated.first() else {
        console::say(&format!("The translation in {name} is current."));
        return Ok(exit::SUCCESS);
    };
    if only_check {
        let reason = match first.status() {
            Status::Missing => "the algorithm has not been translated",
            Status::ExtraFairness => {
                "it assumes more fairness than the algorithm asks for. If you mean that, write \
                 `fair` in the algorithm"
            }
            Status::FaultyTailCalls => "a tail call does not restore the caller's parameters",
            _ => "it no longer matches the algorithm",
        };
        console::say(&format!("The translation in {name} is not current: {reason}."));
        return Ok(exit::FAILURE);
    }
    write(path, bytes, sources, &outdated, PossibleLosses::Refuse)?;
    let changes = outdated.iter().flat_map(changed_translation::check);
    changes.for_each(|warning| console::warn(&warning, sources, allowed));
    console::say(&format!("Translated the algorithm in {name}."));
    Ok(exit::SUCCESS)
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    fs::read(path).map_err(|error| cannot(exit::OTHER, "read", path, &error))
}

/// What to do about definitions in a translation that may be the user's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PossibleLosses {
    Refuse,
    /// In a file with the extension `old`, as the reference translator does.
    KeepCopy,
}

/// `bytes` are what the file held when it was translated. Nothing of the user's is deleted.
pub(super) fn write(
    path: &Path,
    mut bytes: Vec<u8>,
    sources: &Sources,
    translations: &[Translation],
    possible_losses: PossibleLosses,
) -> Result<(), Failure> {
    let (mut losses, mut possible) = (Vec::new(), Vec::new());
    for present in translations.iter().filter_map(|it| it.present.as_ref()) {
        losses.extend_from_slice(&present.losses);
        possible.extend_from_slice(&present.possible_losses);
    }
    if possible_losses == PossibleLosses::Refuse {
        losses.append(&mut possible);
    }
    if !losses.is_empty() {
        return Err(Failure(exit::MODULE, losses));
    }
    if !possible.is_empty() {
        let copy = path.with_extension("old");
        save(&copy, &bytes)?;
        let copy = copy.display();
        console::say(&format!("Operators that the `define` block lacks are kept only in {copy}."));
    }
    // From the end, so that no edit moves the lines of the next.
    for translation in translations.iter().rev() {
        bytes = splice(&bytes, sources, translation)?;
    }
    save(path, &bytes)
}

fn save(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let written = Native.write(path, WriteMode::Replace, &|out| out.write_all(bytes));
    written.map_err(|error| cannot(exit::SYSTEM, "write", path, &error))
}

fn cannot(code: u8, verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure(code, vec![Diagnostic::error(format!("cannot {verb} {}: {error}", path.display()))])
}

/// The translation of each module's algorithm.
pub(super) fn translations(
    sources: &Sources,
    file: FileId,
    options: &str,
) -> Result<Vec<Translation>, Failure> {
    let translate = |region| {
        tlars_pluscal::translate(sources, region, options).map_err(|it| Failure(exit::MODULE, it))
    };
    let mut translations = Vec::new();
    for module in tlars_syntax::find_modules(sources, file)? {
        translations.extend(translate(module.span)?);
    }
    if translations.is_empty() {
        // An algorithm may stand outside the module that has the markers.
        translations.extend(translate(sources.file_span(file))?);
    }
    Ok(translations)
}

/// Puts a translation into the file's bytes, which are not those of its decoded, repaired text.
fn splice(
    bytes: &[u8],
    sources: &Sources,
    translation: &Translation,
) -> Result<Vec<u8>, Diagnostic> {
    let (text, span) = (sources.file_text(translation.region.file), translation.replaces);
    let line_at = |offset: u32| text[..offset as usize].matches('\n').count();
    let (line, offset) = (line_at(span.start), span.start as usize);
    let before = text[..offset].rsplit('\n').next().unwrap_or_default();
    if before.is_empty() {
        return replace_lines(bytes, line..line_at(span.end), &translation.text);
    }
    // More follows the algorithm's comment on its line, which must therefore be split.
    let after = text[offset..].split('\n').next().unwrap_or_default();
    let with =
        |middle: &str| replace_lines(bytes, line..line + 1, &format!("{before}{middle}{after}\n"));
    if !with("")?.starts_with(bytes) {
        let error = Diagnostic::error("the translation cannot go here without changing this line");
        return Err(error.at(span).help("start a new line after the algorithm's comment"));
    }
    with(&translation.text)
}

//! `tla2sany.SANY`: what `tlars parse` finds, in the layout of TLC's parser.

use std::path::Path;

use tlars_model::Loader;
use tlars_run::exit;
use tlars_syntax::{Namesakes, printable};
use tlars_world::{Native, World};

use super::checksum;
use crate::cli::jvm::Jvm;
use crate::cli::tlc::OwnFlags;
use crate::cli::{arguments, console, listing};

/// The exit codes of `-error-codes`.
const SYNTAX_ERROR: u8 = 2;
const SEMANTIC_ERROR: u8 = 4;

const NAMESAKES: Namesakes = Namesakes::WorkingFolderWins;

#[derive(Default)]
struct Options {
    has_error_codes: bool,
    is_syntax_only: bool,
}

pub(super) fn run(jvm: &Jvm, words: &[String]) -> Result<u8, String> {
    let (mut options, mut specs) = (Options::default(), Vec::new());
    for word in words {
        match word.to_lowercase().as_str() {
            "-error-codes" => options.has_error_codes = true,
            "-s" => options.is_syntax_only = true,
            _ if word.starts_with('-') => {
                return Err(format!(
                    "SANY's option {word} is not supported, only -error-codes and -s"
                ));
            }
            _ => specs.push(arguments::with_extension(word.into(), "tla")),
        }
    }
    if specs.is_empty() {
        return Err("SANY needs the name of a module".to_owned());
    }
    let own = OwnFlags::read(&[])?.options.environment.libraries.folders;
    console::say(concat!("****** SANY2 Version tlars-", env!("CARGO_PKG_VERSION"), "\n"));
    let mut loader = Loader::new(|path: &Path| Native.read(path), [own, jvm.libraries()].concat());
    // As in SANY, the first module with an error is the last to be read.
    let mut codes = specs.iter().map(|spec| check(&mut loader, spec, &options));
    Ok(codes.find(|&code| code != exit::SUCCESS).unwrap_or(exit::SUCCESS))
}

fn check(loader: &mut Loader, spec: &Path, options: &Options) -> u8 {
    let checked = match options.is_syntax_only {
        true => loader.check_syntax(spec, NAMESAKES),
        false => loader.check_modules(spec, NAMESAKES),
    };
    let errors = checked.err().map_or(Vec::new(), |failure| failure.errors);
    let mut warnings = loader.take_warnings();
    let sources = loader.sources();
    // Only the root's translation is about to be replaced.
    warnings.extend(sources.files().take(1).flat_map(|root| checksum::warnings(sources, root)));
    console::say(&printable(&listing::of(spec, sources, &errors, &warnings)));
    match (errors.is_empty(), options.has_error_codes) {
        (true, _) => exit::SUCCESS,
        (false, false) => exit::OTHER,
        (false, true) if loader.check_syntax(spec, NAMESAKES).is_err() => SYNTAX_ERROR,
        (false, true) => SEMANTIC_ERROR,
    }
}

//! The names that mean something throughout an algorithm.

use std::collections::HashSet;

use tlars_syntax::scan::{Kind, tokens};

use crate::ast::{Algorithm, Routine};
use crate::expression::{is_word, outer_words};
use crate::units::Units;

/// Modules whose names nobody would give to a macro's parameter.
const STANDARD_MODULES: &[&str] =
    &["Naturals", "Integers", "Reals", "Sequences", "FiniteSets", "Bags", "TLC"];

#[derive(Default)]
pub(super) struct ModuleNames {
    names: HashSet<String>,
    /// Whether other modules may bring in names that are not known here.
    pub has_imports: bool,
}

impl ModuleNames {
    pub(super) fn of(module: &str, algorithm: &Algorithm) -> Self {
        let mut known = ModuleNames::default();
        let locals = algorithm.routines.iter().flat_map(Routine::variables);
        known.names.extend(algorithm.globals.iter().chain(locals).map(|one| one.name.to_string()));
        known.names.insert("pc".to_owned());
        known.names.extend(algorithm.has_processes().then(|| "self".to_owned()));
        known.names.extend(algorithm.has_procedures().then(|| "stack".to_owned()));
        known.read(module);
        known.read(&algorithm.definitions.render().0);
        known
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    fn read(&mut self, text: &str) {
        self.names.extend(Units::of(text).definitions().map(|one| one.name.to_owned()));
        let code = tokens(text).filter(|token| !matches!(token.kind, Kind::Space | Kind::Comment));
        let words: Vec<_> = code.map(|token| token.text).collect();
        for (at, &word) in words.iter().enumerate() {
            let mut list = listed(&words[at + 1..]);
            match word {
                "CONSTANT" | "CONSTANTS" | "VARIABLE" | "VARIABLES" => {
                    self.names.extend(list.map(String::from));
                }
                "EXTENDS" | "INSTANCE" => {
                    self.has_imports |= list.any(|name| !STANDARD_MODULES.contains(&name));
                }
                _ => {}
            }
        }
    }
}

/// The names of the list, such as `A, B(_), C`, that the words start with.
fn listed<'a>(words: &'a [&str]) -> impl Iterator<Item = &'a str> {
    let outer = outer_words(words.iter().copied()).map(|(_, word)| word);
    let mut outer = outer.filter(|word| !matches!(*word, "(" | ")"));
    let mut goes_on = true;
    std::iter::from_fn(move || {
        let name = outer.next().filter(|word| goes_on && is_word(word))?;
        goes_on = outer.next() == Some(",");
        Some(name)
    })
}

//! The names that mean something throughout an algorithm.

use std::collections::HashSet;

use crate::ast::{Algorithm, Routine};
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
        for unit in Units::of(text).0 {
            self.names.extend(unit.is_definition().then(|| unit.name.to_owned()));
            for (&before, &word) in [unit.name].iter().chain(&unit.words).zip(&unit.words) {
                let is_listed = !unit.is_definition() && [unit.name, ","].contains(&before);
                if before == "INSTANCE" || is_listed && unit.name == "EXTENDS" {
                    self.has_imports |= !STANDARD_MODULES.contains(&word);
                } else if is_listed
                    && matches!(unit.name.trim_end_matches('S'), "CONSTANT" | "VARIABLE")
                {
                    self.names.insert(word.to_owned());
                }
            }
        }
    }
}

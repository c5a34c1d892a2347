//! Facts about the modules that need no file.

use std::{
    collections::HashMap,
    sync::{Arc, LazyLock},
};

use tlars_syntax::{Sources, ast};

use super::registry::{FALLBACKS, LIBRARIES, STANDARD};
use crate::tree::exported_definitions;

/// The body that marks a definition as the evaluator's.
pub(crate) const NATIVE: &str = "NATIVE";

fn all() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    STANDARD.iter().chain(LIBRARIES).chain(FALLBACKS)
}

pub(super) fn text(module: &str) -> Option<&'static str> {
    all().find(|(name, _)| *name == module).map(|&(_, text)| text)
}

pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    all().map(|&(name, _)| name)
}

pub(crate) fn is_standard(module: &str) -> bool {
    STANDARD.iter().any(|&(name, _)| name == module)
}

/// The identifiers of TLC's copy of a module, which rank the strings spelt like them.
pub(super) fn identifiers_in_tlc(module: &str) -> Option<impl Iterator<Item = &'static str>> {
    // A module's first identifier is its own name.
    include_str!("../../modules/identifiers.txt")
        .lines()
        .map(|line| line.split(' '))
        .find(|words| words.clone().next() == Some(module))
}

/// The module to extend in order to use `name`. Slow the first time, and meant for hints.
pub(crate) fn module_defining(name: &str) -> Option<&'static str> {
    static INDEX: LazyLock<HashMap<Arc<str>, &str>> = LazyLock::new(|| {
        let mut index = HashMap::new();
        for (module, tree) in names().filter_map(|module| Some((module, parse_apart(module)?))) {
            for definition in exported_definitions(&tree) {
                index.entry(definition.name.text.clone()).or_insert(module);
            }
        }
        index
    });
    INDEX.get(name).copied()
}

/// Whether a user's module is some release of the built-in one named like it, rather than an
/// unrelated namesake: they must have most of the one and a fair part of the other in common.
pub(super) fn has_copy_in(module: &ast::Module) -> bool {
    let name = module.name.as_str();
    if is_standard(name) {
        return true;
    }
    if FALLBACKS.iter().any(|&(fallback, _)| fallback == name) {
        return false;
    }
    let Some(ours) = parse_apart(name) else { return false };
    let (ours, theirs) = (signatures(&ours), signatures(module));
    let shared = theirs.iter().filter(|signature| ours.contains(signature)).count();
    shared > 0 && 3 * shared >= 2 * theirs.len() && 3 * shared >= ours.len()
}

fn signatures(module: &ast::Module) -> Vec<(&str, Vec<usize>)> {
    exported_definitions(module)
        .filter_map(|definition| match &definition.kind {
            ast::DefinitionKind::Operator { parameters, .. } => {
                Some((definition.name.as_str(), parameters.iter().map(|p| p.arity).collect()))
            }
            _ => None,
        })
        .collect()
}

/// Parses a module without loading it, so the tree's spans mean nothing.
fn parse_apart(module: &str) -> Option<ast::Module> {
    let mut sources = Sources::default();
    let file = sources.add(module, text(module)?);
    let found = tlars_syntax::find_modules(&sources, file).ok()?;
    Some(tlars_syntax::parse_module(&sources, found.first()?).ok()?.tree)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_copy(body: &str) -> bool {
        let mut sources = Sources::default();
        let file = sources.add("", format!("---- MODULE NaturalsInduction ----\n{body}\n===="));
        let found = tlars_syntax::find_modules(&sources, file).unwrap();
        has_copy_in(&tlars_syntax::parse_module(&sources, &found[0]).unwrap().tree)
    }

    #[test]
    fn a_namesake_is_a_copy_only_if_it_shares_most_names_and_signatures() {
        let one = "NatInductiveDefConclusion(a, b, F(_, _)) == 1";
        let two = format!("{one}  NatInductiveDefHypothesis(a, b, F(_, _)) == 1");
        assert!(is_copy(&format!("{two}  Newer == 1")));
        assert!(!is_copy(one));
        assert!(!is_copy(&format!("{two}  Mine == 1  AlsoMine == 1")));
        assert!(!is_copy(&two.replace("F(_, _)", "c")));
    }
}

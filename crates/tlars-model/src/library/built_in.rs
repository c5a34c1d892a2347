//! Facts about the modules that need no file.

use std::{
    collections::HashMap,
    sync::{Arc, LazyLock},
};

use tlars_syntax::{ast::Module, parse_apart};

use super::registry::{FILES, PLACEHOLDERS, STANDARD};

/// The body that marks a definition as the evaluator's.
pub(crate) const NATIVE: &str = "NATIVE";

pub(super) fn text(module: &str) -> Option<&'static str> {
    FILES.get_file(format!("{module}.tla"))?.contents_utf8()
}

/// The standard ones come first.
pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let all = FILES.files().filter_map(|file| file.path().to_str()?.strip_suffix(".tla"));
    STANDARD.iter().copied().chain(all.filter(|name| !is_standard(name)))
}

pub(crate) fn is_standard(module: &str) -> bool {
    STANDARD.contains(&module)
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
        for module in names() {
            let trees = text(module).and_then(parse_apart).unwrap_or_default();
            for definition in trees.iter().flat_map(Module::exported_definitions) {
                index.entry(definition.name.text.clone()).or_insert(module);
            }
        }
        index
    });
    INDEX.get(name).copied()
}

/// Whether `record`, a module, an operator and a digest, is that of a published definition.
pub(crate) fn is_published(record: &str) -> bool {
    include_str!("../../modules/digests.txt").lines().any(|line| line == record)
}

/// Whether the published text of an operator fails to say what it does.
pub(crate) fn has_placeholder(module: &str, operator: &str) -> bool {
    PLACEHOLDERS
        .iter()
        .any(|&(it, names)| it == module && names.split(' ').any(|it| it == operator))
}

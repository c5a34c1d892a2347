//! A user's modules that are named like built-in ones.

use indexmap::IndexSet;
use tlars_syntax::{ast::Name, reachable};

use super::{Library, ModuleKey, ParsedModule};
use crate::ModuleOrigin;

impl Library {
    /// A built-in module passes on the names of those that it extends. Where the user has a module
    /// of that name, whoever imports the built-in one imports the user's too.
    pub(super) fn find_extended_namesakes(&mut self) {
        // The list grows meanwhile.
        let mut index = 0;
        while let Some((key, _)) = self.pending.get_index(index) {
            let key = key.clone();
            index += 1;
            let module = self.parsed(&key).filter(|_| key.1 == ModuleOrigin::User);
            for (place, import) in module.map_or(Vec::new(), |module| module.imports.clone()) {
                for (text, _) in self.reachable(&import, passed_on).into_iter().skip(1) {
                    self.import_if_own(&key, Name { text, span: place.span });
                }
            }
        }
    }

    /// Loads the built-in modules whose natives may stand in for definitions of the user's.
    pub(super) fn find_built_in_namesakes(&mut self) {
        let own = self.pending.keys().filter(|key| key.1 == ModuleOrigin::User);
        for key in own.cloned().collect::<Vec<_>>() {
            let namesake = self.find_built_in(&key.0);
            namesake.iter().for_each(|namesake| self.explore(namesake));
            if let Some(module) = &mut self.pending[&key] {
                module.namesake = namesake;
            }
        }
    }

    fn import_if_own(&mut self, importer: &ModuleKey, name: Name) {
        let Some(own) = self.find(&name).filter(|key| key.1 == ModuleOrigin::User) else { return };
        self.explore(&own);
        let imports =
            |module: &ParsedModule| module.imports.iter().map(|it| it.1.clone()).collect();
        let closes_cycle = self.reachable(&own, imports).contains(importer);
        if let Some(module) = self.pending[importer].as_mut().filter(|_| !closes_cycle) {
            module.imports.push((name, own));
        }
    }

    /// `start` comes first.
    fn reachable(
        &self,
        start: &ModuleKey,
        next: impl Fn(&ParsedModule) -> Vec<ModuleKey>,
    ) -> IndexSet<ModuleKey> {
        reachable([start.clone()], |key| self.parsed(key).map(&next).unwrap_or_default())
    }

    fn parsed(&self, key: &ModuleKey) -> Option<&ParsedModule> {
        self.pending.get(key)?.as_ref()
    }
}

fn passed_on(module: &ParsedModule) -> Vec<ModuleKey> {
    let extended = module.tree.extends.iter().filter(|_| module.key.1 == ModuleOrigin::BuiltIn);
    extended.map(|name| (name.text.clone(), ModuleOrigin::BuiltIn)).collect()
}

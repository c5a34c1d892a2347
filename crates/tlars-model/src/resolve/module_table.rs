//! What each resolved module names, imports and assumes.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::scope::{Names, Target};
use crate::{Algorithm, Formula, ModuleId, Operator, ids::index_tables, library::ModuleKey};

/// It has an entry for each module of the `Spec`.
#[derive(Default)]
pub(crate) struct ModuleTable {
    modules: Vec<ModuleInfo>,
    pub(super) top_level: FxHashMap<ModuleKey, ModuleId>,
}

#[derive(Default)]
pub(crate) struct ModuleInfo {
    pub(super) names: Names,
    /// The module that this one is nested in.
    pub(super) parent: Option<ModuleId>,
    /// The top-level modules that this one names.
    pub(super) imports: FxHashMap<Arc<str>, ModuleId>,
    /// The modules nested in this one and in those it extends.
    pub(super) nested: FxHashMap<Arc<str>, ModuleId>,
    /// The modules that it extends, directly or not, each after those that it extends itself.
    pub(super) extended: IndexSet<ModuleId>,
    /// Its constants and variables in the order declared, inherited ones included.
    pub(crate) declared: IndexSet<Operator>,
    pub(super) assumptions: Vec<Formula>,
    /// The built-in module that has the name of this module of the user's.
    pub(super) namesake: Option<ModuleId>,
    pub(crate) algorithm: Option<Algorithm>,
}

impl ModuleTable {
    pub(super) fn add(&mut self, info: ModuleInfo) -> ModuleId {
        self.modules.push(info);
        ModuleId(self.modules.len() as u32 - 1)
    }

    /// The assumptions of a module and of those it extends. TLC checks none of an instance.
    pub(crate) fn assumptions_of(&self, module: ModuleId) -> Vec<Formula> {
        let modules = self[module].extended.iter().chain([&module]);
        modules.flat_map(|&id| &self[id].assumptions).cloned().collect()
    }

    /// The module, and then those around it.
    pub(super) fn enclosing(&self, module: ModuleId) -> impl Iterator<Item = &ModuleInfo> {
        std::iter::successors(Some(&self[module]), |inner| inner.parent.map(|id| &self[id]))
    }

    /// The module that `name` stands for within another.
    pub(super) fn visible_in(&self, module: ModuleId, name: &str) -> Option<ModuleId> {
        self.enclosing(module).find_map(|it| it.nested.get(name).or(it.imports.get(name))).copied()
    }
}

impl ModuleInfo {
    /// The names visible at its end, variables apart, in the order they became so.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let is_variable = |target| matches!(target, Target::Operator(Operator::Variable(_)));
        self.names.iter().filter(move |(_, it)| !is_variable(it.target)).map(|(name, _)| &**name)
    }

    /// Whether no substitution can change what its definitions mean.
    pub(super) fn is_closed(&self) -> bool {
        self.parent.is_none() && self.declared.is_empty()
    }
}

index_tables!(ModuleTable { ModuleId => modules: ModuleInfo });

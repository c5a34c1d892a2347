//! Native operators in a user's module that is named like a built-in one.
//!
//! The user's text counts. A native stands in only for a definition that is a published one, which
//! its digest shows.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{last_part, module_table::ModuleTable, scope::Target};
use crate::{
    Body, DefinitionId, Operator, Scope, Spec,
    digest::{Digest, Digests, Treatment},
    library::built_in,
};

#[derive(Default)]
pub(crate) struct Natives {
    /// The names that the configuration replaces, be it only within some module.
    pub(crate) configured_names: FxHashSet<Arc<str>>,
    /// The user's definitions that are named like a native one, with which they are listed, but are
    /// evaluated as written.
    pub(crate) unpublished: IndexMap<DefinitionId, DefinitionId>,
}

impl Natives {
    /// What the name of a definition stands for, once its text has been resolved. The `undefined`
    /// have been declared `RECURSIVE`, and have no text yet.
    pub(super) fn meaning(
        &mut self,
        spec: &Spec,
        modules: &ModuleTable,
        undefined: &[DefinitionId],
        id: DefinitionId,
    ) -> DefinitionId {
        let Some(native) = native_namesake(spec, modules, id) else { return id };
        let uses = |used: DefinitionId| {
            // To replace `Nat` or `Seq` bounds a model, and is not meant to change a library.
            let is_standard = built_in::is_standard(&spec[spec[used].module].name);
            let is_unknown = undefined.contains(&used)
                || self.unpublished.contains_key(&used)
                || self.is_configured(spec, used) && !is_standard;
            if is_unknown { Treatment::Opaque } else { Treatment::AsWritten }
        };
        let digest = Digests { spec, uses: &uses }.of_definition(id);
        if built_in::is_published(&record(spec, native, digest)) {
            return native;
        }
        self.unpublished.insert(id, native);
        id
    }

    /// Whether the configuration may give a definition another meaning.
    pub(crate) fn is_configured(&self, spec: &Spec, id: DefinitionId) -> bool {
        spec[id].scope == Scope::Module && self.configured_names.contains(last_part(&spec[id].name))
    }

    /// The lines of `digests.txt` that would make every such definition a published one.
    pub(crate) fn missing_digests(&self, spec: &Spec) -> Vec<String> {
        let uses = |used| {
            self.unpublished.get(&used).map_or(Treatment::AsWritten, |&it| Treatment::As(it))
        };
        let digests = Digests { spec, uses: &uses };
        let lines = self.unpublished.iter();
        lines.map(|(&id, &native)| record(spec, native, digests.of_definition(id))).collect()
    }
}

fn record(spec: &Spec, native: DefinitionId, digest: Digest) -> String {
    let native = &spec[native];
    format!("{} {} {digest:032x}", spec[native.module].name, native.name)
}

fn native_namesake(spec: &Spec, modules: &ModuleTable, id: DefinitionId) -> Option<DefinitionId> {
    let own = &spec[id];
    let module = modules[own.module].namesake?;
    let entry = modules[module].names.get(&*own.name)?;
    let Target::Operator(Operator::Definition(native)) = entry.target else { return None };
    let arities = |id| spec.parameter_arities(Operator::Definition(id));
    let fits = own.scope == Scope::Module
        && spec[native].module == module
        && (matches!(spec[native].body, Body::Native)
            || built_in::has_placeholder(&spec[module].name, &own.name))
        && arities(native) == arities(id);
    fits.then_some(native)
}

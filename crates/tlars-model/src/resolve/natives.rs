//! Native operators in a user's module that is named like a built-in one.
//!
//! The user's text counts. A native stands in only for a definition that is a published one, which
//! its digest shows.

use super::Resolver;
use crate::{
    Body, DefinitionId, Operator, Scope,
    digest::{Digest, Digests, Use},
    library::built_in,
    resolve::scope::Target,
};

impl Resolver {
    /// What the name of a definition stands for, once its text has been resolved.
    pub(super) fn native_if_published(&mut self, id: DefinitionId) -> DefinitionId {
        let Some(native) = self.native_namesake(id) else { return id };
        let uses = |used| {
            let is_unknown = self.context.undefined.contains(&used)
                || self.unpublished.contains_key(&used)
                || self.is_configured(used) && !self.is_standard(used);
            if is_unknown { Use::Opaque } else { Use::AsWritten }
        };
        let digest = Digests { spec: &self.spec, uses: &uses }.of_definition(id);
        if built_in::is_published(&self.record(native, digest)) {
            return native;
        }
        self.unpublished.insert(id, native);
        id
    }

    /// The lines of `digests.txt` that would make every such definition a published one.
    pub(crate) fn missing_digests(&self) -> Vec<String> {
        let uses = |used| self.unpublished.get(&used).map_or(Use::AsWritten, |&it| Use::As(it));
        let digests = Digests { spec: &self.spec, uses: &uses };
        let lines = self.unpublished.iter();
        lines.map(|(&id, &native)| self.record(native, digests.of_definition(id))).collect()
    }

    fn record(&self, native: DefinitionId, digest: Digest) -> String {
        let native = &self.spec[native];
        format!("{} {} {digest:032x}", self.spec[native.module].name, native.name)
    }

    /// To replace `Nat` or `Seq` bounds a model, and is not meant to change what a library does.
    fn is_standard(&self, id: DefinitionId) -> bool {
        built_in::is_standard(&self.spec[self.spec[id].module].name)
    }

    fn native_namesake(&self, id: DefinitionId) -> Option<DefinitionId> {
        let own = &self.spec[id];
        let module = self.modules[own.module.0 as usize].namesake?;
        let entry = self.modules[module.0 as usize].names.get(&*own.name)?;
        let Target::Operator(Operator::Definition(native)) = entry.target else { return None };
        let arities = |id| self.spec.parameter_arities(Operator::Definition(id));
        let fits = own.scope == Scope::Module
            && self.spec[native].module == module
            && (matches!(self.spec[native].body, Body::Native)
                || built_in::has_placeholder(&self.spec[module].name, &own.name))
            && arities(native) == arities(id);
        fits.then_some(native)
    }
}

//! Definitions of the user's that may only hold the place of an operator written in Java.

use tlars_syntax::{Diagnostic, Doubt};

use super::{Completeness, Configurer};
use crate::{DefinitionId, Model, library::built_in};

impl Configurer<'_> {
    pub(super) fn doubt_placeholders(&mut self, model: &Model, completeness: Completeness) {
        let (spec, unpublished) = (self.spec(), &self.loader.resolver.natives.unpublished);
        let mut suspects: Vec<_> = unpublished.keys().copied().collect();
        suspects
            .retain(|&id| built_in::has_placeholder(&spec[spec[id].module].name, &spec[id].name));
        // Any expression may yet be evaluated in a partial model.
        if !suspects.is_empty() && completeness == Completeness::Complete {
            let used = self.dependencies().used_by(model);
            suspects.retain(|id| used.contains(id));
        }
        let doubt = |id: DefinitionId| {
            let (name, module) = (&spec[id].name, &spec[spec[id].module].name);
            let message =
                format!("`{name}` is evaluated as written, but may only be a placeholder");
            Diagnostic::doubt(Doubt::Override, message)
                .label(
                    spec[id].span,
                    "TLC overrides this in Java, and tlars does not know this text",
                )
                .help(format!(
                    "remove your {module}.tla to use the built-in `{name}`, or rename the module \
                     to make it your own"
                ))
        };
        let doubts: Vec<_> = suspects.into_iter().map(doubt).collect();
        self.loader.resolver.warnings.extend(doubts);
    }
}

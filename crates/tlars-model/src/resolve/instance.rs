//! `INSTANCE` and its substitutions.

use std::sync::Arc;

use indexmap::IndexMap;
use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, Name, Visibility},
    nearest,
};

use super::{
    Resolver,
    application::Expected,
    arguments,
    instance_table::InstanceInfo,
    label::Labels,
    placeholder,
    scope::{Entry, Target},
};
use crate::{Expr, Instance, InstanceId, LocalId, ModuleId, Operator, levels::Check};

impl Resolver {
    pub(super) fn named_instance(
        &mut self,
        name: &Name,
        parameters: &[ast::Declaration],
        instance: &ast::Instance,
        visibility: Visibility,
    ) {
        let id = self.scoped(|this| {
            let parameters = this.bind_parameters(parameters);
            this.add_instance(Some(name.text.clone()), parameters, instance, visibility)
        });
        if let Some(id) = id {
            self.declare(name, Target::Instance(id), visibility);
        }
    }

    pub(super) fn unnamed_instance(&mut self, instance: &ast::Instance, visibility: Visibility) {
        let Some(id) = self.add_instance(None, Vec::new(), instance, visibility) else { return };
        for (name, mut entry) in self.exports(self.instances[id].module) {
            if !entry.is_declared() {
                entry.through.insert(0, id);
                self.import(&name, Entry { visibility, ..entry }, instance.module.span);
            }
        }
    }

    fn add_instance(
        &mut self,
        name: Option<Arc<str>>,
        parameters: Vec<LocalId>,
        instance: &ast::Instance,
        visibility: Visibility,
    ) -> Option<InstanceId> {
        let module = self.find_module(&instance.module)?;
        let mut written = self
            .with_labels(Labels::allowed(), |this| this.written_substitutions(instance, module));
        let declared = self.modules[module].declared.clone();
        let substitutions = declared.into_iter().map(|declared| {
            let implied = || self.implied_substitution(declared, &instance.module);
            (declared, written.swap_remove(&declared).unwrap_or_else(implied))
        });
        let substitutions: Vec<_> = substitutions.collect();
        let id = self.instances.add(InstanceInfo {
            name,
            parameters,
            module,
            home: self.context.module,
            scope: self.context.scope,
            visibility,
            has_substitutions: !substitutions.is_empty(),
        });
        self.spec.instances.push(Instance { substitutions });
        self.levels.defer(Check::Instance(id, module));
        Some(id)
    }

    fn written_substitutions(
        &mut self,
        instance: &ast::Instance,
        module: ModuleId,
    ) -> IndexMap<Operator, Expr> {
        let mut written = IndexMap::new();
        for (name, value) in &instance.substitutions {
            let entry = self.modules[module].names.get(&name.text);
            let Some(Target::Operator(declared)) =
                entry.filter(|it| it.is_declared()).map(|it| it.target)
            else {
                self.errors.push(self.not_substitutable(name, module));
                self.argument(value, Expected::Anything);
                continue;
            };
            let value = self.argument(value, Expected::of_arity(self.spec.arity(declared)));
            if written.insert(declared, value).is_some() {
                let error = Diagnostic::error(format!("`{name}` is substituted twice"));
                self.errors.push(error.at(name.span));
            }
        }
        written
    }

    fn not_substitutable(&self, name: &Name, module: ModuleId) -> Diagnostic {
        let declared = self.modules[module].declared.iter().map(|&it| self.spec.name(it));
        let module = &self.spec[module].name;
        let message = format!("`{name}` is not a constant or a variable of the module `{module}`");
        Diagnostic::error(message).at(name.span).suggest(nearest(name.as_str(), declared))
    }

    /// A name that `WITH` does not mention is replaced by the one spelt like it here.
    fn implied_substitution(&mut self, declared: Operator, module: &Name) -> Expr {
        let (text, span): (Arc<str>, Span) = (self.spec.name(declared).into(), module.span);
        let arity = self.spec.arity(declared);
        let message = if self.visible().look_up(&text).is_none() {
            format!("nothing is substituted for `{text}` of the module `{module}`")
        } else {
            let Some(operator) = self.operator_called(&Name { text: text.clone(), span }) else {
                return placeholder(span);
            };
            if let Some(error) = self.higher_order(operator, &text, span) {
                return self.fail(error, span);
            }
            if self.spec.arity(operator) == arity {
                return self.spec.pass(operator, span);
            }
            format!("`{text}` takes {} in the module `{module}`, but not here", arguments(arity))
        };
        let help =
            format!("add `WITH {text} <- ...`, or declare or define a fitting `{text}` above");
        self.fail(Diagnostic::error(message).at(span).help(help), span)
    }
}

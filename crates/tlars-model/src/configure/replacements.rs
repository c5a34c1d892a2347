//! The entries under `CONSTANT`.

use tlars_syntax::{
    Diagnostic, WarningCode,
    ast::Name,
    config::{Binding, Constant},
    nearest,
};

use super::{Configurer, Given, starter, values::predefined};
use crate::{
    Expr, ModuleId, Operator, Replacement,
    resolve::{arguments, miscounted},
};

impl<'a> Configurer<'a> {
    pub(super) fn replace_constants(&mut self) {
        let constants = &self.settings.config.constants;
        let first_typed = constants.len() - self.settings.overrides.constants.len();
        // As in TLC, `<-` prevails over `=`, and what names a module comes last.
        let mut entries: Vec<_> = constants.iter().enumerate().collect();
        entries.sort_by_key(|(_, it)| {
            (it.module.is_some(), matches!(it.binding, Binding::Replacement(_)))
        });
        let mut substitutes = Vec::new();
        for (index, entry) in entries {
            let is_ignorable = index < first_typed && matches!(entry.binding, Binding::Value(_));
            let Some(target) = self.target(entry, is_ignorable) else { continue };
            let replacement = match &entry.binding {
                Binding::Value(value) => {
                    let value = self.value(value);
                    self.given_value(entry, target, value)
                }
                Binding::Replacement(name) => match predefined(name) {
                    Some(value) => self.given_value(entry, target, value),
                    None => {
                        let other = self.substitute(entry, target, name);
                        substitutes.extend(other.map(|other| (target, other, name)));
                        other.map(Replacement::Operator)
                    }
                },
            };
            if let Some(replacement) = replacement.clone() {
                self.refuse_repeat(entry, target, &replacement);
                self.given.push(Given { entry, target, replacement });
            }
            // A faulty entry still counts as one, so that its constant is not reported again.
            self.record(entry, target, replacement.unwrap_or(Replacement::Points(Vec::new())));
        }
        for &(target, other, name) in &substitutes {
            if substitutes.iter().any(|&(target, ..)| target == other) {
                let message = format!("`{name}` is itself replaced, so it cannot replace");
                let help = "name the final replacement in both entries";
                self.mismatch(Diagnostic::error(message).at(name.span).help(help));
                // Such entries may form a loop, which nothing later must follow.
                self.replacements.insert(target, Replacement::Points(Vec::new()));
            }
        }
    }

    pub(super) fn require_values(&mut self) {
        for declared in self.loader.resolver.modules[self.loader.root].declared.clone() {
            let Operator::Constant(id) = declared else { continue };
            if !self.replacements.contains_key(&declared) {
                let constant = &self.spec()[id];
                let (name, entry) = (&constant.name, starter::entry(self.spec(), id));
                let error = Diagnostic::error(format!("the constant `{name}` has no value"));
                let help = format!("add a line such as `CONSTANT {entry}` to the .cfg");
                self.mismatch(error.at(constant.span).help(help));
            }
        }
    }

    fn record(&mut self, entry: &'a Constant, target: Operator, new: Replacement) {
        self.entries.insert(target, entry);
        match (self.replacements.get_mut(&target), new) {
            (Some(Replacement::Points(points)), Replacement::Points(more)) => points.extend(more),
            (_, new) => _ = self.replacements.insert(target, new),
        }
    }

    /// The constant or definition on the left side.
    fn target(&mut self, entry: &'a Constant, is_ignorable: bool) -> Option<Operator> {
        let name = &entry.name;
        let module = match &entry.module {
            Some(module) => self.module(module)?,
            None => self.loader.root,
        };
        let resolver = &mut self.loader.resolver;
        let error = match resolver.operator_named(module, name.as_str()) {
            Some(Operator::Definition(id)) if entry.module.is_some() => {
                return Some(Operator::Definition(resolver.instances.shared_body(
                    &resolver.spec,
                    &resolver.modules,
                    id,
                )));
            }
            Some(Operator::Definition(id)) => {
                resolver.keep_original(id);
                return Some(Operator::Definition(id));
            }
            Some(Operator::Variable(_)) => {
                let error = Diagnostic::error(format!("`{name}` is a variable"))
                    .at(name.span)
                    .help("a configuration gives values only to constants and definitions");
                if is_ignorable {
                    let warning = error.into_warning(WarningCode::IgnoredEntry);
                    self.warn(warning.help("this entry is ignored"));
                    return None;
                }
                error
            }
            Some(constant) if resolver.modules[self.loader.root].declared.contains(&constant) => {
                return Some(constant);
            }
            Some(_) => {
                Diagnostic::error(format!("`{name}` gets its value from an INSTANCE")).at(name.span)
            }
            None if is_ignorable => {
                self.ignored.push((entry, module));
                return None;
            }
            None => self.unknown_target(entry, module),
        };
        self.mismatch(error);
        None
    }

    fn module(&mut self, name: &Name) -> Option<ModuleId> {
        let module = self.loader.resolver.spec.module_named(name.as_str());
        if module.is_none() {
            let names = self.spec().modules.iter().map(|module| &*module.name);
            let error =
                Diagnostic::error(format!("the specification does not use a module `{name}`"));
            self.mismatch(error.at(name.span).suggest(nearest(name.as_str(), names)));
        }
        module
    }

    fn given_value(
        &mut self,
        entry: &Constant,
        target: Operator,
        value: Expr,
    ) -> Option<Replacement> {
        let (arity, given) = (self.spec().arity(target), entry.arguments.len());
        match (arity, given) {
            (0, 0) => Some(Replacement::Value(value)),
            (_, 0) => {
                let constant = self.loader.resolver.constant_operator(target, value);
                Some(Replacement::Operator(Operator::Definition(constant)))
            }
            _ if arity == given => {
                let point = entry.arguments.iter().map(|it| self.value(it)).collect();
                Some(Replacement::Points(vec![(point, value)]))
            }
            _ => {
                self.mismatch(miscounted(&format!("`{}`", entry.name), arity, given, entry.span));
                None
            }
        }
    }

    /// The operator on the right side of `<-`.
    fn substitute(&mut self, entry: &Constant, target: Operator, name: &Name) -> Option<Operator> {
        let other = self.operator(name)?;
        let (spec, replaced) = (self.spec(), &entry.name);
        let error = Diagnostic::error(format!("`{name}` cannot replace `{replaced}`"));
        let error = if spec.arity(target) != spec.arity(other) {
            error
                .label(name.span, format!("takes {}", arguments(spec.arity(other))))
                .label(replaced.span, format!("takes {}", arguments(spec.arity(target))))
        } else if spec.parameter_arities(target) != spec.parameter_arities(other) {
            error.at(name.span).help("they differ in which of their parameters are operators")
        } else {
            return Some(other);
        };
        self.mismatch(error);
        None
    }
}

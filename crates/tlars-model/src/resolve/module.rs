//! Modules and their top-level units.

use std::{mem::replace, rc::Rc, sync::Arc};

use tlars_syntax::{
    Diagnostic, WarningCode,
    ast::{self, Name, Unit, Visibility},
    with_stack,
};

use super::{
    Context, Resolver,
    module_table::ModuleInfo,
    scope::{Entry, Target},
};
use crate::{
    ConstantId, Declaration, Module, ModuleId, ModuleOrigin, Operator, VariableId,
    library::ParsedModule,
};

impl Resolver {
    pub(super) fn top_level_module(&mut self, parsed: ParsedModule) -> ModuleId {
        let imports = parsed.imports.into_iter();
        let info = ModuleInfo {
            imports: imports.map(|(name, key)| (name.text, self.modules.top_level[&key])).collect(),
            namesake: parsed.namesake.map(|key| self.modules.top_level[&key]),
            algorithm: parsed.algorithm,
            ..ModuleInfo::default()
        };
        let id = self.module(parsed.tree, parsed.key.1, info);
        self.modules.top_level.insert(parsed.key, id);
        id
    }

    pub(super) fn new_module(
        &mut self,
        name: &str,
        origin: ModuleOrigin,
        info: ModuleInfo,
    ) -> ModuleId {
        self.spec.modules.push(Module { name: name.into(), origin });
        self.modules.add(info)
    }

    pub(super) fn current_module(&mut self) -> &mut ModuleInfo {
        &mut self.modules[self.context.module]
    }

    /// Reports the name if it is not that of a module.
    pub(super) fn find_module(&mut self, name: &Name) -> Option<ModuleId> {
        let found = self.modules.visible_in(self.context.module, name.as_str());
        if found.is_none() {
            let error = Diagnostic::error(format!("the module `{name}` is not visible here"));
            self.errors.push(error.at(name.span).help(
                "a nested module is visible after its end, and where the module around it is extended",
            ));
        }
        found
    }

    fn module(&mut self, tree: ast::Module, origin: ModuleOrigin, info: ModuleInfo) -> ModuleId {
        let id = self.new_module(tree.name.as_str(), origin, info);
        let outer = replace(&mut self.context, Context::of(id));
        tree.extends.iter().for_each(|name| self.extend(name));
        for unit in tree.units {
            match unit {
                Unit::Module(nested) => self.nested_module(nested, origin),
                unit => {
                    let unit = Rc::new(unit);
                    self.context.unit = Some(unit.clone());
                    self.unit(&unit);
                }
            }
            if self.context.undefined.is_empty() {
                self.check_levels();
            }
        }
        self.report_undefined();
        self.check_levels();
        self.explain_late_definitions();
        self.context = outer;
        id
    }

    fn nested_module(&mut self, tree: ast::Module, origin: ModuleOrigin) {
        let name = tree.name.clone();
        self.forbid_within_recursion(&name, "a module");
        if self.modules.visible_in(self.context.module, name.as_str()).is_some() {
            let error = Diagnostic::error(format!("there is already a module named `{name}`"));
            self.errors.push(error.at(name.span).help("give this one another name"));
        }
        let info = ModuleInfo { parent: Some(self.context.module), ..ModuleInfo::default() };
        let id = with_stack(|| self.module(tree, origin, info));
        self.current_module().nested.insert(name.text, id);
    }

    fn extend(&mut self, name: &Name) {
        let Some(id) = self.find_module(name) else { return };
        let base = &self.modules[id];
        let (nested, extended) = (base.nested.clone(), base.extended.clone());
        for (text, entry) in self.exports(id) {
            let (target, is_declared) = (entry.target, entry.is_declared());
            self.import(&text, entry, name.span);
            let module = self.current_module();
            let is_kept = module.names.get(&text).is_some_and(|entry| entry.target == target);
            if let (Target::Operator(declared), true) = (target, is_declared && is_kept) {
                module.declared.insert(declared);
            }
        }
        self.current_module().nested.extend(nested);
        self.current_module().extended.extend(extended.into_iter().chain([id]));
        self.levels.extend(self.context.module, id);
    }

    pub(super) fn exports(&self, module: ModuleId) -> Vec<(Arc<str>, Entry)> {
        let names = self.modules[module].names.iter();
        let exported = names.filter(|(_, entry)| entry.visibility == Visibility::Exported);
        let is_built_in = self.spec[module].origin == ModuleOrigin::BuiltIn;
        let export = |(name, entry): (&Arc<str>, &Entry)| {
            let own = is_built_in.then(|| self.own_version(name, entry)).flatten();
            (name.clone(), own.unwrap_or(entry).clone())
        };
        exported.map(export).collect()
    }

    /// What a built-in name means in the user's module that is named like the one it comes from.
    fn own_version(&self, name: &str, built_in: &Entry) -> Option<&Entry> {
        let home = &*built_in.module(&self.spec)?.name;
        let own = self
            .modules
            .enclosing(self.context.module)
            .find_map(|module| module.imports.get(home))?;
        let own = Some(&self.modules[*own]).filter(|module| module.is_closed())?;
        own.names.get(name).filter(|entry| entry.visibility == Visibility::Exported)
    }

    /// Resolves a unit of a module or of a `LET`.
    pub(super) fn unit(&mut self, unit: &Unit) {
        match unit {
            Unit::Constants(constants) => {
                for ast::Declaration { name, arity } in constants {
                    let id = ConstantId(self.spec.constants.len() as u32);
                    self.spec.constants.push(self.declaration(name, *arity));
                    self.declare_parameter(name, Operator::Constant(id));
                }
            }
            Unit::Variables(variables) => {
                for name in variables {
                    let id = VariableId(self.spec.variables.len() as u32);
                    self.spec.variables.push(self.declaration(name, 0));
                    self.declare_parameter(name, Operator::Variable(id));
                }
            }
            Unit::Recursive(operators) => {
                operators.iter().for_each(|it| self.declare_recursive(&it.name, it.arity))
            }
            Unit::Definition(visibility, definition) => self.definition(definition, *visibility),
            Unit::Instance(visibility, instance) => self.unnamed_instance(instance, *visibility),
            Unit::Fact(fact) => self.fact(fact),
            Unit::Module(_) => unreachable!("only a module holds modules, and it takes them out"),
        }
    }

    fn declaration(&self, name: &Name, arity: usize) -> Declaration {
        let module = self.context.module;
        Declaration { name: name.as_str().into(), module, span: name.span, arity }
    }

    /// Declares a constant or a variable.
    fn declare_parameter(&mut self, name: &Name, new: Operator) {
        self.forbid_within_recursion(name, "a declaration");
        let is_repeated = self.visible().look_up(name.as_str()).is_some_and(|known| {
            known.shape(&self.spec) == Some((std::mem::discriminant(&new), self.spec.arity(new)))
        });
        if is_repeated {
            let warning = Diagnostic::warning(
                WarningCode::DuplicateName,
                format!("`{name}` is declared twice"),
            )
            .at(name.span);
            return self.warnings.push(warning.help("both declarations mean the same thing"));
        }
        self.declare(name, Target::Operator(new), Visibility::Exported);
        self.current_module().declared.insert(new);
    }

    fn forbid_within_recursion(&mut self, name: &Name, what: &str) {
        let Some(&id) = self.context.undefined.first() else { return };
        let recursive = &self.spec[id].name;
        let message =
            format!("{what} cannot stand between `RECURSIVE {recursive}` and its definition");
        let error = Diagnostic::error(message).at(name.span);
        self.errors.push(error.help("move it above the RECURSIVE"));
    }
}

//! Modules and their top-level units.

use std::{mem::replace, rc::Rc, sync::Arc};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use tlars_syntax::{
    Diagnostic, Span, WarningCode,
    ast::{self, Name, Unit, Visibility},
    with_stack,
};

use super::{
    Context, Resolver,
    scope::{Entry, Names, Target},
};
use crate::{
    ConstantId, Declaration, Formula, Module, ModuleId, ModuleOrigin, Operator, VariableId,
    library::ParsedModule,
};

#[derive(Default)]
pub(super) struct ModuleInfo {
    pub(super) names: Names,
    /// The module that this one is nested in.
    parent: Option<ModuleId>,
    /// The top-level modules that this one names.
    imports: FxHashMap<Arc<str>, ModuleId>,
    /// The modules nested in this one and in those it extends.
    nested: FxHashMap<Arc<str>, ModuleId>,
    /// The modules that it extends, directly or not, each after those that it extends itself.
    extended: IndexSet<ModuleId>,
    /// Its constants and variables, inherited ones included.
    pub(super) declared: IndexSet<Operator>,
    pub(super) assumptions: Vec<Formula>,
    /// The built-in module that has the name of this module of the user's.
    pub(super) namesake: Option<ModuleId>,
    /// The text that stands for its algorithm.
    translation: Option<Span>,
}

impl ModuleInfo {
    /// Whether no substitution can change what its definitions mean.
    pub(super) fn is_closed(&self) -> bool {
        self.parent.is_none() && self.declared.is_empty()
    }
}

impl Resolver {
    pub(super) fn top_level_module(&mut self, parsed: ParsedModule) -> ModuleId {
        let imports = parsed.imports.into_iter();
        let info = ModuleInfo {
            imports: imports.map(|(name, key)| (name.text, self.top_level[&key])).collect(),
            namesake: parsed.namesake.map(|key| self.top_level[&key]),
            translation: parsed.translation,
            ..ModuleInfo::default()
        };
        let id = self.module(parsed.tree, parsed.key.1, info);
        self.top_level.insert(parsed.key, id);
        id
    }

    /// The constants and variables of a module, in the order declared.
    pub(crate) fn declared_in(&self, module: ModuleId) -> &IndexSet<Operator> {
        &self.modules[module.0 as usize].declared
    }

    /// The assumptions of a module and of those it extends. TLC checks none of an instance.
    pub(crate) fn assumptions_of(&self, module: ModuleId) -> Vec<Formula> {
        let modules = self.modules[module.0 as usize].extended.iter().chain([&module]);
        modules.flat_map(|id| &self.modules[id.0 as usize].assumptions).cloned().collect()
    }

    pub(super) fn new_module(
        &mut self,
        name: &str,
        origin: ModuleOrigin,
        info: ModuleInfo,
    ) -> ModuleId {
        self.spec.modules.push(Module { name: name.into(), origin });
        self.modules.push(info);
        ModuleId(self.modules.len() as u32 - 1)
    }

    pub(super) fn current_module(&mut self) -> &mut ModuleInfo {
        &mut self.modules[self.context.module.0 as usize]
    }

    pub(super) fn is_in_translation(&self, span: Span) -> bool {
        let translation = self.modules[self.context.module.0 as usize].translation;
        translation
            .is_some_and(|it| it.file == span.file && it.range().contains(&span.range().start))
    }

    /// The current module, and then those around it.
    pub(super) fn enclosing_modules(&self) -> impl Iterator<Item = &ModuleInfo> {
        let info = |id: ModuleId| &self.modules[id.0 as usize];
        std::iter::successors(Some(info(self.context.module)), move |inner| inner.parent.map(info))
    }

    /// Reports the name if it is not that of a module.
    pub(super) fn find_module(&mut self, name: &Name) -> Option<ModuleId> {
        let found = self.visible_module(name);
        if found.is_none() {
            let error = Diagnostic::error(format!("the module `{name}` is not visible here"));
            self.errors.push(error.at(name.span).help(
                "a nested module is visible after its end, and where the module around it is extended",
            ));
        }
        found
    }

    fn visible_module(&self, name: &Name) -> Option<ModuleId> {
        self.enclosing_modules()
            .find_map(|module| module.nested.get(&name.text).or(module.imports.get(&name.text)))
            .copied()
    }

    fn module(&mut self, tree: ast::Module, origin: ModuleOrigin, info: ModuleInfo) -> ModuleId {
        let id = self.new_module(tree.name.as_str(), origin, info);
        let outer = replace(&mut self.context, Context::of(id));
        let unknown_outside = std::mem::take(&mut self.unknown);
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
        (self.context, self.unknown) = (outer, unknown_outside);
        id
    }

    fn nested_module(&mut self, tree: ast::Module, origin: ModuleOrigin) {
        let name = tree.name.clone();
        self.forbid_within_recursion(&name, "a module");
        if self.visible_module(&name).is_some() {
            let error = Diagnostic::error(format!("there is already a module named `{name}`"));
            self.errors.push(error.at(name.span).help("give this one another name"));
        }
        let info = ModuleInfo { parent: Some(self.context.module), ..ModuleInfo::default() };
        let id = with_stack(|| self.module(tree, origin, info));
        self.current_module().nested.insert(name.text, id);
    }

    fn extend(&mut self, name: &Name) {
        let Some(id) = self.find_module(name) else { return };
        let base = &self.modules[id.0 as usize];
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
        let names = self.modules[module.0 as usize].names.iter();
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
        let home = &*self.module_of(built_in)?.name;
        let own = self.enclosing_modules().find_map(|module| module.imports.get(home))?;
        let own = Some(&self.modules[own.0 as usize]).filter(|module| module.is_closed())?;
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
            Unit::Assumption(assumption) => self.assumption(assumption),
            Unit::Theorem(theorem) => self.theorem(theorem),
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
        let is_repeated = self.look_up(name.as_str()).is_some_and(|known| {
            self.shape(known) == Some((std::mem::discriminant(&new), self.spec.arity(new)))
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

//! Which names are visible, and what happens when two are spelt alike.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use tlars_syntax::{
    Diagnostic, Sources, Span, WarningCode,
    ast::{Name, Visibility},
};

use super::{Context, Resolver, module_table::ModuleTable};
use crate::{
    Declaration, InstanceId, Level, LocalId, Module, ModuleOrigin, Operator, Scope, Spec, Symbol,
    library::built_in,
};

pub(super) type Names = IndexMap<Arc<str>, Entry, FxBuildHasher>;

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub(super) target: Target,
    /// The unnamed instances that brought the name here, outermost first.
    pub(super) through: SmallVec<[InstanceId; 2]>,
    pub(super) visibility: Visibility,
    pub(super) span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Operator(Operator),
    Instance(InstanceId),
}

/// The names that are visible where the text being resolved stands.
#[derive(Clone, Copy)]
pub(super) struct Visible<'a> {
    pub(super) spec: &'a Spec,
    pub(super) sources: &'a Sources,
    pub(super) modules: &'a ModuleTable,
    pub(super) model_values: &'a FxHashMap<String, Symbol>,
    pub(super) context: &'a Context,
}

impl Entry {
    pub(super) fn new(target: Target, visibility: Visibility, span: Span) -> Self {
        Self { target, through: SmallVec::new(), visibility, span }
    }

    /// Whether it is a constant or a variable.
    pub(super) fn is_declared(&self) -> bool {
        matches!(self.target, Target::Operator(Operator::Constant(_) | Operator::Variable(_)))
    }

    /// Names of equal shape may hide each other with no more than a warning.
    pub(super) fn shape(&self, spec: &Spec) -> Option<(std::mem::Discriminant<Operator>, usize)> {
        match self.target {
            Target::Operator(it) => Some((std::mem::discriminant(&it), spec.arity(it))),
            Target::Instance(_) => None,
        }
    }

    pub(super) fn module<'a>(&self, spec: &'a Spec) -> Option<&'a Module> {
        match self.target {
            Target::Operator(Operator::Definition(id)) => Some(&spec[spec[id].module]),
            _ => None,
        }
    }

    /// The module of a definition, if it is built in but not one of TLC's own.
    fn library<'a>(&self, spec: &'a Spec) -> Option<&'a str> {
        let module = self.module(spec)?;
        let is_library =
            module.origin == ModuleOrigin::BuiltIn && !built_in::is_standard(&module.name);
        is_library.then_some(&module.name)
    }
}

impl<'a> Visible<'a> {
    pub(super) fn look_up(self, name: &str) -> Option<&'a Entry> {
        let fallback = self.context.fallback.iter().map(|&id| &self.modules[id].names);
        self.look_up_own(name).or_else(|| {
            let mut found = fallback.filter_map(|names| names.get(name));
            found.find(|entry| entry.visibility == Visibility::Exported)
        })
    }

    fn look_up_own(self, name: &str) -> Option<&'a Entry> {
        let local = self.context.locals.get(name);
        local.or_else(|| {
            self.modules.enclosing(self.context.module).find_map(|module| module.names.get(name))
        })
    }

    pub(super) fn names(self) -> impl Iterator<Item = &'a str> {
        let locals = self.context.locals.keys();
        let outer =
            self.modules.enclosing(self.context.module).flat_map(|module| module.names.keys());
        locals.chain(outer).map(|name| &**name)
    }

    pub(super) fn is_in_translation(self, span: Span) -> bool {
        self.modules[self.context.module].algorithm.iter().any(|it| it.translation.covers(span))
    }
}

impl Resolver {
    pub(super) fn visible(&self) -> Visible<'_> {
        let Self { spec, sources, modules, context, .. } = self;
        Visible { spec, sources, modules, context, model_values: &self.model_values.symbols }
    }

    /// Runs `inner`, and then forgets the names that it bound.
    pub(super) fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, bound) = (self.context.locals.clone(), self.context.labels.bound.len());
        let result = inner(self);
        self.context.locals = outer;
        self.context.labels.bound.truncate(bound);
        result
    }

    pub(super) fn new_local(&mut self, name: &str, span: Span, arity: usize) -> LocalId {
        let module = self.context.module;
        self.spec.add_local(Declaration { name: name.into(), module, span, arity })
    }

    /// Binds a name for which an application will supply an argument.
    pub(super) fn bind_parameter(&mut self, name: &Name, arity: usize) -> LocalId {
        let local = self.new_local(name.as_str(), name.span, arity);
        self.check_unused(name);
        let target = Target::Operator(Operator::Local(local));
        let entry = Entry::new(target, Visibility::Local, name.span);
        self.context.locals.insert(name.text.clone(), entry);
        local
    }

    /// Binds a name whose level is known, like that of a quantifier.
    pub(super) fn bind_fixed(&mut self, name: &Name, arity: usize, level: Level) -> LocalId {
        let local = self.bind_parameter(name, arity);
        self.levels.fix(local, level);
        local
    }

    /// Adds a name to the innermost module or `LET`.
    pub(super) fn declare(&mut self, name: &Name, target: Target, visibility: Visibility) {
        let hidden =
            self.visible().look_up_own(name.as_str()).and_then(|entry| entry.library(&self.spec));
        if let Some(library) =
            hidden.filter(|_| self.is_in_user_module() && !self.context.is_replay)
        {
            self.warnings.push(hides(name.as_str(), library).at(name.span));
        }
        if self.check_unused(name) || self.context.scope == Scope::Nested {
            self.insert(&name.text, Entry::new(target, visibility, name.span));
        }
    }

    /// Adds a name that an `EXTENDS` or `INSTANCE` at `span` brings along.
    pub(super) fn import(&mut self, name: &Arc<str>, entry: Entry, span: Span) {
        let Some(known) = self.visible().look_up_own(name) else { return self.insert(name, entry) };
        if self.is_same(known, &entry) {
            if (known.visibility, entry.visibility) == (Visibility::Local, Visibility::Exported) {
                self.insert(name, entry);
            }
            return;
        }
        let is_compatible = known.shape(&self.spec) == entry.shape(&self.spec);
        let (first, second) = (known.module(&self.spec), entry.module(&self.spec));
        if let Some((first, second)) = first.zip(second)
            && first.name == second.name
            && first.origin != second.origin
        {
            // A user's module takes precedence over the built-in one of its name.
            if second.origin == ModuleOrigin::User {
                self.insert(name, entry);
            }
            return;
        }
        match (known.library(&self.spec), entry.library(&self.spec)) {
            (Some(_), Some(_)) => {}
            (Some(library), None) | (None, Some(library)) if !is_compatible => {
                let is_hidden = known.library(&self.spec).is_some();
                self.warnings.push(hides(name, library).at(span));
                if is_hidden {
                    self.insert(name, entry);
                }
            }
            _ => {
                let clash = Diagnostic::error(format!("this brings in a second `{name}`")).at(span);
                let clash =
                    self.point_at(self.point_at(clash, known, "the first"), &entry, "the second");
                if is_compatible {
                    let clash = clash.into_warning(WarningCode::DuplicateName);
                    self.warnings.push(clash.help("the first is the one that counts"));
                } else {
                    self.errors.push(clash.help("rename one, or use `Name == INSTANCE ...`"));
                }
            }
        }
    }

    /// Returns whether the name is free to be defined, having reported it if not.
    fn check_unused(&mut self, name: &Name) -> bool {
        let error = if name.primitive().is_some() {
            Diagnostic::error(format!("`{name}` is part of TLA+ and cannot be redefined"))
                .at(name.span)
        } else {
            // A library may have gained the name since the user's module was written.
            let known = self.visible().look_up_own(name.as_str());
            let Some(known) = known
                .filter(|entry| !self.context.is_replay && entry.library(&self.spec).is_none())
            else {
                return true;
            };
            let error = Diagnostic::error(format!("`{name}` is already defined")).at(name.span);
            self.point_at(error, known, "the first")
                .help("choose another name: TLA+ has no shadowing")
        };
        self.errors.push(error);
        false
    }

    /// Shows where a name comes from, without quoting a built-in module.
    fn point_at(&self, diagnostic: Diagnostic, entry: &Entry, which: &str) -> Diagnostic {
        match entry.module(&self.spec).filter(|module| module.origin == ModuleOrigin::BuiltIn) {
            Some(module) => diagnostic.help(format!("{which} is in the module {}", module.name)),
            None => diagnostic.label(entry.span, format!("{which} is here")),
        }
    }

    fn insert(&mut self, name: &Arc<str>, entry: Entry) {
        match self.context.scope {
            Scope::Nested => self.context.locals.insert(name.clone(), entry),
            Scope::Module => self.current_module().names.insert(name.clone(), entry),
        };
    }

    fn is_same(&self, first: &Entry, second: &Entry) -> bool {
        let Self { instances, spec, modules, context, .. } = self;
        let through = |entry| instances.substituting(spec, modules, context.module, entry);
        first.target == second.target && through(first).eq(through(second))
    }

    pub(super) fn is_in_user_module(&self) -> bool {
        self.spec[self.context.module].origin == ModuleOrigin::User
    }
}

fn hides(name: &str, library: &str) -> Diagnostic {
    Diagnostic::warning(
        WarningCode::HiddenDefinition,
        format!("your `{name}` hides the one in the module {library}"),
    )
    .help("TLC refuses this if its copy of that module defines the name too")
}

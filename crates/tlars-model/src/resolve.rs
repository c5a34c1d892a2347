//! Turns syntax trees into the flat tables of a [`Spec`], checking names and arities.
//!
//! A module is resolved once. `INSTANCE` copies no expression: it makes a module's names visible,
//! and the first use of one adds a small definition that puts it under the substitutions.
//! After an error, resolution goes on with a placeholder, so that all errors show at once.

mod application;
mod definition;
mod expression;
mod instance;
mod label;
mod module;
mod natives;
mod scope;
mod slips;
mod subexpression;
mod theorem;
mod unknown;

use std::{mem::take, rc::Rc, sync::Arc};

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use tlars_syntax::{Diagnostic, Span, ast};

use self::{
    definition::DefinitionInfo,
    instance::InstanceInfo,
    label::Labels,
    module::ModuleInfo,
    scope::{Locals, Target},
    subexpression::Subexpression,
};
use crate::{
    Definition, DefinitionId, Expr, ExprKind, Failure, FailureKind, InstanceId, Level, LocalId,
    ModuleId, ModuleOrigin, Operator, Scope, Spec, Symbol,
    levels::{Check, Levels},
    library::{Batch, ModuleKey},
};

#[derive(Default)]
pub(crate) struct Resolver {
    pub(crate) spec: Spec,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The names that the configuration replaces. See [`Self::keep_original`].
    pub(crate) replaced_names: FxHashSet<Arc<str>>,
    /// Those, and the names that it replaces within some module.
    pub(crate) configured_names: FxHashSet<Arc<str>>,
    /// The user's definitions that are named like a native one, with which they are listed, but are
    /// evaluated as written.
    pub(crate) unpublished: IndexMap<DefinitionId, DefinitionId>,
    /// The model values of the configuration, which an expression that stands alone may name.
    pub(crate) model_values: FxHashMap<String, Symbol>,
    /// Where one was first named.
    pub(crate) first_model_value: Option<Span>,
    errors: Vec<Diagnostic>,

    // What only resolution needs to know about the entries of the tables in `spec`.
    modules: Vec<ModuleInfo>,
    definitions: Vec<DefinitionInfo>,
    instances: Vec<InstanceInfo>,

    top_level: FxHashMap<ModuleKey, ModuleId>,
    /// `I!Op`, by `I` and `Op`.
    instantiated: FxHashMap<(InstanceId, DefinitionId), DefinitionId>,
    /// Replaced definitions, each with a copy that is not.
    originals: FxHashMap<DefinitionId, DefinitionId>,
    /// `Op!1`, by where it is written.
    selected: FxHashMap<Span, Subexpression>,
    /// Whether text that was checked before is being resolved again, for such a name. It may
    /// then clash with names defined since, and its labels lack their surroundings.
    replaying: bool,
    /// Names found undefined in the current module, each with the index of its error.
    unknown: Vec<(Arc<str>, usize)>,

    pub(crate) levels: Levels,
    unchecked: Vec<Check>,
    /// The recursive definitions among `unchecked`.
    recursive: Vec<DefinitionId>,

    context: Context,
}

/// Where the text being resolved stands.
#[derive(Default)]
struct Context {
    module: ModuleId,
    /// The top-level unit, kept so that `Op!1` can come back to it.
    unit: Option<Rc<ast::Unit>>,
    locals: Locals,
    /// Where a definition made now belongs.
    scope: Scope,
    /// Declared `RECURSIVE` in the innermost module or `LET`, and not yet defined.
    undefined: Vec<DefinitionId>,
    labels: Labels,
    /// What `@` stands for.
    old_value: Option<LocalId>,
    /// Modules whose names are visible unless they mean something else.
    fallback: Vec<ModuleId>,
}

impl Context {
    fn of(module: ModuleId) -> Self {
        Self { module, ..Self::default() }
    }
}

impl Resolver {
    /// Resolves modules whose last is the root, and returns that one.
    pub(crate) fn add_root(&mut self, mut batch: Batch) -> Result<ModuleId, Failure> {
        let root = batch.modules.pop().expect("a batch ends with its root");
        self.add_modules(batch);
        self.levels.root = Some(ModuleId(self.modules.len() as u32));
        let id = self.top_level_module(root);
        self.finish(id)
    }

    pub(crate) fn add_empty_root(&mut self) -> ModuleId {
        self.new_module("", ModuleOrigin::User, ModuleInfo::default())
    }

    /// Resolves the built-in module `name`, given those of its imports that are new.
    pub(crate) fn add_built_in(
        &mut self,
        name: &str,
        batch: Batch,
    ) -> Result<Option<ModuleId>, Failure> {
        self.add_modules(batch);
        let id = self.top_level.get(&(name.into(), ModuleOrigin::BuiltIn)).copied();
        self.finish(id)
    }

    /// Resolves an expression as if it ended `module`.
    pub(crate) fn stand_alone(
        &mut self,
        expr: &ast::Expr,
        module: ModuleId,
        fallback: Vec<ModuleId>,
    ) -> Result<Expr, Failure> {
        self.context = Context { fallback, labels: Labels::allowed(), ..Context::of(module) };
        let resolved = self.expression(expr);
        self.unchecked.push(Check::Formula(resolved.clone()));
        self.check_levels();
        self.unknown.clear();
        self.finish(resolved)
    }

    /// What a configuration means by `Op` or `I!Op` in `module`.
    pub(crate) fn operator_named(&mut self, module: ModuleId, name: &str) -> Option<Operator> {
        self.context = Context::of(module);
        let (mut names, mut rest) = (&self.modules[module.0 as usize].names, name);
        let mut through = Vec::new();
        let entry = loop {
            // Looking first keeps the operator `!!` whole.
            if let Some(entry) = names.get(rest) {
                break entry;
            }
            let (first, after) = rest.split_once('!')?;
            let entry = names.get(first)?;
            let Target::Instance(instance) = entry.target else { return None };
            through.extend(entry.through.iter().copied().chain([instance]));
            (names, rest) = (&self.modules[self.instance_module(instance).0 as usize].names, after);
        };
        through.extend(&entry.through);
        let operator = match entry.target {
            Target::Operator(Operator::Definition(id)) if !self.is_assume_prove(id) => {
                Operator::Definition(self.instantiate(&through, id))
            }
            Target::Operator(Operator::Definition(_)) | Target::Instance(_) => return None,
            Target::Operator(declared) => through.is_empty().then_some(declared)?,
        };
        self.check_levels();
        Some(operator)
    }

    /// The names visible at the end of `module`, variables apart, in the order they became so.
    pub(crate) fn names_in(&self, module: ModuleId) -> impl Iterator<Item = &str> {
        let names = self.modules[module.0 as usize].names.iter();
        let is_variable = |target| matches!(target, Target::Operator(Operator::Variable(_)));
        names.filter(move |(_, entry)| !is_variable(entry.target)).map(|(name, _)| &**name)
    }

    /// The module of that name, a user's rather than a built-in one.
    pub(crate) fn module_named(&self, name: &str) -> Option<ModuleId> {
        let modules = self.spec.modules.iter().zip(0..).filter(|(module, _)| &*module.name == name);
        let found = modules.min_by_key(|(module, _)| module.origin == ModuleOrigin::BuiltIn);
        found.map(|(_, index)| ModuleId(index))
    }

    /// Whether the configuration may give a definition another meaning.
    pub(crate) fn is_configured(&self, id: DefinitionId) -> bool {
        let Definition { name, scope, .. } = &self.spec[id];
        *scope == Scope::Module && self.configured_names.contains(last_part(name))
    }

    pub(crate) fn level_of(&self, expr: &Expr) -> Level {
        self.levels.level_of(&self.spec, expr)
    }

    fn add_modules(&mut self, batch: Batch) {
        for word in &batch.words {
            self.spec.intern(word);
        }
        for module in batch.modules {
            self.top_level_module(module);
        }
    }

    fn check_levels(&mut self) {
        let (group, recursive) = (take(&mut self.unchecked), take(&mut self.recursive));
        let errors = self.levels.check(&mut self.spec, self.context.module, &group, &recursive);
        self.errors.extend(errors);
    }

    /// Reports an error, and returns an expression to go on with.
    fn fail(&mut self, error: Diagnostic, span: Span) -> Expr {
        self.errors.push(error);
        placeholder(span)
    }

    fn finish<T>(&mut self, result: T) -> Result<T, Failure> {
        if self.errors.is_empty() {
            return Ok(result);
        }
        Err(FailureKind::Module
            .with(self.errors.drain(..).unique().sorted_by_key(Diagnostic::span)))
    }
}

/// The `Op` of `I!Op`.
pub(crate) fn last_part(name: &str) -> &str {
    name.rsplit('!').next().unwrap_or(name)
}

fn placeholder(span: Span) -> Expr {
    Expr { kind: ExprKind::Bool(true), span }
}

/// "no arguments", "1 argument" or "2 arguments".
pub(crate) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}

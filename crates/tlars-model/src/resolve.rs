//! Turns syntax trees into the flat tables of a [`Spec`], checking names and arities.
//!
//! A module is resolved once. `INSTANCE` copies no expression: it makes a module's names visible.
//! After an error, resolution goes on with a placeholder, so that all errors show at once.

mod application;
mod definition;
mod expression;
mod instance;
mod instance_table;
mod label;
mod module;
mod module_table;
mod natives;
mod scope;
mod slips;
mod subexpression;
mod theorem;
mod unknown;

use std::{rc::Rc, sync::Arc};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tlars_syntax::{Diagnostic, Sources, Span, ast};

use self::{
    definition::DefinitionTexts,
    instance_table::InstanceTable,
    label::Labels,
    module_table::{ModuleInfo, ModuleTable},
    natives::Natives,
    scope::{Entry, Target},
};
use crate::{
    DefinitionId, Expr, ExprKind, Failure, FailureKind, InstanceId, Level, LocalId, ModuleId,
    ModuleOrigin, Operator, Scope, Spec, Symbol,
    levels::{Check, Levels},
    library::Batch,
};

/// Walks syntax trees, and fills the tables that it holds.
#[derive(Default)]
pub(crate) struct Resolver {
    pub(crate) spec: Spec,
    pub(crate) modules: ModuleTable,
    pub(crate) instances: InstanceTable,
    pub(crate) natives: Natives,
    pub(crate) levels: Levels,
    pub(crate) model_values: ModelValues,
    pub(crate) warnings: Vec<Diagnostic>,
    errors: Vec<Diagnostic>,
    /// As of the last batch. Hints quote them.
    sources: Sources,
    texts: DefinitionTexts,
    context: Context,
}

/// Those of the configuration, which an expression that stands alone may name.
#[derive(Default)]
pub(crate) struct ModelValues {
    pub(crate) symbols: FxHashMap<String, Symbol>,
    /// Where one was first named.
    pub(crate) first_use: Option<Span>,
}

/// Where the text being resolved stands.
#[derive(Default)]
struct Context {
    module: ModuleId,
    /// The top-level unit, kept so that `Op!1` can come back to it.
    unit: Option<Rc<ast::Unit>>,
    /// The names bound within that unit.
    locals: im::OrdMap<Arc<str>, Entry>,
    /// Where a definition made now belongs.
    scope: Scope,
    /// Declared `RECURSIVE` in the innermost module or `LET`, and not yet defined.
    undefined: Vec<DefinitionId>,
    labels: Labels,
    /// Names found undefined in the module, each with the index of its error.
    unknown: Vec<(Arc<str>, usize)>,
    /// What `@` stands for.
    old_value: Option<LocalId>,
    /// Modules whose names are visible unless they mean something else.
    fallback: Vec<ModuleId>,
    /// Whether text that was checked before is being resolved again, for a name such as `Op!1`. It
    /// may then clash with names defined since, and its labels lack their surroundings.
    is_replay: bool,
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
        self.levels.root = Some(ModuleId(self.spec.modules.len() as u32));
        let id = self.top_level_module(root);
        self.finish(id)
    }

    pub(crate) fn add_empty_root(&mut self) -> ModuleId {
        self.new_module("", ModuleOrigin::User, ModuleInfo::default())
    }

    /// Resolves the built-in module `name`, given those of its imports that are new.
    pub(crate) fn add_built_in(&mut self, name: &str, batch: Batch) -> Result<ModuleId, Failure> {
        self.add_modules(batch);
        self.finish(self.modules.top_level[&(name.into(), ModuleOrigin::BuiltIn)])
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
        self.levels.defer(Check::Formula(resolved.clone()));
        self.check_levels();
        self.finish(resolved)
    }

    /// Resolves a value of the configuration. `module` defines the operators in it.
    pub(crate) fn literal(&mut self, value: &ast::Expr, module: ModuleId) -> Expr {
        self.context = Context::of(module);
        self.expression(value)
    }

    /// What a configuration means by `Op` or `I!Op` in `module`.
    pub(crate) fn operator_named(&mut self, module: ModuleId, name: &str) -> Option<Operator> {
        self.context = Context::of(module);
        let (mut names, mut rest) = (&self.modules[module].names, name);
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
            (names, rest) = (&self.modules[self.instances[instance].module].names, after);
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

    /// See [`InstanceTable::keep_original`].
    pub(crate) fn keep_original(&mut self, id: DefinitionId) {
        self.instances.keep_original(&mut self.spec, &mut self.levels, id);
        self.check_levels();
    }

    pub(crate) fn level_of(&self, expr: &Expr) -> Level {
        self.levels.level_of(&self.spec, expr)
    }

    /// A definition as it is seen through instances, the outermost of which comes first.
    fn instantiate(&mut self, through: &[InstanceId], id: DefinitionId) -> DefinitionId {
        let Self { instances, spec, modules, levels, .. } = self;
        through.iter().rfold(id, |id, &it| instances.instantiate(spec, modules, levels, it, id))
    }

    fn add_modules(&mut self, batch: Batch) {
        self.sources = batch.sources;
        for word in &batch.words {
            self.spec.intern(word);
        }
        for module in batch.modules {
            self.top_level_module(module);
        }
    }

    fn finish<T>(&mut self, result: T) -> Result<T, Failure> {
        let errors = self.errors.drain(..).unique().sorted_by_key(Diagnostic::span);
        if errors.len() == 0 { Ok(result) } else { Err(FailureKind::Module.with(errors)) }
    }

    fn check_levels(&mut self) {
        self.errors.extend(self.levels.check_deferred(&mut self.spec, self.context.module));
    }

    /// Reports an error, and returns an expression to go on with.
    fn fail(&mut self, error: Diagnostic, span: Span) -> Expr {
        self.errors.push(error);
        placeholder(span)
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

pub(crate) fn miscounted(subject: &str, arity: usize, given: usize, span: Span) -> Diagnostic {
    Diagnostic::error(format!("{subject} takes {}", arguments(arity)))
        .label(span, format!("given {}", arguments(given)))
}

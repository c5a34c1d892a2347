//! Applies a configuration to resolved modules, which gives a [`Model`].

mod cycles;
mod formulas;
mod ineffective;
mod levels;
mod placeholders;
mod repeats;
mod replacements;
mod settings;
mod starter;
mod values;

use std::mem::take;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use tlars_syntax::{Diagnostic, ast::Name, config::Constant, nearest};

pub(crate) use self::settings::Configuration;
use crate::{
    Algorithm, Behavior, Failure, FailureKind, Level, Loader, Model, ModuleId, Operator,
    Replacement, Replacements, Spec, dependencies::Dependencies,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Completeness {
    /// Fit to be checked.
    Complete,
    /// Fit for evaluating expressions: constants may lack values, and variables a behavior.
    Partial,
}

struct Configurer<'a> {
    loader: &'a mut Loader,
    settings: &'a Configuration,
    replacements: Replacements,
    /// The entry that counts for each replaced operator.
    entries: IndexMap<Operator, &'a Constant>,
    /// What each sound entry says, since several may have one target.
    given: Vec<Given<'a>>,
    /// The entries `name = value` whose name stands for nothing.
    ignored: Vec<(&'a Constant, ModuleId)>,
    /// The operators whose replacement is of a higher level.
    raised: FxHashSet<Operator>,
    /// Holds every error, and is of the kind of the first.
    failure: Option<Failure>,
}

struct Given<'a> {
    entry: &'a Constant,
    target: Operator,
    replacement: Replacement,
}

/// Moves the loader's tables into the model.
pub(crate) fn configure(
    loader: &mut Loader,
    settings: &Configuration,
    completeness: Completeness,
) -> Result<Model, Failure> {
    let mut this = Configurer {
        loader,
        settings,
        replacements: IndexMap::new(),
        entries: IndexMap::new(),
        given: Vec::new(),
        ignored: Vec::new(),
        raised: FxHashSet::default(),
        failure: None,
    };
    for (keyword, name) in &settings.config.unsupported {
        let error = Diagnostic::error(format!("tlars does not support {keyword}"));
        this.fail(FailureKind::Unsupported, error.at(name.span).help("remove this entry"));
    }
    this.replace_constants();
    this.recompute_levels();
    if completeness == Completeness::Complete {
        this.require_values();
    }
    let mut model = this.model();
    this.give_up_symmetry_if_named(&mut model);
    if completeness == Completeness::Complete && matches!(model.behavior, Behavior::None) {
        this.require_no_behavior(&model);
    }
    this.recheck_levels(&model);
    this.report_ineffective_entries(&model);
    this.doubt_placeholders(&model, completeness);
    for error in cycles::find(this.spec(), &this.replacements) {
        this.fail(FailureKind::CyclicReplacement, error);
    }
    if let Some(mut failure) = this.failure.take() {
        if !settings.has_file && failure.kind == FailureKind::ConfigMismatch {
            failure.starter_config = Some(starter::config(this.loader));
        }
        return Err(failure);
    }
    model.replacements = this.replacements;
    model.spec = take(&mut loader.resolver.spec);
    Ok(model)
}

impl Configurer<'_> {
    /// The model, less its tables and replacements.
    fn model(&mut self) -> Model {
        let Configuration { config, overrides, .. } = self.settings;
        let (inv, possible) =
            (("<--inv>", &*overrides.invariants), ("<--possible>", &*overrides.possibilities));
        let (resolver, root) = (&self.loader.resolver, self.loader.root);
        let variables =
            resolver.modules[root].declared.iter().filter_map(|declared| match declared {
                Operator::Variable(id) => Some(*id),
                _ => None,
            });
        Model {
            namesakes_of_natives: resolver.natives.unpublished.keys().copied().collect(),
            spec: Spec::default(),
            replacements: IndexMap::new(),
            variables: variables.collect(),
            assumptions: resolver.modules.assumptions_of(root),
            behavior: self.behavior(),
            invariants: self.with_typed(formulas::INVARIANT, &config.invariants, inv, Level::State),
            properties: self.formulas("PROPERTY", &config.properties, Level::Temporal),
            constraints: self.formulas("CONSTRAINT", &config.constraints, Level::State),
            action_constraints: self.formulas(
                "ACTION_CONSTRAINT",
                &config.action_constraints,
                Level::Action,
            ),
            postconditions: self.formulas("POSTCONDITION", &config.postconditions, Level::Action),
            possibilities: self.with_typed("_POSSIBLE", &config.possible, possible, Level::Action),
            algorithm: self.algorithm(),
            view: config.view.as_ref().and_then(|it| self.formula("VIEW", it, Level::State)),
            alias: self.alias(),
            symmetry: self.symmetry(),
            corrects_tail_calls: self.loader.library.reader.corrects_tail_calls,
            check_deadlock: self.check_deadlock(),
        }
    }

    fn algorithm(&mut self) -> Option<Algorithm> {
        let Loader { resolver, root, .. } = &mut *self.loader;
        let Operator::Definition(next) = resolver.operator_named(*root, "Next")? else {
            return None;
        };
        resolver.modules[resolver.spec[next].module].algorithm.clone()
    }

    fn require_no_behavior(&mut self, model: &Model) {
        let config = &self.settings.config;
        let was_named =
            config.specification.is_some() || config.init.is_some() || config.next.is_some();
        let is_needed = !(model.variables.is_empty()
            && model.invariants.is_empty()
            && model.properties.is_empty()
            && model.possibilities.is_empty());
        if is_needed && !was_named {
            self.mismatch(if self.settings.has_file {
                Diagnostic::error("the configuration does not say which behaviors to check").help(
                    "add `SPECIFICATION Spec`, or `INIT Init` and `NEXT Next`, with your own names",
                )
            } else {
                Diagnostic::error("there is no configuration, and no `Spec`, or `Init` and `Next`")
                    .help("write a .cfg file, or name them with `--init` and `--next`")
            });
        }
    }

    /// The operator that a name stands for in the root module. Reports the name if there is none.
    fn operator(&mut self, name: &Name) -> Option<Operator> {
        let root = self.loader.root;
        let operator = self.loader.resolver.operator_named(root, name.as_str());
        if operator.is_none() {
            self.mismatch(self.unknown(root, name));
        }
        operator
    }

    fn unknown(&self, module: ModuleId, name: &Name) -> Diagnostic {
        let names = self.loader.resolver.modules[module].names().filter(|&it| it != name.as_str());
        let module = &self.spec()[module].name;
        let message = format!("the module `{module}` has no constant or definition `{name}`");
        Diagnostic::error(message).at(name.span).suggest(nearest(name.as_str(), names))
    }

    fn spec(&self) -> &Spec {
        &self.loader.resolver.spec
    }

    fn dependencies(&self) -> Dependencies<'_> {
        Dependencies { spec: self.spec(), replacements: &self.replacements }
    }

    fn mismatch(&mut self, error: Diagnostic) {
        self.fail(FailureKind::ConfigMismatch, error);
    }

    fn fail(&mut self, kind: FailureKind, error: Diagnostic) {
        self.failure.get_or_insert_with(|| kind.with([])).errors.push(error);
    }

    /// Keeps the errors of a step that could not be taken.
    fn attempt<T>(&mut self, result: Result<T, Failure>) -> Option<T> {
        let report =
            |Failure { kind, errors, .. }| errors.into_iter().for_each(|it| self.fail(kind, it));
        result.map_err(report).ok()
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.loader.resolver.warnings.push(warning);
    }
}

//! Entries under `CONSTANT` that do less than they seem to.
//!
//! One that misses something which the model uses is refused, since the model that would be checked
//! is not the one asked for. One that is merely left over draws a warning.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use tlars_syntax::{
    Diagnostic, Severity, Span, WarningCode,
    ast::ExprKind as Syntax,
    config::{Binding, Constant},
    nearest,
};

use super::Configurer;
use crate::{
    Body, Definition, DefinitionId, Expr, ExprKind, InstanceId, Level, Model, ModuleId,
    ModuleOrigin, Operator, Replacement, Scope,
    dependencies::{Dependencies, Dependency},
};

/// For each definition made by an instance, that instance and the definition within it.
type Wrappers = FxHashMap<DefinitionId, (InstanceId, DefinitionId)>;

/// What a model uses under one chain of instances.
#[derive(Default)]
struct Uses {
    /// A place where each definition is used.
    places: FxHashMap<DefinitionId, Span>,
    /// The definitions that are entered through each further instance.
    entered: FxHashMap<InstanceId, Vec<DefinitionId>>,
}

impl Configurer<'_> {
    pub(super) fn report_ineffective_entries(&mut self, model: &Model) {
        let wrappers = self.loader.resolver.instances.wrappers();
        let is_wrapper =
            |it: &Operator| matches!(it, Operator::Definition(id) if wrappers.contains_key(id));
        if self.ignored.is_empty() && !self.entries.keys().any(is_wrapper) {
            return;
        }
        let used = self.dependencies().used_by(model);
        let reports = [self.ignored_entries(&used), self.shallow_entries(&used, &wrappers)];
        for report in reports.into_iter().flatten() {
            match report.severity {
                Severity::Error => self.mismatch(report),
                _ => self.warn(report),
            }
        }
    }

    /// The report for an entry whose name `module` lacks.
    pub(super) fn unknown_target(&self, entry: &Constant, module: ModuleId) -> Diagnostic {
        let unknown = self.unknown(module, &entry.name);
        let mut all = (0..self.spec().definitions.len() as u32).map(DefinitionId);
        match all.find(|&id| *self.spec()[id].name == *entry.name.as_str() && self.is_nameable(id))
        {
            Some(id) => Diagnostic { help: None, ..unknown }.help(self.advice(entry, id)),
            None => unknown,
        }
    }

    fn ignored_entries(&self, used: &[DefinitionId]) -> Vec<Diagnostic> {
        let given = self.given_model_values();
        let report = |&(entry, module): &(&Constant, ModuleId)| {
            let name = entry.name.as_str();
            let meant = nearest(name, self.settable(entry, used));
            // `a = a` is the custom for declaring a model value, unless it was meant for another name.
            if names_itself(entry)
                && meant.is_none_or(|it| it != name && given.contains(stem(name)))
            {
                return None;
            }
            let fails_anyway = |meant: &str| {
                let mut definitions = used.iter().map(|&id| &self.spec()[id]);
                meant == name && definitions.all(|it| *it.name != *name || has_no_value(it))
            };
            let has_value = |meant: &str| {
                let mut definitions = used.iter().map(|&id| &self.spec()[id]);
                definitions.any(|it| *it.name == *meant && !has_no_value(it))
            };
            let is_declaration =
                |meant: &str| names_itself(entry) && meant != name && has_value(meant);
            let Some(meant) = meant.filter(|&it| !fails_anyway(it) && !is_declaration(it)) else {
                let warning =
                    self.unknown_target(entry, module).into_warning(WarningCode::IgnoredEntry);
                return Some(warning.help("this entry is ignored"));
            };
            let error = self.unknown_target(entry, module);
            let error = match error.help {
                Some(_) if meant == name => error,
                _ => Diagnostic { help: None, ..error }.suggest(Some(meant)),
            };
            Some(error.help("if this entry is not needed, remove it"))
        };
        let instances = self.entered_instances(used);
        let substituted = |it: &(&Constant, ModuleId)| self.substituted_constant(it.0, &instances);
        self.ignored.iter().filter_map(|it| substituted(it).or_else(|| report(it))).collect()
    }

    /// The names that the model uses, that no entry sets, and that `entry` could be meant for.
    fn settable(&self, entry: &Constant, used: &[DefinitionId]) -> Vec<&str> {
        let (spec, resolver) = (self.spec(), &self.loader.resolver);
        let is_boolean =
            matches!(&entry.binding, Binding::Value(it) if matches!(it.kind, Syntax::Boolean(_)));
        let fits = |definition: &&Definition| {
            let has_shape = definition.level == Level::Constant
                && definition.parameters.len() == entry.arguments.len();
            *definition.name == *entry.name.as_str() || has_shape || is_boolean
        };
        let defined = used.iter().filter(|&&id| self.is_nameable(id)).map(|&id| &spec[id]);
        let open = resolver.modules[self.loader.root].declared.iter().filter(|it| {
            matches!(it, Operator::Constant(_)) && !self.replacements.contains_key(*it)
        });
        open.map(|&it| spec.name(it)).chain(defined.filter(fits).map(|it| &*it.name)).collect()
    }

    fn entered_instances(&self, used: &[DefinitionId]) -> Vec<InstanceId> {
        let entered = used.iter().filter_map(|&id| entered_by(self.dependencies(), id));
        entered.map(|(instance, _)| instance).unique().collect()
    }

    /// The error for an entry that names a constant to which an instance gives another value.
    fn substituted_constant(
        &self,
        entry: &Constant,
        instances: &[InstanceId],
    ) -> Option<Diagnostic> {
        let (spec, name) = (self.spec(), &entry.name);
        let mut substitutions = instances.iter().flat_map(|&id| &spec[id].substitutions);
        let (_, value) = substitutions.find(|(declared, _)| {
            matches!(declared, Operator::Constant(_)) && spec.name(*declared) == name.as_str()
        })?;
        let Binding::Value(given) = &entry.binding else { return None };
        let sources = &self.loader.library.reader.sources;
        let named = value.operator().and_then(|it| self.dependencies().value_of(it));
        let words = |span| sources.text(span).split_whitespace().collect::<String>();
        let is_harmless =
            names_itself(entry) || words(given.span) == words(named.unwrap_or(value).span);
        (!is_harmless).then(|| {
            Diagnostic::error(format!("`{name}` gets its value from an INSTANCE"))
                .at(entry.span)
                .label(value.span, "this is its value")
                .help("change that, and remove this entry")
        })
    }

    /// The stems of the model values in the entries that do take effect.
    fn given_model_values(&self) -> FxHashSet<&str> {
        let values = self.replacements.values().flat_map(Replacement::values);
        let name = |expr: &Expr| match expr.kind {
            ExprKind::ModelValue(symbol) => Some(stem(&self.spec()[symbol])),
            _ => None,
        };
        values.flat_map(Expr::descendants).filter_map(name).collect()
    }

    /// Reports entries that replace a name outside an instance, while the original is used within.
    fn shallow_entries(&self, used: &[DefinitionId], wrappers: &Wrappers) -> Vec<Diagnostic> {
        let (dependencies, spec) = (self.dependencies(), self.spec());
        let mut uses = FxHashMap::default();
        uses.insert(Vec::new(), Uses::of(dependencies, wrappers, used.to_vec()));
        let mut reports = Vec::new();
        for (&target, entry) in &self.entries {
            let Operator::Definition(mut id) = target else { continue };
            let (mut chain, mut place) = (Vec::new(), None);
            while let Some(&(instance, inner)) = wrappers.get(&id) {
                let is_substituting = entered_by(dependencies, id).is_some();
                if is_substituting {
                    let starts = uses[&chain].entered.get(&instance).cloned().unwrap_or_default();
                    chain.push(instance);
                    let within = || Uses::of(dependencies, wrappers, starts);
                    uses.entry(chain.clone()).or_insert_with(within);
                }
                // Without substitutions, others share the original and may well mean just that.
                let is_own = |span: &&Span| is_substituting || span.file == spec[inner].span.file;
                place = place.or(uses[&chain].places.get(&inner).filter(is_own).copied());
                id = inner;
            }
            let Some(place) = place.filter(|_| !dependencies.is_replaced(id)) else { continue };
            let module = &spec[spec[id].module].name;
            let name = &entry.name;
            let message =
                format!("replacing `{name}` does not reach into the instance of `{module}`");
            let original = spec[id].body.expr().map(|body| self.digest(body));
            let is_harmless = has_no_value(&spec[id])
                || original.is_some()
                    && original == self.meaning(&self.replacements[&target], place);
            let report = Diagnostic::error(message).at(entry.span).help(self.advice(entry, id));
            let report = report.label(place, "this is still the original");
            reports.push(if is_harmless {
                report.into_warning(WarningCode::IgnoredEntry)
            } else {
                report
            });
        }
        reports
    }

    /// How to write `entry` so that it replaces `id` within its own module.
    fn advice(&self, entry: &Constant, id: DefinitionId) -> String {
        let (spec, sources) = (self.spec(), &self.loader.library.reader.sources);
        let (name, module) = (&spec[id].name, &spec[spec[id].module].name);
        let point = entry.arguments.iter().map(|it| sources.text(it.span)).join(", ");
        let point = if point.is_empty() { point } else { format!("({point})") };
        let right = match &entry.binding {
            Binding::Value(value) => format!("= [{module}] {}", sources.text(value.span)),
            Binding::Replacement(other) => format!("<-[{module}] {other}"),
        };
        format!("to replace it within `{module}`, write `{name}{point} {right}`")
    }

    /// Whether it stands at the top level of one of the user's modules.
    fn is_nameable(&self, id: DefinitionId) -> bool {
        let definition = &self.spec()[id];
        definition.scope == Scope::Module
            && self.spec()[definition.module].origin == ModuleOrigin::User
    }
}

/// `CHOOSE x : P` fails if it is evaluated, so a run that still uses it proves nothing false.
fn has_no_value(definition: &Definition) -> bool {
    matches!(definition.body.expr().map(|body| &body.kind),
        Some(ExprKind::Bind { bounds, .. }) if bounds.iter().all(|bound| bound.set.is_none()))
}

/// `n3` belongs with `n1` and `n2`, though no set may have it now.
fn stem(name: &str) -> &str {
    name.trim_end_matches(|it: char| it.is_ascii_digit())
}

impl Uses {
    /// Follows `pending` up to further instances, and up to replacements, which are of the root.
    fn of(dependencies: Dependencies, wrappers: &Wrappers, mut pending: Vec<DefinitionId>) -> Self {
        let (mut uses, mut seen) = (Self::default(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            if dependencies.is_replaced(id) || !seen.insert(id) {
                continue;
            }
            let mut text = dependencies.text_of(Dependency::Definition(id));
            if let Some((instance, inner)) = entered_by(dependencies, id) {
                let entered = uses.entered.entry(instance).or_default();
                text = match entered[..] {
                    [] => dependencies.text_of(Dependency::Instance(instance)),
                    _ => Vec::new(),
                };
                entered.push(inner);
            } else if let Some(&(_, inner)) = wrappers.get(&id) {
                pending.push(inner);
                continue;
            }
            for expr in text.into_iter().flat_map(Expr::descendants) {
                if let Some(Operator::Definition(used)) = expr.operator() {
                    pending.push(used);
                    if !dependencies.is_replaced(used) {
                        uses.places.entry(used).or_insert(expr.span);
                    }
                }
            }
        }
        uses
    }
}

/// The instance under whose substitutions a definition applies another, and that other.
fn entered_by(dependencies: Dependencies, id: DefinitionId) -> Option<(InstanceId, DefinitionId)> {
    let Body::Expr(body) = &dependencies.spec[id].body else { return None };
    let ExprKind::Instantiated(instance, call) = &body.kind else { return None };
    let Some(Operator::Definition(inner)) = call.operator() else { return None };
    Some((*instance, inner))
}

/// Whether it has the form `a = a`.
fn names_itself(entry: &Constant) -> bool {
    let Binding::Value(value) = &entry.binding else { return false };
    entry.module.is_none()
        && entry.arguments.is_empty()
        && matches!(&value.kind, Syntax::ModelValue(name) if *name == entry.name.text)
}

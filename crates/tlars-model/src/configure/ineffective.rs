//! Warnings for entries under `CONSTANT` that do less than they seem to.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use tlars_syntax::{
    Diagnostic, Span,
    config::{Binding, Constant, ValueKind},
    nearest,
};

use super::Configurer;
use crate::{
    Body, DefinitionId, Expr, ExprKind, InstanceId, Level, Model, ModuleId, ModuleOrigin, Operator,
    Replacement, Scope,
    dependencies::{Dependencies, Node},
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
        let wrappers = self.workspace.resolver.wrappers();
        let is_wrapper =
            |it: &Operator| matches!(it, Operator::Definition(id) if wrappers.contains_key(id));
        if self.ignored.is_empty() && !self.entries.keys().any(is_wrapper) {
            return;
        }
        let dependencies = self.dependencies();
        let formulas = model.formulas().map(|formula| &formula.expr);
        let used = dependencies.in_order(dependencies.within(formulas));
        let used = used.into_iter().filter_map(|node| match node {
            Node::Definition(id) if !dependencies.is_replaced(id) => Some(id),
            _ => None,
        });
        let used: Vec<DefinitionId> = used.collect();
        let warnings = [self.ignored_entries(&used), self.shallow_entries(&used, &wrappers)];
        warnings.into_iter().flatten().for_each(|warning| self.warn(warning));
    }

    /// The report for an entry whose name `module` lacks.
    pub(super) fn unknown_target(
        &self,
        report: fn(String) -> Diagnostic,
        entry: &Constant,
        module: ModuleId,
    ) -> Diagnostic {
        let unknown = self.unknown(report, module, &entry.name);
        let mut all = (0..self.spec().definitions.len() as u32).map(DefinitionId);
        match all.find(|&id| *self.spec()[id].name == *entry.name.as_str() && self.is_nameable(id))
        {
            Some(id) => Diagnostic { help: None, ..unknown }.help(self.advice(entry, id)),
            None => unknown,
        }
    }

    fn ignored_entries(&self, used: &[DefinitionId]) -> Vec<Diagnostic> {
        let spec = self.spec();
        let used = used.iter().filter(|&&id| self.is_nameable(id)).map(|&id| &spec[id]);
        let defined: FxHashSet<&str> = used.clone().map(|it| &*it.name).collect();
        let constant = used.filter(|it| it.level == Level::Constant && it.parameters.is_empty());
        let declared = self.workspace.resolver.declared_in(self.workspace.root).iter();
        let open = declared.filter(|it| {
            matches!(it, Operator::Constant(_)) && !self.replacements.contains_key(*it)
        });
        let settable: Vec<&str> =
            open.map(|&it| spec.name(it)).chain(constant.map(|it| &*it.name)).collect();
        let given = self.given_model_values();
        // `a = a` is the custom for declaring a model value, unless it was meant for another name.
        let is_declaration = |entry: &Constant| {
            let name = entry.name.as_str();
            names_itself(entry)
                && !defined.contains(name)
                && (given.contains(stem(name)) || nearest(name, settable.iter().copied()).is_none())
        };
        let warning = |&(entry, module): &(&Constant, ModuleId)| {
            self.unknown_target(Diagnostic::warning, entry, module).help("this entry is ignored")
        };
        self.ignored.iter().filter(|(entry, _)| !is_declaration(entry)).map(warning).collect()
    }

    /// The stems of the model values in the entries that do take effect.
    fn given_model_values(&self) -> FxHashSet<&str> {
        let values = self.replacements.values().flat_map(|replacement| match replacement {
            Replacement::Value(value) => vec![value],
            Replacement::Points(points) => {
                points.iter().flat_map(|(point, value)| point.iter().chain([value])).collect()
            }
            Replacement::Operator(_) => Vec::new(),
        });
        let name = |expr: &Expr| match expr.kind {
            ExprKind::ModelValue(symbol) => Some(stem(&self.spec()[symbol])),
            _ => None,
        };
        values.flat_map(Expr::descendants).filter_map(name).collect()
    }

    /// Warns of entries that replace a name outside an instance, while the original is used within.
    fn shallow_entries(&self, used: &[DefinitionId], wrappers: &Wrappers) -> Vec<Diagnostic> {
        let (dependencies, spec) = (self.dependencies(), self.spec());
        let mut uses = FxHashMap::default();
        uses.insert(Vec::new(), Uses::of(dependencies, wrappers, used.to_vec()));
        let mut warnings = Vec::new();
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
            let warning = Diagnostic::warning(message).at(entry.span).help(self.advice(entry, id));
            warnings.push(warning.label(place, "this is still the original"));
        }
        warnings
    }

    /// How to write `entry` so that it replaces `id` within its own module.
    fn advice(&self, entry: &Constant, id: DefinitionId) -> String {
        let (spec, sources) = (self.spec(), &self.workspace.library.reader.sources);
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
            let mut text = dependencies.text_of(Node::Definition(id));
            if let Some((instance, inner)) = entered_by(dependencies, id) {
                let entered = uses.entered.entry(instance).or_default();
                text = match entered[..] {
                    [] => dependencies.text_of(Node::Instance(instance)),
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
        && matches!(&value.kind, ValueKind::ModelValue(name) if *name == entry.name.text)
}

//! Watching for what has a meaning, but hardly the one intended. Each place is reported once.

use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use tlars_model::{ExprKind, Model, Replacement, Symbol};
use tlars_operators::{Brief, Error, ErrorKind, Result};
use tlars_syntax::{Diagnostic, Span, WarningCode};
use tlars_value::{Store, Value, View};

use crate::ir::FOLDING_FUEL;
use crate::runtime::Machine;

/// How far into two values a string and its model value are looked for.
const MAX_DEPTH: usize = 4;

/// Each string that is spelt like a model value leads to it, and the other way round.
type Twins = FxHashMap<Value, Value>;

pub(crate) struct Slips {
    places: IndexMap<Span, Arc<OnceLock<Diagnostic>>>,
    twins: Arc<Twins>,
}

/// A place that may get a warning.
pub(super) struct Watch {
    span: Span,
    warning: Arc<OnceLock<Diagnostic>>,
    twins: Arc<Twins>,
}

impl Slips {
    pub(super) fn new(model: &Model, store: &Store) -> Self {
        let twins = spelt_both_ways(model).into_iter().flat_map(|symbol| {
            let text = &model.spec[symbol];
            let (string, model_value) = (store.string(text), store.model_value(text));
            [(string, model_value), (model_value, string)]
        });
        Self { places: IndexMap::new(), twins: Arc::new(twins.collect()) }
    }

    pub(super) fn watch(&mut self, span: Option<Span>) -> Option<Watch> {
        let warning = self.places.entry(span?).or_default().clone();
        Some(Watch { span: span?, warning, twins: self.twins.clone() })
    }

    /// There is none, and so no cost, unless the model has a string to confuse.
    pub(super) fn watch_comparison(&mut self, span: Option<Span>) -> Option<Watch> {
        if self.watches_comparisons() { self.watch(span) } else { None }
    }

    pub(super) fn watches_comparisons(&self) -> bool {
        !self.twins.is_empty()
    }

    /// What has been seen so far, in the order of the text.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let mut places: Vec<_> = self.places.iter().collect();
        places.sort_by_key(|place| place.0);
        places.into_iter().filter_map(|place| place.1.get().cloned()).collect()
    }
}

impl Watch {
    /// Only folding has a limit on its fuel. It fails here, as the search may never get this far.
    #[cold]
    pub(super) fn outside_domain(
        &self,
        machine: &mut Machine,
        function: Value,
        key: Value,
    ) -> Result<()> {
        if machine.fuel <= FOLDING_FUEL {
            return Err(Error::of_kind(ErrorKind::Exhausted, "this is left for the search"));
        } else if self.has_warned() {
            return Ok(());
        }
        let Ok(domain) = machine.domain(function) else { return Ok(()) };
        let keys = domain.as_set().map_or(&[][..], |keys| keys.elements());
        let fields = keys.iter().filter_map(|field| field.as_str());
        let similar = key.as_str().and_then(|name| tlars_syntax::nearest(name, fields));
        let help = machine.namesake_hint(domain, key).unwrap_or_else(|| match similar {
            Some(field) => format!("did you mean {field}?"),
            None => "EXCEPT cannot add a point; to add one, write `(key :> value) @@ f`".to_owned(),
        });
        let (key, domain) = (Brief(key), Brief(domain));
        let warning = Diagnostic::warning(
            WarningCode::ExceptOutsideDomain,
            format!("{key} is not in the domain, so EXCEPT changes nothing"),
        );
        _ = self
            .warning
            .set(warning.label(self.span, format!("the domain is {domain}")).help(help));
        Ok(())
    }

    #[inline(never)]
    pub(super) fn equality(&self, left: Value, right: Value) {
        if !self.has_warned() {
            self.report(self.confused(left, right, MAX_DEPTH));
        }
    }

    #[inline(never)]
    pub(super) fn membership(&self, element: Value, set: Value) {
        if !self.has_warned() {
            self.report(self.confused_member(element, set, MAX_DEPTH));
        }
    }

    /// The atom in `left` whose twin stands in the same place in `right`.
    fn confused(&self, left: Value, right: Value, depth: usize) -> Option<Value> {
        let depth = depth.checked_sub(1).filter(|_| left != right)?;
        match (left.view(), right.view()) {
            (View::Set(elements), View::Set(_)) => {
                elements.iter().find_map(|&element| self.confused_member(element, right, depth))
            }
            (View::Function(left), View::Function(right))
                if left.has_same_domain_as(right) == Ok(true) =>
            {
                let mut pairs = left.values().iter().zip(right.values());
                pairs.find_map(|(&left, &right)| self.confused(left, right, depth))
            }
            _ => (self.twins.get(&left) == Some(&right)).then_some(left),
        }
    }

    /// Only an atom is looked for in a large set, so that watching stays as quick as the test.
    fn confused_member(&self, element: Value, set: Value, depth: usize) -> Option<Value> {
        const SMALL_SET: usize = 8;
        let set = set.as_set().filter(|set| !set.value().is_lazy() && !element.is_lazy())?;
        let is_confused = match self.twins.get(&element) {
            Some(&twin) => (set.contains(twin) == Ok(true)).then_some(element),
            None if set.len() > SMALL_SET => None,
            None => set.iter().find_map(|&member| self.confused(element, member, depth)),
        };
        is_confused.filter(|_| set.contains(element) != Ok(true))
    }

    fn report(&self, confused: Option<Value>) {
        let Some(View::String(name) | View::ModelValue(name)) = confused.map(Value::view) else {
            return;
        };
        let message = format!("the string {name:?} is compared with the model value {name}");
        let warning = Diagnostic::warning(WarningCode::StringForModelValue, message)
            .label(self.span, "they are never equal")
            .help(format!(
                "to name the model value, declare `CONSTANT {name}` and put `{name} = {name}` in \
                 the .cfg; or use the string in the .cfg too"
            ));
        _ = self.warning.set(warning);
    }

    fn has_warned(&self) -> bool {
        self.warning.get().is_some()
    }
}

/// The names that the configuration makes model values, and that are written as strings too.
fn spelt_both_ways(model: &Model) -> IndexSet<Symbol> {
    let given = model.replacements.values().flat_map(Replacement::values);
    let all = model.formulas().map(|formula| &formula.expr).chain(given);
    let (mut strings, mut model_values) = (IndexSet::new(), IndexSet::new());
    let mut fields = FxHashSet::default();
    for expr in model.dependencies().exprs_from(all) {
        match &expr.kind {
            // The name of a field is never compared.
            ExprKind::Index { index, .. } => _ = fields.insert(index.span),
            ExprKind::String(symbol) if !fields.contains(&expr.span) => _ = strings.insert(*symbol),
            ExprKind::ModelValue(symbol) => _ = model_values.insert(*symbol),
            _ => {}
        }
    }
    &strings & &model_values
}

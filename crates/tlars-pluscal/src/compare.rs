//! Decides where a module's definitions do not mean what the algorithm's translation does.

mod normal;

use std::collections::{HashMap, HashSet, VecDeque};

use tlars_syntax::ast::{Definition, FactKind, Module, Unit};
use tlars_syntax::shape::Shape;
use tlars_syntax::{Span, parse_apart};

use normal::{Normaliser, Prints};

/// How the message of an `assert` starts. The rest is a line and a column.
pub(crate) const ASSERTION_MESSAGE: &str = "Failure of assertion at";

pub(crate) const HEADER: &str = "---- MODULE Translation ----\n";

/// How a module differs from the translation of its algorithm.
#[derive(Debug, Clone, Default)]
pub struct Comparison {
    pub differences: Vec<Difference>,
    /// Whether the module has all the translation's definitions and declarations, in their order.
    pub is_complete: bool,
}

/// A definition of the module that is not the algorithm's.
#[derive(Debug, Clone)]
pub struct Difference {
    pub name: tlars_syntax::ast::Name,
    /// From its name to its end.
    pub span: Span,
    pub change: Change,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Meaning,
    /// The action has one of the [faulty calls](crate::Translation::faulty_calls).
    TailCall,
    /// `Spec` has fairness that the algorithm does not ask for. Either it was written with a
    /// command-line option of the reference translator, such as `-wf`, or a `fair` was removed
    /// since: the text cannot tell which.
    MoreFairness,
    /// `Spec` only lacks some fairness.
    LessFairness,
    /// It takes the same steps, and prints something else.
    Printing,
}

/// What a module is compared with.
#[derive(Debug, Clone, Default)]
pub(crate) struct TargetText {
    pub text: String,
    /// The definitions between the module's markers that a translator wrote.
    pub translated: HashSet<String>,
    pub faulty_actions: HashSet<String>,
}

impl TargetText {
    pub(crate) fn compare(&self, module: &Module) -> Comparison {
        let expected = parse(&self.text);
        let wanted = expected.as_ref().map_or(Vec::new(), units);
        let found = units(module);
        let mut normal = Normaliser::default();
        let mut outline = |units: &[&Unit]| -> Vec<Shape> {
            let needed = units.iter().filter(|unit| !unit.definition().is_some_and(is_optional));
            needed.map(|unit| normal.outline(unit)).collect()
        };
        let (wanted_outline, found_outline) = (outline(&wanted), outline(&found));
        let mut rest = found_outline.iter();
        let is_complete =
            expected.is_some() && wanted_outline.iter().all(|unit| rest.any(|it| it == unit));
        // No definition shows that an `ASSUME` or `INSTANCE` of the `define` block has changed.
        let is_unfounded = wanted.iter().any(|unit| {
            (matches!(unit, Unit::Instance(..))
                || matches!(unit, Unit::Fact(it) if it.kind != FactKind::Theorem))
                && !found_outline.contains(&normal.outline(unit))
        });

        let (wanted, found_by_name) = (by_name(&wanted), by_name(&found));
        let difference = |own: &Definition| {
            let name = own.name.as_str();
            let change = match wanted.get(name) {
                _ if is_optional(own) && !self.translated.contains(name) => None,
                None => self.translated.contains(name).then_some(Change::Meaning),
                Some(_) if is_unfounded => Some(Change::Meaning),
                Some(_) if self.faulty_actions.contains(name) => Some(Change::TailCall),
                Some(other) => change(&mut normal, [(own, &found_by_name), (other, &wanted)]),
            };
            Some(Difference { name: own.name.clone(), span: own.span(), change: change? })
        };
        let differences = found.iter().copied().filter_map(Unit::definition).filter_map(difference);
        Comparison { differences: differences.collect(), is_complete }
    }
}

type Definitions<'a> = HashMap<&'a str, &'a Definition>;

/// Takes the module's definition and the expected one, each with those around it.
fn change(normal: &mut Normaliser, pair: [(&Definition, &Definitions); 2]) -> Option<Change> {
    let variables = pair[1].1.get("vars").map_or(Vec::new(), |vars| normal.variables(vars));
    let mut both = |prints| {
        pair.map(|(it, all)| normal.definition(it, all.get("Terminating").copied(), prints))
    };
    let [own, expected] = both(Prints::Count);
    if own == expected {
        return None;
    }
    let [own, expected] = both(Prints::Ignored(&variables));
    if own == expected {
        Some(Change::Printing)
    } else if pair[0].0.name.as_str() == "Spec" {
        Some(normal.change_of_spec(own, expected))
    } else {
        Some(Change::Meaning)
    }
}

/// Parses units that stand in no module.
pub(crate) fn parse(units: &str) -> Option<Module> {
    parse_apart(&as_module(units))?.into_iter().next()
}

pub(crate) fn as_module(units: &str) -> String {
    format!("{HEADER}{units}\n====")
}

/// Those of the outermost module that defines `Next`, since a nested one may hold the algorithm.
fn units(module: &Module) -> Vec<&Unit> {
    let mut modules = VecDeque::from([module]);
    while let Some(Module { units, .. }) = modules.pop_front() {
        if units.iter().filter_map(Unit::definition).any(|it| it.name.as_str() == "Next") {
            return units.iter().collect();
        }
        modules.extend(units.iter().filter_map(|unit| match unit {
            Unit::Module(inner) => Some(inner),
            _ => None,
        }));
    }
    module.units.iter().collect()
}

fn by_name<'a>(units: &[&'a Unit]) -> Definitions<'a> {
    units.iter().copied().filter_map(Unit::definition).map(|it| (it.name.as_str(), it)).collect()
}

/// Old versions of the reference translator leave these names to the user.
fn is_optional(definition: &Definition) -> bool {
    matches!(definition.name.as_str(), "Terminating" | "Termination")
}

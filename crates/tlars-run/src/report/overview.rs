//! What was checked, and of which model.

use itertools::Itertools;
use tlars_eval::{Label, Program};
use tlars_model::{Expr, Formula, Model, Operator, Replacement};
use tlars_syntax::Sources;

#[derive(Debug, Default)]
pub struct Overview {
    pub initial_predicate: Option<Label>,
    /// Each name that the configuration sets, and what follows it: `= {r1, r2}` or `<- Small`.
    pub constants: Vec<(Box<str>, String)>,
    pub requirements: Vec<(RequirementKind, Box<str>)>,
    pub checks_deadlock: bool,
    /// The names of the constraints, on states and on steps.
    pub constraints: Vec<Box<str>>,
    /// Absent unless it is in use.
    pub symmetry: Option<Box<str>>,
    pub view: Option<Box<str>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum RequirementKind {
    Assumption,
    Invariant,
    Property,
    Possibility,
    Postcondition,
}

pub(crate) fn overview(model: &Model, program: &Program, sources: &Sources) -> Overview {
    use RequirementKind as Kind;
    let named = |kind, name: &str| (kind, Box::from(name));
    let formulas = |kind, all: &[Formula]| all.iter().map(|it| named(kind, &it.name)).collect_vec();
    let is_property = |label: &&Label| model.properties.iter().any(|it| *it.name == *label.name);
    let invariants = program.invariants().iter().filter(|label| !is_property(label));
    let requirements = [
        formulas(Kind::Assumption, &model.assumptions),
        invariants.map(|label| named(Kind::Invariant, &label.name)).collect(),
        formulas(Kind::Property, &model.properties),
        formulas(Kind::Possibility, &model.possibilities),
        formulas(Kind::Postcondition, &model.postconditions),
    ];
    let name_if = |formula: &Option<Formula>, is_used: bool| {
        formula.as_ref().filter(|_| is_used).map(|it| it.name.clone())
    };
    let bounds = model.constraints.iter().chain(&model.action_constraints);
    Overview {
        initial_predicate: program.initial_predicate().cloned(),
        constants: constants(model, sources),
        requirements: requirements.concat(),
        checks_deadlock: program.settings().check_deadlock,
        constraints: bounds.map(|formula| formula.name.clone()).collect(),
        symmetry: name_if(&model.symmetry, program.uses_symmetry()),
        view: name_if(&model.view, program.settings().use_view),
    }
}

fn constants(model: &Model, sources: &Sources) -> Vec<(Box<str>, String)> {
    let text = |expr: &Expr| sources.text(expr.span).split_whitespace().join(" ");
    let constant = |(&operator, replacement): (&Operator, &Replacement)| {
        let setting = match replacement {
            Replacement::Value(value) => format!("= {}", text(value)),
            Replacement::Operator(other) => format!("<- {}", model.spec.name(*other)),
            Replacement::Points(points) => {
                let point = |(at, value): &(Vec<_>, _)| {
                    format!("({}) = {}", at.iter().map(text).join(", "), text(value))
                };
                points.iter().map(point).join(", ")
            }
        };
        (model.spec.name(operator).into(), setting)
    };
    model.replacements.iter().map(constant).collect()
}

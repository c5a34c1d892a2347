//! What a model says of itself: its constants, and what it has checked.

use itertools::Itertools;
use tlars_eval::{Label, Program};
use tlars_model::{Expr, Formula, Model, Operator, Replacement};
use tlars_syntax::Sources;

use crate::report::{Overview, Requirement, RequirementKind};

pub(super) fn of(model: &Model, program: &Program, sources: &Sources) -> Overview {
    use RequirementKind as Kind;
    let named = |kind, name: &str| Requirement { kind, name: name.into() };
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

//! What to do about a behavior that owes its violation to missing fairness.

use itertools::Itertools;
use tlars_model::{
    Behavior, Definition, Expr, ExprKind, Level, Model, ModuleOrigin, Operator, Primitive,
};

pub(super) fn fairness_hint(model: &Model, has_none: bool) -> Option<String> {
    let processes = model.algorithm.iter().flat_map(|algorithm| &algorithm.processes);
    let (fair, unfair): (Vec<_>, Vec<_>) = processes.partition(|process| process.is_fair);
    if !has_none {
        let names = unfair.iter().map(|process| &process.name).join(", ");
        return (!fair.is_empty() && !unfair.is_empty()).then(|| {
            format!(
                "{names} may stop for ever at any point; if that is not meant, write `fair process`"
            )
        });
    }
    Some(match (fair_specification(model), &model.behavior) {
        (Some(Definition { name, .. }), Behavior::InitNext { .. }) => format!(
            "INIT and NEXT leave out the fairness in {name}, so the behavior may stop in any \
             state: write `SPECIFICATION {name}` in the .cfg in their place"
        ),
        (Some(Definition { name, .. }), _) => format!(
            "this specification has no fairness, so it may stop in any state; {name} has some: \
             write `SPECIFICATION {name}` in the .cfg"
        ),
        _ if !unfair.is_empty() => "a process may stop for ever at any point unless it is fair: \
                                    write `fair process` in place of `process`"
            .to_owned(),
        _ if model.algorithm.is_some() => "an algorithm may stop for ever at any point unless it \
                                           is fair: write `--fair algorithm`"
            .to_owned(),
        (None, Behavior::InitNext { .. }) => "INIT and NEXT have no fairness, so the behavior may \
             stop in any state: define `Spec == Init /\\ [][Next]_vars /\\ WF_vars(Next)`, and name \
             it as the SPECIFICATION in their place"
            .to_owned(),
        _ => "the specification has no fairness condition, such as WF_vars(Next), so it may stop \
              in any state"
            .to_owned(),
    })
}

/// A definition of the user's that has both a next-state relation and fairness, and is no property.
fn fair_specification(model: &Model) -> Option<&Definition> {
    use Primitive as P;
    let spec = &model.spec;
    let is_own =
        |it: &Definition| spec[it.module].origin == ModuleOrigin::User && !it.name.contains('!');
    let is_instantiated = |it: &Definition| {
        let mut variables =
            spec.variables.iter().zip(0..).filter(|(own, _)| own.module == it.module);
        variables.any(|(_, index)| model.variables.iter().all(|id| id.0 != index))
    };
    spec.definitions.iter().find(|it| {
        let has =
            |wanted: &[P]| it.body.expr().is_some_and(|body| has_conjunct(model, body, wanted, 8));
        it.level == Level::Temporal
            && it.parameters.is_empty()
            && is_own(it)
            && !is_instantiated(it)
            && model.properties.iter().all(|property| property.name != it.name)
            && has(&[P::ActionOrStutter])
            && has(&[P::WeakFairness, P::StrongFairness])
    })
}

/// Looks through conjunctions, quantifiers, `[]` and a few levels of definitions.
fn has_conjunct(model: &Model, formula: &Expr, wanted: &[Primitive], depth: usize) -> bool {
    let has = |part| depth > 0 && has_conjunct(model, part, wanted, depth - 1);
    match &formula.kind {
        ExprKind::And(parts) | ExprKind::Apply(Operator::Primitive(Primitive::Always), parts) => {
            parts.iter().any(has)
        }
        ExprKind::Bind { body, .. } => has(body),
        ExprKind::Apply(Operator::Primitive(primitive), _) => wanted.contains(primitive),
        ExprKind::Apply(Operator::Definition(id), _)
            if model.spec[*id].level == Level::Temporal =>
        {
            model.spec[*id].body.expr().is_some_and(has)
        }
        _ => false,
    }
}

//! What to do about a behavior that owes its violation to missing fairness.

use std::collections::HashSet;

use itertools::Itertools;
use tlars_model::{
    Algorithm, Behavior, Definition, DefinitionId, Expr, ExprKind, Level, Model, ModuleOrigin,
    Operator, Primitive,
};

use crate::explain::definition_of;

/// How many other names of one formula are followed, since they may form a cycle.
const MOST_NAMES: usize = 8;

/// The conjuncts of a temporal formula.
#[derive(Default)]
struct Conjuncts<'a> {
    /// Those of the initial predicates that have a name.
    initial: HashSet<DefinitionId>,
    next: Vec<&'a Expr>,
    fair_actions: Vec<&'a Expr>,
}

pub fn fairness_hint(model: &Model, has_none: bool) -> Option<String> {
    if !has_none {
        return exempt_from_fairness(model.algorithm.as_ref()?);
    }
    // `whole` is what the specification is called, or else how it would be written.
    let (own, whole, is_init_next) = match &model.behavior {
        Behavior::None => return None,
        Behavior::Specification(it) => (Conjuncts::of(model, &it.expr), it.name.to_string(), false),
        Behavior::InitNext { init, next } => {
            let initial = named(model, &init.expr).into_iter().collect();
            let whole = format!("{} /\\ [][{}]_{}", init.name, next.name, subscript(model));
            (Conjuncts { initial, next: vec![&next.expr], ..Conjuncts::default() }, whole, true)
        }
    };
    let (lack, place) = match is_init_next {
        true => ("INIT and NEXT have no fairness", " in their place"),
        false => ("this specification has no fairness", ""),
    };
    let select = |name: &str| format!("write `SPECIFICATION {name}` in the .cfg{place}");
    let formulas = temporal_definitions(model);
    let alike = formulas.iter().filter(|it| it.1.initial == own.initial);
    let (unfair, fair): (Vec<_>, Vec<_>) = alike
        .filter(|it| it.1.steps_like(model, &own))
        .partition(|it| it.1.fair_actions.is_empty());
    let is_translation = unfair.iter().any(|it| it.0 == "Spec");
    let advice = match (fair.first(), &model.algorithm) {
        (Some((name, _)), _) => format!("{name} has some: {}", select(name)),
        (None, Some(algorithm)) if is_translation => {
            let edit = match algorithm.processes.is_empty() {
                true => "write `--fair algorithm`",
                false => "write `fair process` in place of `process`",
            };
            if is_init_next { format!("{edit}, and {}", select("Spec")) } else { edit.to_owned() }
        }
        (None, _) => {
            let base = unfair.first().filter(|_| is_init_next).map_or(&*whole, |it| it.0);
            let next = own.next.first().and_then(|it| named(model, it));
            let next = next.map_or("...", |id| &model.spec[id].name);
            let fairness = match formulas.iter().find(|it| it.1.is_fairness_for(model, &own)) {
                Some((name, _)) => (*name).to_owned(),
                None => format!("WF_{}({next})", subscript(model)),
            };
            let name = unused_name(model);
            format!("define `{name} == {base} /\\ {fairness}`, and {}", select(&name))
        }
    };
    Some(format!("{lack}, so the behavior may stop in any state; {advice}"))
}

/// The processes and labels that an otherwise fair algorithm may stop at.
fn exempt_from_fairness(algorithm: &Algorithm) -> Option<String> {
    let (fair, unfair): (Vec<_>, Vec<_>) = algorithm.processes.iter().partition(|it| it.is_fair);
    let names = unfair.iter().map(|process| &process.name).join(", ");
    let processes = (!fair.is_empty() && !unfair.is_empty()).then(|| {
        format!(
            "{names} may stop for ever at any point; if that is not meant, write `fair process`"
        )
    });
    let labels = fair.iter().filter(|it| !it.unfair_labels.is_empty()).map(|process| {
        let (name, labels) = (&process.name, process.unfair_labels.join(", "));
        format!("{name} may stop for ever at {labels}; if that is not meant, write `:` for `:-`")
    });
    Some(processes.into_iter().chain(labels).join(". ")).filter(|hint| !hint.is_empty())
}

/// Those of the user's that the configuration could name, but for its properties.
fn temporal_definitions(model: &Model) -> Vec<(&str, Conjuncts<'_>)> {
    let spec = &model.spec;
    let is_instantiated = |it: &Definition| {
        let mut variables =
            spec.variables.iter().zip(0..).filter(|(own, _)| own.module == it.module);
        variables.any(|(_, index)| model.variables.iter().all(|id| id.0 != index))
    };
    let fitting = spec.definitions.iter().filter(|it| {
        it.level == Level::Temporal
            && it.parameters.is_empty()
            && spec[it.module].origin == ModuleOrigin::User
            && !it.name.contains('!')
            && !is_instantiated(it)
            && model.properties.iter().all(|property| property.name != it.name)
    });
    fitting.filter_map(|it| Some((&*it.name, Conjuncts::of(model, it.body.expr()?)))).collect()
}

impl<'a> Conjuncts<'a> {
    /// Looks through conjunctions, quantifiers, `[]` and definitions.
    fn of(model: &'a Model, formula: &'a Expr) -> Self {
        use Primitive as P;
        let (mut parts, mut pending) = (Self::default(), vec![formula]);
        let mut entered = HashSet::new();
        while let Some(formula) = pending.pop() {
            match &formula.kind {
                ExprKind::And(all) | ExprKind::Apply(Operator::Primitive(P::Always), all) => {
                    pending.extend(all)
                }
                ExprKind::Bind { body, .. } => pending.push(body),
                ExprKind::Apply(Operator::Primitive(primitive), arguments) => match primitive {
                    P::ActionOrStutter => parts.next.extend(arguments.first()),
                    P::WeakFairness | P::StrongFairness => {
                        parts.fair_actions.extend(arguments.first())
                    }
                    _ => {}
                },
                ExprKind::Apply(Operator::Definition(id), _) => match &model.spec[*id] {
                    it if it.level == Level::Temporal => {
                        pending.extend(it.body.expr().filter(|_| entered.insert(id)))
                    }
                    _ => parts.initial.extend(named(model, formula)),
                },
                _ => {}
            }
        }
        parts
    }

    fn steps_like(&self, model: &Model, other: &Self) -> bool {
        let identity = |it: &&Expr| named(model, it).ok_or(it.span);
        !self.next.is_empty() && self.next.iter().map(identity).eq(other.next.iter().map(identity))
    }

    /// Whether this is nothing but fairness, of actions that the other's steps are made of.
    fn is_fairness_for(&self, model: &Model, other: &Self) -> bool {
        self.next.is_empty()
            && self.initial.is_empty()
            && !actions_in(model, &self.fair_actions).is_disjoint(&actions_in(model, &other.next))
    }
}

/// The definition that a formula names, past those that only give it another name.
fn named(model: &Model, formula: &Expr) -> Option<DefinitionId> {
    let own = |formula: &Expr| match &formula.kind {
        ExprKind::Apply(Operator::Definition(id), arguments) if arguments.is_empty() => Some(*id),
        _ => None,
    };
    std::iter::successors(own(formula), |&id| own(model.spec[id].body.expr()?))
        .take(MOST_NAMES)
        .last()
}

fn actions_in<'a>(model: &'a Model, formulas: &[&'a Expr]) -> HashSet<DefinitionId> {
    let used = model.dependencies().exprs_from(formulas.iter().copied());
    let definitions = used.filter_map(|expr| definition_of(model, expr));
    definitions.filter(|&id| model.spec[id].level == Level::Action).collect()
}

fn subscript(model: &Model) -> String {
    match &model.variables[..] {
        _ if is_defined(model, "vars") => "vars".to_owned(),
        &[only] => model.spec[only].name.to_string(),
        all => format!("<<{}>>", all.iter().map(|&id| &model.spec[id].name).join(", ")),
    }
}

fn unused_name(model: &Model) -> String {
    let mut name = "Spec".to_owned();
    while is_defined(model, &name) {
        name.insert_str(0, "Fair");
    }
    name
}

fn is_defined(model: &Model, name: &str) -> bool {
    model.spec.definitions.iter().any(|it| *it.name == *name)
}

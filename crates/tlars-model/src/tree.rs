//! Ways through a syntax tree that do not depend on what its names mean.

use tlars_syntax::{
    ast::{
        AssumeProve, Bound, Definition, DefinitionKind, Expr, ExprKind, Hypothesis, Instance, Key,
        Module, SelectorKind, Statement, Unit, Visibility,
    },
    with_stack,
};

type Visit<'v, 'a> = &'v mut dyn FnMut(&'a Expr);

pub(crate) fn exported_definitions(module: &Module) -> impl Iterator<Item = &Definition> {
    module.units.iter().filter_map(|unit| match unit {
        Unit::Definition(Visibility::Exported, definition) => Some(definition),
        _ => None,
    })
}

/// Visits a unit and then those in its `LET`s, at any depth, but not those of a nested module.
pub(crate) fn for_each_unit<'a>(unit: &'a Unit, visit: &mut dyn FnMut(&'a Unit)) {
    fn within<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Unit)) {
        with_stack(|| {
            if let ExprKind::Let { units, .. } = &expr.kind {
                units.iter().for_each(|unit| for_each_unit(unit, visit));
            }
            for_each_child(expr, &mut |child| within(child, visit));
        });
    }
    visit(unit);
    for_each_expression(unit, &mut |expr| within(expr, visit));
}

pub(crate) fn instance_in(unit: &Unit) -> Option<&Instance> {
    match unit {
        Unit::Instance(_, instance)
        | Unit::Definition(_, Definition { kind: DefinitionKind::Instance { instance, .. }, .. }) => {
            Some(instance)
        }
        _ => None,
    }
}

pub(crate) fn domains(bounds: &[Bound]) -> impl Iterator<Item = &Expr> {
    bounds.iter().filter_map(|bound| bound.domain.as_ref())
}

/// Visits the direct subexpressions, which do not include the definitions of a `LET`.
pub(crate) fn for_each_child<'a>(expr: &'a Expr, visit: Visit<'_, 'a>) {
    match &expr.kind {
        ExprKind::Bind { bounds, body, .. } => domains(bounds).chain([&**body]).for_each(visit),
        ExprKind::Apply { arguments: items, .. }
        | ExprKind::Junction { items, .. }
        | ExprKind::Product(items)
        | ExprKind::Set(items)
        | ExprKind::Tuple(items) => items.iter().for_each(visit),
        ExprKind::Path(selectors) => {
            selectors.iter().flat_map(|selector| arguments_of(&selector.kind)).for_each(visit);
        }
        ExprKind::If { condition, then, otherwise } => {
            [&**condition, then, otherwise].into_iter().for_each(visit);
        }
        ExprKind::Case { arms, other } => {
            arms.iter().flat_map(|arm| [&arm.0, &arm.1]).chain(other.as_deref()).for_each(visit);
        }
        ExprKind::Let { body, .. }
        | ExprKind::Lambda { body, .. }
        | ExprKind::Label { body, .. } => visit(body),
        ExprKind::FunctionSet { domain: first, range: second }
        | ExprKind::Subscripted { action: first, subscript: second, .. } => {
            visit(first);
            visit(second);
        }
        ExprKind::Record(fields) | ExprKind::RecordSet(fields) => {
            fields.iter().for_each(|(_, value)| visit(value));
        }
        ExprKind::Access { base, key } => [&**base].into_iter().chain(indices(key)).for_each(visit),
        ExprKind::Except { base, updates } => {
            visit(base);
            for update in updates {
                update.path.iter().flat_map(indices).chain([&update.value]).for_each(&mut *visit);
            }
        }
        _ => {}
    }
}

pub(crate) fn arguments_of(selector: &SelectorKind) -> &[Expr] {
    match selector {
        SelectorKind::Name { arguments, .. } | SelectorKind::Bind(arguments) => arguments,
        _ => &[],
    }
}

fn indices(key: &Key) -> &[Expr] {
    match key {
        Key::Index(indices) => indices,
        Key::Field(_) => &[],
    }
}

fn for_each_expression<'a>(unit: &'a Unit, visit: Visit<'_, 'a>) {
    if let Some(instance) = instance_in(unit) {
        return instance.substitutions.iter().for_each(|(_, value)| visit(value));
    }
    match unit {
        Unit::Definition(_, definition) => match &definition.kind {
            DefinitionKind::Operator { body, .. } => visit(body),
            DefinitionKind::Function { bounds, body } => {
                domains(bounds).chain([body]).for_each(visit);
            }
            DefinitionKind::Instance { .. } => {}
        },
        Unit::Assumption(assumption) => visit(&assumption.body),
        Unit::Theorem(theorem) => for_each_formula(&theorem.statement, visit),
        _ => {}
    }
}

fn for_each_formula<'a>(statement: &'a Statement, visit: Visit<'_, 'a>) {
    match statement {
        Statement::Expr(expr) => visit(expr),
        Statement::AssumeProve(AssumeProve { hypotheses, goal, .. }) => {
            for hypothesis in hypotheses {
                match hypothesis {
                    Hypothesis::Statement(inner) => with_stack(|| for_each_formula(inner, visit)),
                    Hypothesis::New { domain, .. } => domain.iter().for_each(&mut *visit),
                }
            }
            visit(goal);
        }
    }
}

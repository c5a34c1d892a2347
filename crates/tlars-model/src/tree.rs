//! Ways through a syntax tree that do not depend on what its names mean.

use tlars_syntax::{
    ast::{Definition, DefinitionKind, Expr, Instance, Module, Unit, Visibility},
    with_stack,
};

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
            expr.units().iter().for_each(|unit| for_each_unit(unit, visit));
            expr.children().into_iter().for_each(|child| within(child, visit));
        });
    }
    visit(unit);
    unit.expressions().into_iter().for_each(|expr| within(expr, visit));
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

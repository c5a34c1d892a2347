//! Finds the parameters that may be *shifted*: evaluated in another state than the one of the
//! call, because they come to stand under a prime, `ENABLED` or the like. It errs towards more.

use rustc_hash::FxHashSet;
use tlars_model::{Expr, ExprKind, Level, LocalId, Model, Operator};

use super::definitions::Definitions;

struct ShiftFinder<'a> {
    model: &'a Model,
    definitions: &'a mut Definitions,
    shifted: FxHashSet<LocalId>,
    /// Whether some operator that is passed to another shifts a parameter.
    passes_shifter: bool,
}

pub(super) fn shifted_locals(model: &Model, definitions: &mut Definitions) -> FxHashSet<LocalId> {
    let mut finder =
        ShiftFinder { model, definitions, shifted: FxHashSet::default(), passes_shifter: false };
    // What stands for a name of an instantiated module goes wherever that name does.
    let substitutions = model.spec.instances.iter().flat_map(|instance| &instance.substitutions);
    let bodies = model.spec.definitions.iter().filter_map(|it| Some((it.body.expr()?, false)));
    let mut roots: Vec<_> = bodies.chain(substitutions.map(|(_, expr)| (expr, true))).collect();
    roots.extend(model.invariants.iter().map(|invariant| (&invariant.expr, false)));
    loop {
        let before = (finder.shifted.len(), finder.passes_shifter);
        roots.iter().for_each(|&(expr, is_shifted)| finder.scan(expr, is_shifted));
        if before == (finder.shifted.len(), finder.passes_shifter) {
            return finder.shifted;
        }
        // News then travels along a chain in one round, whichever way the chain runs.
        roots.reverse();
    }
}

impl ShiftFinder<'_> {
    fn scan(&mut self, expr: &Expr, is_shifted: bool) {
        let mut pending = vec![(expr, is_shifted)];
        while let Some((expr, is_shifted)) = pending.pop() {
            match expr.kind {
                ExprKind::Apply(operator, ref arguments) => {
                    self.mention(operator, is_shifted);
                    for (position, argument) in arguments.iter().enumerate() {
                        pending.push((argument, is_shifted || self.shifts(operator, position)));
                    }
                }
                ExprKind::Operator(operator) => {
                    self.mention(operator, is_shifted);
                    let mut positions = 0..self.model.spec.arity(operator);
                    self.passes_shifter |= positions.any(|at| self.shifts(operator, at));
                }
                _ => expr.for_each_child(|child| pending.push((child, is_shifted))),
            }
        }
    }

    fn mention(&mut self, operator: Operator, is_shifted: bool) {
        match operator {
            Operator::Local(id) if is_shifted => _ = self.shifted.insert(id),
            Operator::Definition(id) if is_shifted => {
                self.shifted.extend(&self.definitions.get(self.model, id).free_locals);
            }
            _ => {}
        }
    }

    fn shifts(&self, operator: Operator, position: usize) -> bool {
        let is_shifted = |operator| match operator {
            Operator::Definition(id) => {
                self.shifted.contains(&self.model.spec[id].parameters[position])
            }
            Operator::Primitive(primitive) => primitive.level() > Level::Constant,
            _ => self.passes_shifter,
        };
        // A constant of the root module may be one of an instantiated module as well.
        is_shifted(self.model.replaced(operator)) || is_shifted(operator)
    }
}

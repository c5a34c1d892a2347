//! Which variables only ever move one way, as far as the text of the actions shows.

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_model::{
    Binder, Expr, ExprKind, LocalId, Model, ModuleOrigin, Operator, Primitive, Symbol, VariableId,
};

use super::written::{definition_of, operands, primed, variable};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Nowhere,
    /// A number, a set or a sequence grows.
    Up,
    Down,
    ToTruth(bool),
    ToNumber(i64),
    ToString(Symbol),
    Any,
}

impl Way {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nowhere, way) | (way, Self::Nowhere) => way,
            _ if self == other => self,
            _ => Self::Any,
        }
    }
}

/// Empty if something gets a value that is not plainly a variable of the root module.
pub(super) fn variables(model: &Model) -> FxHashSet<VariableId> {
    use Primitive as P;
    let mut ways: FxHashMap<_, _> = model.variables.iter().map(|&it| (it, Way::Nowhere)).collect();
    for expr in model.exprs_used_by(model.behavior.formulas()) {
        if let ExprKind::Apply(Operator::Primitive(it @ (P::Equal | P::In | P::SubsetEq)), sides) =
            &expr.kind
            && let Some(target) = primed(&sides[0])
            && !matches!(target.kind, ExprKind::Index { .. })
        {
            let Some((id, way)) = variable(target).and_then(|id| Some((id, ways.get_mut(&id)?)))
            else {
                return FxHashSet::default();
            };
            let old = Old { model, variable: id, at: None };
            *way =
                way.and(if *it == P::Equal { old.to(&sides[1]) } else { old.to_one_of(&sides[1]) });
        }
        if let Some(id) = definition_of(model, expr)
            && model.spec[model.spec[id].module].origin != ModuleOrigin::BuiltIn
        {
            // The definition may give its parameter any value.
            let passed = operands(expr).iter().filter_map(|it| variable(primed(it)?));
            ways.extend(passed.map(|it| (it, Way::Any)));
        }
    }
    ways.into_iter().filter(|it| it.1 != Way::Any).map(|it| it.0).collect()
}

/// The value that a variable, or a part of it, had before the step.
#[derive(Clone, Copy)]
struct Old<'m> {
    model: &'m Model,
    variable: VariableId,
    /// The `@` of the `EXCEPT` at hand.
    at: Option<LocalId>,
}

impl Old<'_> {
    fn to(self, new: &Expr) -> Way {
        let is_amount = |it: &Expr| matches!(it.kind, ExprKind::Int(0..)) || variable(it).is_some();
        match &new.kind {
            _ if self.is(new) => Way::Nowhere,
            &ExprKind::Bool(it) => Way::ToTruth(it),
            &ExprKind::Int(it) => Way::ToNumber(it),
            &ExprKind::String(it) => Way::ToString(it),
            ExprKind::If(parts) => self.to(&parts[1]).and(self.to(&parts[2])),
            ExprKind::Except { function, clauses } if self.is(function) => {
                let each =
                    clauses.iter().map(|it| Self { at: Some(it.old_value), ..self }.to(&it.value));
                each.fold(Way::Nowhere, Way::and)
            }
            ExprKind::Apply(operator, parts) if parts.first().is_some_and(|it| self.is(it)) => {
                match (operator, self.model.spec.name(*operator), &parts[1..]) {
                    (Operator::Primitive(Primitive::Union), ..) | (_, "Append", _) => Way::Up,
                    (Operator::Primitive(Primitive::Difference), ..) | (_, "Tail", _) => Way::Down,
                    (_, "+", [amount]) if is_amount(amount) => Way::Up,
                    (_, "-", [amount]) if is_amount(amount) => Way::Down,
                    _ => Way::Any,
                }
            }
            _ => Way::Any,
        }
    }

    fn to_one_of(self, set: &Expr) -> Way {
        match &set.kind {
            ExprKind::Set(members) => {
                members.iter().fold(Way::Nowhere, |way, it| way.and(self.to(it)))
            }
            // `{y \in S : y > x}`
            ExprKind::Bind { binder: Binder::Filter, body, .. } => {
                let ExprKind::Apply(operator, sides) = &body.kind else { return Way::Any };
                let is_step = |new: &Expr, old| {
                    matches!(new.kind, ExprKind::Apply(Operator::Local(_), _)) && self.is(old)
                };
                match (self.model.spec.name(*operator), &sides[..]) {
                    (">", [new, old]) | ("<", [old, new]) if is_step(new, old) => Way::Up,
                    ("<", [new, old]) | (">", [old, new]) if is_step(new, old) => Way::Down,
                    _ => Way::Any,
                }
            }
            _ => Way::Any,
        }
    }

    fn is(self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Apply(Operator::Local(id), _) => self.at == Some(*id),
            _ => variable(expr) == Some(self.variable),
        }
    }
}

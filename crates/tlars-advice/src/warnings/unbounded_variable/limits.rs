//! The numbers at which a model's text suggests that growth may stop.
//!
//! Only the behavior and the constraints can stop it, so nothing else is read.

use std::collections::{BTreeSet, HashMap};

use tlars_model::{
    Dependency, Expr, ExprKind, Model, Operator, Primitive, Replacement, VariableId,
};
use tlars_syntax::with_stack;

use crate::explain::primed;

#[derive(Default)]
pub(super) struct Limits {
    /// Among all numbers, and the sizes of all sets.
    pub(super) largest: u64,
    comparisons: Vec<Summary>,
}

/// Of an expression, with all that it names.
#[derive(Clone, Default)]
struct Summary {
    /// The largest number in it, where arithmetic is worked out roughly.
    size: u64,
    variables: BTreeSet<u32>,
    /// Whether it reads a name that may stand for any variable: a parameter, or that of an instance.
    has_local: bool,
    /// Whether it reads a constant of an instance, which may stand for any number.
    has_parameter: bool,
}

struct Reader<'a> {
    model: &'a Model,
    known: HashMap<Dependency, Summary>,
    comparisons: Vec<Summary>,
}

impl Limits {
    pub(super) fn of(model: &Model) -> Self {
        let all =
            model.behavior.formulas().chain(&model.constraints).chain(&model.action_constraints);
        let (uses, all) = (model.dependencies(), all.map(|it| &it.expr).collect::<Vec<_>>());
        let mut reader = Reader { model, known: HashMap::new(), comparisons: Vec::new() };
        for used in uses.in_order(uses.within(all.iter().copied())) {
            let mut summary = reader.all(uses.text_of(used));
            uses.of(used)
                .iter()
                .filter_map(|it| reader.known.get(it))
                .for_each(|it| summary.add(it));
            reader.known.insert(used, summary);
        }
        let largest = reader.all(all).size;
        Self { largest, comparisons: reader.comparisons }
    }

    /// The largest number that it may be compared with.
    pub(super) fn of_variable(&self, variable: VariableId) -> u64 {
        let is_about = |it: &&Summary| it.has_local || it.variables.contains(&variable.0);
        let size = |it: &Summary| if it.has_parameter { self.largest } else { it.size };
        self.comparisons.iter().filter(is_about).map(size).max().unwrap_or(0)
    }
}

impl Reader<'_> {
    fn all(&mut self, exprs: Vec<&Expr>) -> Summary {
        let mut whole = Summary::default();
        exprs.into_iter().for_each(|expr| whole.add(&self.expr(expr)));
        whole
    }

    fn expr(&mut self, expr: &Expr) -> Summary {
        let (model, mut sizes) = (self.model, Vec::new());
        let replacement = expr.operator().and_then(|it| model.replacements.get(&it));
        let mut whole = self.all(replacement.map_or(Vec::new(), Replacement::values));
        let named = model.dependencies().named_by(expr).and_then(|it| self.known.get(&it));
        named.into_iter().for_each(|it| whole.add(it));
        expr.for_each_child(|child| {
            let part = with_stack(|| self.expr(child));
            sizes.push(part.size);
            whole.add(&part);
        });
        match &expr.kind {
            ExprKind::Int(number) => whole.size = number.unsigned_abs(),
            ExprKind::Set(elements) => whole.size = whole.size.max(elements.len() as u64),
            ExprKind::Apply(Operator::Variable(id), _) if model.variables.contains(id) => {
                whole.variables.insert(id.0);
            }
            ExprKind::Apply(Operator::Variable(_) | Operator::Local(_), _) => {
                whole.has_local = true
            }
            ExprKind::Apply(Operator::Constant(_), _) if replacement.is_none() => {
                whole.has_parameter = true
            }
            ExprKind::Apply(operator, arguments) => {
                let name = model.spec.name(*operator);
                let is_constant = whole.variables.is_empty() && !whole.has_local;
                whole.size = whole.size.max(match (name, &sizes[..]) {
                    ("+", &[left, right]) if is_constant => left.saturating_add(right),
                    ("*", &[left, right]) if is_constant => left.saturating_mul(right),
                    ("^", &[left, right]) if is_constant => {
                        left.saturating_pow(right.min(64) as u32)
                    }
                    _ => 0,
                });
                if ["<", "<=", ">", ">=", "%"].contains(&name) || is_test(*operator, arguments) {
                    self.comparisons.push(whole.clone());
                }
            }
            _ => {}
        }
        whole
    }
}

impl Summary {
    fn add(&mut self, other: &Self) {
        self.size = self.size.max(other.size);
        self.variables.extend(&other.variables);
        self.has_local |= other.has_local;
        self.has_parameter |= other.has_parameter;
    }
}

/// `x' = e` gives a value, and limits nothing.
fn is_test(operator: Operator, arguments: &[Expr]) -> bool {
    use Primitive as P;
    match operator {
        Operator::Primitive(P::Equal) => arguments.first().and_then(primed).is_none(),
        Operator::Primitive(P::NotEqual | P::In | P::NotIn) => true,
        _ => false,
    }
}

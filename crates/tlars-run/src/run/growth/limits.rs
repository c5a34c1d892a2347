//! The numbers at which a model's text suggests that growth may stop.
//!
//! Only the behavior and the constraints can stop it, so nothing else is read.

use std::collections::{BTreeSet, HashMap};

use tlars_model::{Expr, ExprKind, Model, Operator, Primitive, Replacement, VariableId};
use tlars_syntax::with_stack;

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
    /// Whether it reads a parameter or a bound name, which may stand for any variable.
    has_local: bool,
}

struct Reader<'a> {
    model: &'a Model,
    known: HashMap<Operator, Summary>,
    comparisons: Vec<Summary>,
}

impl Limits {
    pub(super) fn of(model: &Model) -> Self {
        let all =
            model.behavior.formulas().chain(&model.constraints).chain(&model.action_constraints);
        let mut reader = Reader { model, known: HashMap::new(), comparisons: Vec::new() };
        let largest = all.map(|formula| reader.expr(&formula.expr).size).max().unwrap_or(0);
        Self { largest, comparisons: reader.comparisons }
    }

    /// The largest number that it may be compared with.
    pub(super) fn of_variable(&self, variable: VariableId) -> u64 {
        let is_about = |it: &&Summary| it.has_local || it.variables.contains(&variable.0);
        self.comparisons.iter().filter(is_about).map(|it| it.size).max().unwrap_or(0)
    }
}

impl Reader<'_> {
    fn expr(&mut self, expr: &Expr) -> Summary {
        let (mut whole, mut sizes) = (Summary::default(), Vec::new());
        expr.for_each_child(|child| {
            let part = with_stack(|| self.expr(child));
            sizes.push(part.size);
            whole.add(part);
        });
        match &expr.kind {
            ExprKind::Int(number) => whole.size = number.unsigned_abs(),
            ExprKind::Set(elements) => whole.size = whole.size.max(elements.len() as u64),
            ExprKind::Operator(operator) => whole.add(self.operator(*operator)),
            ExprKind::Apply(operator, arguments) => {
                whole.add(self.operator(*operator));
                let name = match *operator {
                    Operator::Definition(id) => &*self.model.spec[id].name,
                    _ => "",
                };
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

    fn operator(&mut self, operator: Operator) -> Summary {
        if let Some(known) = self.known.get(&operator) {
            return known.clone();
        }
        // A recursion finds this.
        self.known.insert(operator, Summary::default());
        let (model, mut summary) = (self.model, Summary::default());
        match (model.replacements.get(&operator), operator) {
            (Some(Replacement::Value(value)), _) => summary = self.expr(value),
            (Some(Replacement::Operator(other)), _) => summary = self.operator(*other),
            (Some(Replacement::Points(points)), _) => {
                points.iter().for_each(|point| summary.add(self.expr(&point.1)))
            }
            (None, Operator::Definition(id)) => {
                summary = model.spec[id].body.expr().map(|it| self.expr(it)).unwrap_or_default()
            }
            (None, Operator::Variable(id)) if model.variables.contains(&id) => {
                summary.variables.insert(id.0);
            }
            (None, Operator::Variable(_) | Operator::Constant(_)) => {
                let all = model.spec.instances.iter().flat_map(|it| &it.substitutions);
                all.filter(|it| it.0 == operator).for_each(|it| summary.add(self.expr(&it.1)));
            }
            (None, Operator::Local(_)) => summary.has_local = true,
            (None, Operator::Primitive(_)) => {}
        }
        self.known.insert(operator, summary.clone());
        summary
    }
}

impl Summary {
    fn add(&mut self, other: Self) {
        self.size = self.size.max(other.size);
        self.variables.extend(other.variables);
        self.has_local |= other.has_local;
    }
}

/// `x' = e` gives a value, and limits nothing.
fn is_test(operator: Operator, arguments: &[Expr]) -> bool {
    use Primitive as P;
    let is_primed =
        |it: &Expr| matches!(it.kind, ExprKind::Apply(Operator::Primitive(P::Prime), _));
    match operator {
        Operator::Primitive(P::Equal) => !arguments.first().is_some_and(is_primed),
        Operator::Primitive(P::NotEqual | P::In | P::NotIn) => true,
        _ => false,
    }
}

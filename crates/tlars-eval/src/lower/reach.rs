//! What the text that a model uses says of code that no single node shows: what a lazy value may
//! do when it is asked, and which parameters a walk may come to. It errs towards more.

use rustc_hash::FxHashSet;
use tlars_model::{
    Behavior, Binder, Body, DefinitionId, Expr, ExprKind, LocalId, Model, Operator, Primitive,
};

use crate::ir::Hidden;
use crate::runtime::Native;

#[derive(Default)]
pub(super) struct Reach {
    pub(super) hidden: Hidden,
    /// The parameters of the definitions that may be walked, rather than only evaluated.
    pub(super) walked: FxHashSet<LocalId>,
    entered: FxHashSet<(DefinitionId, Occurrence)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Occurrence {
    /// All that is used is searched once for the other two.
    Anywhere,
    /// It may end up in the body of a lazy value, or under `TLCCache`.
    Captured,
    Walked,
}

type Pending<'m> = Vec<(&'m Expr, Occurrence)>;

impl Reach {
    pub(super) fn new(model: &Model) -> Self {
        let (spec, mut pending) = (&model.spec, Pending::new());
        pending.extend(model.formulas().map(|formula| (&formula.expr, Occurrence::Anywhere)));
        for (_, expr) in spec.instances.iter().flat_map(|instance| &instance.substitutions) {
            let positions = [Occurrence::Anywhere, Occurrence::Captured, Occurrence::Walked];
            pending.extend(positions.map(|position| (expr, position)));
        }
        match &model.behavior {
            Behavior::None => {}
            Behavior::InitNext { init, next } => {
                pending.extend([init, next].map(|it| (&it.expr, Occurrence::Walked)));
            }
            Behavior::Specification(formula) => pending.push((&formula.expr, Occurrence::Walked)),
        }
        let mut reach = Self::default();
        reach.follow(model, pending);
        reach
    }

    /// Takes in an expression that is not the model's.
    pub(super) fn add(&mut self, model: &Model, expr: &Expr) {
        self.follow(model, vec![(expr, Occurrence::Anywhere)]);
    }

    fn follow<'m>(&mut self, model: &'m Model, mut pending: Pending<'m>) {
        while let Some((expr, position)) = pending.pop() {
            if position == Occurrence::Anywhere {
                add_starts(model, expr, &mut pending);
            }
            if let Some(operator) = expr.operator() {
                let operators = [operator, model.replaced(operator)];
                operators.into_iter().for_each(|it| self.enter(model, it, position, &mut pending));
            }
            if position != Occurrence::Walked || is_walked_into(expr) {
                expr.for_each_child(|child| pending.push((child, position)));
            }
        }
    }

    fn enter<'m>(
        &mut self,
        model: &'m Model,
        operator: Operator,
        position: Occurrence,
        pending: &mut Pending<'m>,
    ) {
        let Operator::Definition(id) = operator else { return };
        if !self.entered.insert((id, position)) {
            return;
        }
        let definition = &model.spec[id];
        pending.extend(definition.body.expr().map(|body| (body, position)));
        if position == Occurrence::Walked {
            self.walked.extend(&definition.parameters);
        } else if position == Occurrence::Captured
            && let Some(native) = native(model, operator).filter(|native| !native.is_cache())
        {
            self.hidden.effects |= native.effects;
            self.hidden.may_assert |= native.is_assert();
        }
    }
}

/// The parts of `expr` that are captured or walked, wherever it stands.
fn add_starts<'m>(model: &Model, expr: &'m Expr, pending: &mut Pending<'m>) {
    use Primitive::{Compose, Enabled, StrongFairness, WeakFairness};
    let (parts, positions): (&[Expr], &[Occurrence]) = match &expr.kind {
        ExprKind::Bind { binder: Binder::Filter | Binder::Function, body, .. } => {
            (std::slice::from_ref(body), &[Occurrence::Captured])
        }
        ExprKind::Apply(
            Operator::Primitive(Enabled | Compose | WeakFairness | StrongFairness),
            operands,
        ) => (operands, &[Occurrence::Walked]),
        ExprKind::Apply(Operator::Primitive(_), _) => return,
        ExprKind::Apply(operator, arguments) => match native(model, model.replaced(*operator)) {
            Some(native) if native.is_cache() => (arguments, &[Occurrence::Captured]),
            Some(_) => return,
            None => (arguments, &[Occurrence::Captured, Occurrence::Walked]),
        },
        _ => return,
    };
    pending.extend(positions.iter().flat_map(|&at| parts.iter().map(move |part| (part, at))));
}

fn is_walked_into(expr: &Expr) -> bool {
    use Primitive::{Equal, In, Not, NotEqual, NotIn, SubsetEq};
    !matches!(
        expr.kind,
        ExprKind::Apply(Operator::Primitive(Not | Equal | NotEqual | In | NotIn | SubsetEq), _)
    )
}

fn native(model: &Model, operator: Operator) -> Option<Native> {
    let Operator::Definition(id) = operator else { return None };
    let definition = Some(&model.spec[id]).filter(|it| matches!(it.body, Body::Native))?;
    Native::find(&model.spec[definition.module].name, &definition.name)
}

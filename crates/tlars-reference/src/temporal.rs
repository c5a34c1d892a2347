//! Temporal formulas, as trees whose leaves speak of one state or one step.

use tlars_model::{Binder, ExprKind, Level, Operator, Primitive};
use tlars_operators::{Flow, Result};

use crate::binders::{bind_all, domain};
use crate::evaluate::{arms, constant_truth, of_head, truth, unfold};
use crate::memory::{Cx, loops, no_opinion};
use crate::names::{Argument, Env, Head, Term};
use crate::state::Step;
use crate::walk::can_progress;

#[derive(Clone)]
pub enum Formula<'m> {
    Atom(Atom<'m>),
    /// A Boolean or temporal operator. A fairness condition has the parts "enabled" and "taken".
    Apply(Primitive, Vec<Self>),
    If(Box<[Self; 3]>),
}

#[derive(Clone)]
pub enum Atom<'m> {
    Written(Argument<'m>),
    /// It has temporal parts, but only after constants that decide without them.
    Decided(Argument<'m>),
    /// `ENABLED <<A>>_v`, of these two operands of a fairness condition.
    Enabled(Vec<Argument<'m>>, Env<'m>),
    /// `<<A>>_v`.
    Taken(Vec<Argument<'m>>, Env<'m>),
}

impl<'m> Atom<'m> {
    pub fn holds(&self, cx: &mut Cx<'m>, step: &Step<'m>) -> Result<bool> {
        match self {
            Self::Written(formula) | Self::Decided(formula) => truth(cx, formula, step),
            Self::Enabled(operands, env) => {
                can_progress(cx, &operands[0], &operands[1], &step.opened(env))
            }
            Self::Taken(operands, env) => {
                let taken =
                    Head::Primitive(Primitive::ActionAndChange, operands.clone(), env.clone());
                of_head(cx, taken, step).and_then(|value| cx.truth(value))
            }
        }
    }
}

impl<'m> Formula<'m> {
    pub(crate) fn new(cx: &mut Cx<'m>, formula: &Argument<'m>) -> Result<Self> {
        use Primitive as P;
        let atom = Self::Atom(Atom::Written(formula.clone()));
        if !may_be_temporal(cx, formula)? {
            return Ok(atom);
        }
        let mut is_cut = false;
        let tree = match unfold(cx, formula)? {
            Head::Primitive(operator @ (P::WeakFairness | P::StrongFairness), operands, env) => {
                let enabled = Atom::Enabled(operands.clone(), env.clone());
                let parts = [enabled, Atom::Taken(operands, env)].map(Self::Atom);
                return Ok(Self::Apply(operator, parts.into()));
            }
            Head::Primitive(operator @ (P::Always | P::Eventually | P::LeadsTo), operands, _) => {
                return Ok(Self::Apply(operator, Self::parts(cx, operator, &operands)?));
            }
            Head::Primitive(
                operator @ (P::And | P::Or | P::Not | P::Implies | P::Equivalent),
                operands,
                _,
            ) => {
                let parts = Self::parts(cx, operator, &operands)?;
                is_cut = parts.len() < operands.len();
                Self::Apply(operator, parts)
            }
            Head::Form(term) => match Self::of_form(cx, &term)? {
                Some(tree) => tree,
                None => return Ok(atom),
            },
            _ => return Ok(atom),
        };
        let all = |is_fit: fn(&Self) -> bool| tree.children().iter().all(is_fit);
        Ok(if !is_cut && all(|part| matches!(part, Self::Atom(Atom::Written(_)))) {
            atom
        } else if all(|part| matches!(part, Self::Atom(_))) {
            Self::Atom(Atom::Decided(formula.clone()))
        } else {
            tree
        })
    }

    /// The operands up to a constant that decides the whole. A recursion may end that way.
    fn parts(cx: &mut Cx<'m>, operator: Primitive, operands: &[Argument<'m>]) -> Result<Vec<Self>> {
        let decisive = match operator {
            Primitive::And | Primitive::Implies | Primitive::LeadsTo => Some(false),
            Primitive::Or => Some(true),
            _ => None,
        };
        let mut parts = Vec::new();
        for operand in operands {
            parts.push(Self::new(cx, operand)?);
            let is_atom = matches!(parts.last(), Some(Self::Atom(_)));
            if decisive.is_some() && is_atom && constant_truth(cx, operand)? == decisive {
                break;
            }
        }
        Ok(parts)
    }

    fn of_form(cx: &mut Cx<'m>, Term { expr, env }: &Term<'m>) -> Result<Option<Self>> {
        if let Some((arms, other)) = arms(expr) {
            let other = other.ok_or_else(|| no_opinion("a temporal CASE has no OTHER"))?;
            let mut tree = Self::new(cx, &env.pass(other))?;
            for (guard, arm) in arms.into_iter().rev() {
                let [guard, arm] = [guard, arm].map(|part| Self::new(cx, &env.pass(part)));
                tree = Self::If(Box::new([guard?, arm?, tree]));
            }
            return Ok(Some(tree));
        }
        let ExprKind::Bind { binder, bounds, body } = &expr.kind else { return Ok(None) };
        let operator = match binder {
            Binder::ForAll => Primitive::And,
            Binder::Exists => Primitive::Or,
            _ => return Ok(None),
        };
        let mut scopes = vec![env.clone()];
        for bound in bounds.chunks(1).rev() {
            let set = cx.attempt(|cx| domain(cx, bound, env, &Step::default()))?;
            let Ok(set) = set else { return Ok(None) };
            for outer in std::mem::take(&mut scopes) {
                loops::for_each(cx, set, &mut |cx, member| {
                    // The tree outlives scratch values.
                    let member = cx.element(member).map(|member| cx.heap.intern(member))?;
                    scopes.push(bind_all(cx, bound, member, &outer)?);
                    Ok(Flow::Next)
                })?;
            }
        }
        let copies: Vec<_> = scopes.iter().map(|env| env.pass(body)).collect();
        Ok(Some(Self::Apply(operator, Self::parts(cx, operator, &copies)?)))
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Atom(_) => &[],
            Self::Apply(_, parts) => parts,
            Self::If(parts) => &**parts,
        }
    }

    /// The leaves from left to right, each with the number of `[]`, `<>`, fairness conditions and
    /// `IF`s around it.
    pub fn add_atoms(&self, depth: usize, atoms: &mut Vec<(usize, Atom<'m>)>) {
        use Primitive as P;
        if let Self::Atom(atom) = self {
            atoms.push((depth, atom.clone()));
        }
        for (index, part) in self.children().iter().enumerate() {
            let around = match self {
                Self::Apply(P::And | P::Or | P::Not | P::Implies | P::Equivalent, _) => 0,
                Self::Apply(P::LeadsTo, _) => 1 + index,
                _ => 1,
            };
            part.add_atoms(depth + around, atoms);
        }
    }

    pub(crate) fn conjuncts(self, cx: &mut Cx<'m>) -> Result<Vec<Self>> {
        let parts = match self {
            Self::Apply(Primitive::And, parts) => parts,
            Self::Apply(Primitive::Implies, ref parts) => match &parts[..] {
                [Self::Atom(Atom::Written(condition)), result]
                    if constant_truth(cx, condition)? == Some(true) =>
                {
                    vec![result.clone()]
                }
                _ => return Ok(vec![self]),
            },
            _ => return Ok(vec![self]),
        };
        let nested = parts.into_iter().map(|part| part.conjuncts(cx));
        Ok(nested.collect::<Result<Vec<_>>>()?.concat())
    }

    /// Whether the formula holds from each step on, where the last leads back to `loop_start`.
    /// A step's level is its place among them.
    pub fn holds(
        &self,
        cx: &mut Cx<'m>,
        steps: &[Step<'m>],
        loop_start: usize,
    ) -> Result<Vec<bool>> {
        use Primitive as P;
        if let Self::Atom(atom) = self {
            let at_level = |(level, step)| {
                cx.host.level = level;
                atom.holds(cx, step)
            };
            return (1..).zip(steps).map(at_level).collect();
        }
        let parts = self.children().iter().map(|part| part.holds(cx, steps, loop_start));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let each = |holds: &dyn Fn(usize) -> bool| (0..steps.len()).map(holds).collect::<Vec<_>>();
        // Whether `part` is `wanted` now or later.
        let ever = |wanted: bool, part: &[bool]| {
            let last = part.iter().rposition(|&holds| holds == wanted);
            each(&|at| last.is_some_and(|last| last >= at.min(loop_start)))
        };
        let always = |part: &[bool]| ever(false, part).into_iter().map(|it| !it).collect();
        let recurs = |wanted: bool, part: &[bool]| part[loop_start..].contains(&wanted);
        let Self::Apply(operator, _) = self else {
            return Ok(each(&|at| parts[if parts[0][at] { 1 } else { 2 }][at]));
        };
        Ok(match (operator, &parts[..]) {
            (P::And, _) => each(&|at| parts.iter().all(|part| part[at])),
            (P::Or, _) => each(&|at| parts.iter().any(|part| part[at])),
            (P::Not, [inner]) => each(&|at| !inner[at]),
            (P::Implies, [first, rest @ ..]) => each(&|at| !first[at] || rest[0][at]),
            (P::Equivalent, [left, right]) => each(&|at| left[at] == right[at]),
            (P::Always, [inner]) => always(inner),
            (P::Eventually, [inner]) => ever(true, inner),
            (P::LeadsTo, [_never]) => vec![true; steps.len()],
            (P::LeadsTo, [cause, effect]) => {
                let later = ever(true, effect);
                always(&each(&|at| !cause[at] || later[at]))
            }
            (P::WeakFairness, [enabled, taken]) => {
                vec![recurs(false, enabled) || recurs(true, taken); steps.len()]
            }
            (P::StrongFairness, [enabled, taken]) => {
                vec![!recurs(true, enabled) || recurs(true, taken); steps.len()]
            }
            _ => unreachable!("a tree has no other operator"),
        })
    }
}

/// Errs towards yes, as for a temporal argument that is never used.
fn may_be_temporal<'m>(cx: &mut Cx<'m>, formula: &Argument<'m>) -> Result<bool> {
    let model = cx.evaluator.model;
    let Argument::Term(term, _) = formula else { return Ok(false) };
    for expr in term.expr.descendants() {
        cx.check_depth()?;
        let is_temporal = match expr.operator().map(|operator| model.replaced(operator)) {
            Some(Operator::Definition(id)) => model.spec[id].level == Level::Temporal,
            Some(Operator::Local(id)) => match term.env.local(id) {
                Some(argument) => may_be_temporal(cx, argument)?,
                None => false,
            },
            Some(Operator::Primitive(primitive)) => primitive.level() == Level::Temporal,
            _ => false,
        };
        if is_temporal {
            return Ok(true);
        }
    }
    Ok(false)
}

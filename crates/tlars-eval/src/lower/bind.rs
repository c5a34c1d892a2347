//! Quantifiers and the other constructs that bind names.

use std::sync::Arc;

use tlars_model::{Binder, Bound, Expr, ExprKind, LocalId, Pattern};
use tlars_operators::{SetOperator, size_of_set};
use tlars_syntax::Span;
use tlars_value::Value;

use super::{Binding, Env, Lowerer};
use crate::ir::{Op, Recursion, Term};
use crate::runtime::{Frame, Variable};

/// Unrolling makes guards and updates functions of the state alone, which caches well. These
/// bound the members of one set and the copies of one expression.
const UNROLLED_MEMBERS: usize = 32;
const UNROLLED_COPIES: usize = 512;

/// A temporal formula has to be unrolled, whatever that costs.
const TEMPORAL_MEMBERS: usize = 100_000;

impl Lowerer<'_> {
    pub(super) fn binder(
        &mut self,
        binder: Binder,
        bounds: &[Bound],
        body: &Expr,
        env: &Env,
        span: Span,
    ) -> Term {
        let (mut inner, mut children) = (env.clone(), Vec::new());
        let op = match binder {
            Binder::TemporalForAll => Op::Unsupported("the temporal operator `\\AA`"),
            Binder::TemporalExists => Op::Unsupported("the temporal operator `\\EE`"),
            Binder::ForAll | Binder::Exists => {
                let sets = self.sets(bounds, env, span);
                return self.quantifier(binder, bounds, &sets, body, env, span);
            }
            Binder::Map => return self.images(Op::Map, bounds, body, env, span),
            Binder::Choose | Binder::Filter | Binder::Function => {
                let variable = self.variable(bounds, &mut inner, span);
                children = vec![self.domain(bounds, env, span), self.body(body, &inner, span)];
                let may_recur = self.compiler.graph.facts(children[1]).is_provisional;
                let recursion = if may_recur { Recursion::Possible } else { Recursion::None };
                match binder {
                    Binder::Choose => Op::Choose(variable),
                    Binder::Filter => Op::Filter(variable),
                    _ => Op::Function { variable, recursion },
                }
            }
        };
        self.build(op, &children, span)
    }

    fn images(
        &mut self,
        op: fn(Box<[Variable]>) -> Op,
        bounds: &[Bound],
        body: &Expr,
        env: &Env,
        span: Span,
    ) -> Term {
        let (mut children, mut inner) = (self.sets(bounds, env, span), env.clone());
        let variables =
            bounds.chunks(1).map(|bound| self.variable(bound, &mut inner, span)).collect();
        children.push(self.body(body, &inner, span));
        self.build(op(variables), &children, span)
    }

    /// `UNION sets`. Sets that are written right there are joined without being compared, and so
    /// without being written out.
    pub(super) fn big_union(&mut self, sets: &Expr, env: &Env, span: Span) -> Term {
        let (op, children) = match &sets.kind {
            ExprKind::Bind { binder: Binder::Map, bounds, body } => {
                return self.images(Op::UnionOfMap, bounds, body, env, span);
            }
            ExprKind::Set(parts) => (Op::UnionOfList, self.lower_all(parts, env)),
            _ => (SetOperator::BigUnion.into(), vec![self.lower(sets, env)]),
        };
        self.build(op, &children, span)
    }

    /// The first name varies fastest, so the last is bound outermost.
    fn quantifier(
        &mut self,
        binder: Binder,
        bounds: &[Bound],
        sets: &[Term],
        body: &Expr,
        env: &Env,
        span: Span,
    ) -> Term {
        let Some((&set, inner_sets)) = sets.split_last() else { return self.body(body, env, span) };
        let (inner_bounds, bound) = bounds.split_at(inner_sets.len());
        let instance = |this: &mut Self, env: &Env| {
            this.quantifier(binder, inner_bounds, inner_sets, body, env, span)
        };

        let is_affordable = self.compiler.graph.len() < self.unroll_until;
        let limit = match is_affordable {
            _ if self.goes_on_unrolling(body) => TEMPORAL_MEMBERS,
            true => UNROLLED_MEMBERS.min(UNROLLED_COPIES / self.copies),
            false => 0,
        };
        let members = match self.constant_members(set, limit) {
            Some(members) => members,
            None => {
                let mut inner = env.clone();
                let variable = self.variable(bound, &mut inner, span);
                let body = instance(self, &inner);
                let graph = &self.compiler.graph;
                let is_temporal = graph.facts(body).is_temporal && !graph.is_outline;
                let set =
                    if is_temporal { self.compiler.builder().named_constant(set) } else { set };
                match self.constant_members(set, TEMPORAL_MEMBERS * usize::from(is_temporal)) {
                    Some(members) => members,
                    None if binder == Binder::ForAll => {
                        return self.build(Op::ForAll(variable), &[set, body], span);
                    }
                    None => return self.build(Op::Exists(variable), &[set, body], span),
                }
            }
        };
        let outer_copies = self.copies;
        self.copies = self.copies.saturating_mul(members.len().max(1));
        let name = self.names(bound);
        let copy = |&member: &Value| {
            let mut inner = env.clone();
            let literal = self.literal(member);
            self.destructure(bound, literal, &mut inner, span);
            let copy = instance(self, &inner);
            self.compiler.graph.entered(Frame::Bound(name.clone(), member), copy)
        };
        let copies: Vec<_> = members.iter().map(copy).collect();
        self.copies = outer_copies;
        self.build(if binder == Binder::ForAll { Op::Every } else { Op::Or }, &copies, span)
    }

    fn constant_members(&mut self, set: Term, limit: usize) -> Option<&'static [Value]> {
        let set =
            self.compiler.graph.constant(set).filter(|&set| size_of_set(set).is_at_most(limit))?;
        let machine = &mut self.compiler.machine;
        let listed = machine.set(set).ok()?.value();
        Some(machine.heap.intern(listed).as_set()?.elements())
    }

    fn sets(&mut self, bounds: &[Bound], env: &Env, span: Span) -> Vec<Term> {
        let set = |bound: &Bound| match &bound.set {
            Some(set) => self.lower(set, env),
            None => self.fail(
                "a name that ranges over all values cannot be enumerated: give it a set, as in \
                 `x \\in S`, or replace the definition in the .cfg, as in `CONSTANT Nil = Nil`",
                span,
            ),
        };
        bounds.iter().map(set).collect()
    }

    /// The one set that `bounds` range over together.
    pub(super) fn domain(&mut self, bounds: &[Bound], env: &Env, span: Span) -> Term {
        match *self.sets(bounds, env, span) {
            [set] => set,
            ref sets => {
                let factors = self.build(Op::Tuple, sets, span);
                self.build(SetOperator::Product.into(), &[factors], span)
            }
        }
    }

    /// A new register for a member of the [`domain`](Self::domain) of `bounds`.
    fn variable(&mut self, bounds: &[Bound], env: &mut Env, span: Span) -> Variable {
        let register = self.new_slot(env);
        let read = self.compiler.graph.read(register);
        self.destructure(bounds, read, env, span);
        Variable { register, name: self.names(bounds) }
    }

    pub(super) fn destructure(
        &mut self,
        bounds: &[Bound],
        member: Term,
        env: &mut Env,
        span: Span,
    ) {
        for (index, bound) in bounds.iter().enumerate() {
            let part = match bounds.len() {
                1 => member,
                length => self.build(Op::Component { index, length }, &[member], span),
            };
            match &bound.pattern {
                Pattern::Name(id) => _ = env.locals.insert(*id, Binding::Term(part)),
                Pattern::Tuple(ids) => {
                    for (index, id) in ids.iter().enumerate() {
                        let component =
                            self.build(Op::Component { index, length: ids.len() }, &[part], span);
                        env.locals.insert(*id, Binding::Term(component));
                    }
                }
            }
        }
    }

    /// How a message names a member of the domain of `bounds`.
    pub(super) fn names(&self, bounds: &[Bound]) -> Arc<str> {
        let tuple = |names: Vec<String>| format!("<<{}>>", names.join(", "));
        let local = |id: &LocalId| self.model.spec[*id].name.to_string();
        let pattern = |bound: &Bound| match &bound.pattern {
            Pattern::Name(id) => local(id),
            Pattern::Tuple(ids) => tuple(ids.iter().map(local).collect()),
        };
        match bounds {
            [bound] => pattern(bound).into(),
            _ => tuple(bounds.iter().map(pattern).collect()).into(),
        }
    }
}

//! Building nodes: constants are folded, and forms that need not be built in full are rewritten.
//!
//! No rewrite may change how often a walk gets through a formula. `TRUE \/ TRUE` is true, and
//! still doubles the successors that TLC counts.

use std::ops::{Deref, DerefMut};

use tlars_operators::{Result, SetOperator};
use tlars_syntax::Span;
use tlars_value::Value;

use super::{Graph, Op, Term};
use crate::runtime::holds_closure;

/// A constant that takes more steps is left for the search, which may never reach it.
pub(crate) const FOLDING_FUEL: u64 = 300_000;

/// A graph, with the means to evaluate its constant terms.
pub(crate) trait Folder {
    fn graph(&self) -> &Graph;

    fn graph_mut(&mut self) -> &mut Graph;

    /// The permanent value of the term, unless that takes more steps than `fuel`.
    fn fold(&mut self, term: Term, fuel: u64) -> Result<Value>;
}

pub(crate) struct Builder<'a>(pub(crate) &'a mut dyn Folder);

impl Deref for Builder<'_> {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        self.0.graph()
    }
}

impl DerefMut for Builder<'_> {
    fn deref_mut(&mut self) -> &mut Graph {
        self.0.graph_mut()
    }
}

impl Builder<'_> {
    pub(crate) fn build(&mut self, op: Op, children: &[Term], span: Option<Span>) -> Term {
        let term = match self.rewrite(&op, children, span) {
            Some(term) => term,
            None => self.add(op, children, span),
        };
        let facts = self.facts(term);
        if facts.resists_folding || facts.has_mapped || !facts.effects.is_pure() {
            return term;
        }
        self.fold(term, FOLDING_FUEL)
    }

    /// TLC evaluates a constant definition once, at the start, and never walks into it.
    pub(crate) fn named_constant(&mut self, term: Term) -> Term {
        let term = if self.facts(term).effects.can_happen_once() {
            self.fold(term, u64::MAX)
        } else {
            term
        };
        match self.constant(term) {
            Some(value) if self.facts(term).branches => self.literal(value),
            _ => term,
        }
    }

    /// An error stays in the code, to be raised if the expression is reached.
    fn fold(&mut self, term: Term, fuel: u64) -> Term {
        let facts = self.facts(term);
        let is_code = matches!(self.op(term), Op::Lambda(_));
        if !facts.inputs.is_empty() || facts.is_temporal || facts.is_provisional || is_code {
            return term;
        }
        let value = facts.constant.map_or_else(|| self.0.fold(term, fuel), Ok);
        match value {
            Ok(Value::TRUE) if self.facts(term).branches => {
                self.facts_mut(term).constant = Some(Value::TRUE);
                term
            }
            Ok(_) if matches!(self.op(term), Op::Constant(_)) => term,
            // It may draw whenever it is used, which the search has to know.
            Ok(value) if self.is_random(term) && holds_closure(value) => term,
            Ok(value) if self.is_outline && holds_closure(value) => term,
            Ok(value) => self.literal(value),
            Err(_) => {
                self.facts_mut(term).resists_folding = true;
                term
            }
        }
    }

    fn rewrite(&mut self, op: &Op, children: &[Term], span: Option<Span>) -> Option<Term> {
        if children.iter().any(|&child| self.facts(child).is_temporal) {
            return None;
        }
        match (op, children) {
            (Op::And | Op::Every, _) => self.rewrite_conjunction(op, children, span),
            (Op::Implies, &[condition, _]) if self.truth(condition) == Some(false) => {
                Some(self.literal(Value::TRUE))
            }
            (Op::Implies, &[condition, result]) if self.truth(condition) == Some(true) => {
                Some(self.build(Op::And, &[result], span))
            }
            (Op::Prime, &[inner]) => self.rewrite_prime(inner, span),
            (Op::Index, &[function, argument]) => {
                self.rewrite_application(function, argument, span)
            }
            (Op::In, &[element, set]) => self.rewrite_membership(element, set, span),
            (Op::Native(native), &[sets]) if native.is(SetOperator::BigUnion) => {
                let op = match self.op(sets) {
                    Op::Set => Op::UnionOfList,
                    Op::Map(variables) => Op::UnionOfMap(variables.clone()),
                    _ => return None,
                };
                let parts = self.parts(sets);
                Some(self.build(op, &parts, span))
            }
            (_, &[set, body]) => self.sieved(op, set, body, span),
            _ => None,
        }
    }

    fn rewrite_conjunction(
        &mut self,
        op: &Op,
        children: &[Term],
        span: Option<Span>,
    ) -> Option<Term> {
        let graph = &**self;
        let is_idle = |child: &Term| *graph.op(*child) == Op::Constant(Value::TRUE);
        // `Every` is walked in an order that depends on which copy is its first.
        let fixed = usize::from(*op == Op::Every).min(children.len());
        let mut kept = children[..fixed].to_vec();
        kept.extend(children[fixed..].iter().filter(|child| !is_idle(child)));
        if let Some(last) =
            kept.iter().position(|&child| graph.constant(child) == Some(Value::FALSE))
        {
            kept.truncate(last + 1);
        }
        (kept.len() < children.len()).then(|| self.add(op.clone(), &kept, span))
    }

    fn rewrite_prime(&mut self, inner: Term, span: Option<Span>) -> Option<Term> {
        let (layout, facts) = (self.layout, self.facts(inner));
        let reads_state = facts.inputs.iter().any(|&input| layout.is_variable(input));
        if !reads_state
            && self.possible_effects(inner).can_happen_once()
            && !facts.is_provisional
            && !facts.has_mapped
            && !facts.branches
        {
            return Some(inner);
        }
        match self.op(inner).clone() {
            Op::Read(variable) => Some(self.read(layout.primed(variable))),
            op @ (Op::Index | Op::Tuple) => {
                let parts = self.parts(inner).into_iter();
                let parts: Vec<_> =
                    parts.map(|part| self.build(Op::Prime, &[part], span)).collect();
                Some(self.build(op, &parts, self.span(inner)))
            }
            _ => None,
        }
    }

    /// `[x \in S |-> e][a]` evaluates `e` at `a` only.
    fn rewrite_application(
        &mut self,
        function: Term,
        argument: Term,
        span: Option<Span>,
    ) -> Option<Term> {
        let register = match *self.op(function) {
            Op::Function { ref variable, .. } => variable.register,
            // So does `f[a][b]`, where `f[a]` has become one of these around a function.
            ref op @ (Op::Let(_) | Op::InDomain) if self.ends_in_function(function, argument) => {
                let (op, mut parts) = (op.clone(), self.parts(function));
                let inner = parts.pop()?;
                parts.push(self.build(Op::Index, &[inner, argument], span));
                return Some(self.build(op, &parts, span));
            }
            _ => return None,
        };
        let [domain, body] = self.parts(function)[..] else { return None };
        let read = self.read(register);
        let checked = self.build(Op::InDomain, &[domain, read, body], span);
        Some(self.build(Op::Let(register), &[argument, checked], span))
    }

    /// Whether `term` is a function constructor inside scopes that `argument` could move into.
    fn ends_in_function(&self, mut term: Term, argument: Term) -> bool {
        loop {
            match *self.op(term) {
                Op::Let(register) if !self.facts(argument).reads(register) => {}
                Op::InDomain => {}
                ref op => return matches!(op, Op::Function { .. }),
            }
            term = *self.node(term).children.last().expect("a scope has a body");
        }
    }

    fn rewrite_membership(&mut self, element: Term, set: Term, span: Option<Span>) -> Option<Term> {
        // A variable on the left may be assigned, which takes the set itself.
        if self.is_variable(element) || self.facts(element).has_mapped {
            return None;
        }
        let Op::Filter(variable) = self.op(set) else { return None };
        let register = variable.register;
        let [base, predicate] = self.parts(set)[..] else { return None };
        // TLC evaluates the predicate for every member, and the element once.
        let graph = &**self;
        if graph.may_assert(predicate) || !graph.is_silent(predicate) || !graph.is_silent(element) {
            return None;
        }
        let base = match self.op(base) {
            Op::Sieve(_) => self.parts(base)[0],
            _ => base,
        };
        let in_base = self.build(Op::In, &[element, base], span);
        let passes = self.build(Op::Let(register), &[element, predicate], span);
        let both = self.build(Op::And, &[in_base, passes], span);
        Some(self.build(Op::Opaque, &[both], span))
    }
}

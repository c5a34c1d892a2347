//! Formulas as a walk sees them: their conjuncts, their subscripts and what they assign.

use rustc_hash::FxHashSet;
use tlars_operators::Effects;

use super::{Builder, Graph, Op, Term};
use crate::runtime::{Layout, Register};

/// What a walk is for, which decides what it assigns and whether repeats matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    Initial,
    Step,
    Enabled,
    /// Counting the ways through a formula that assigns nothing.
    Count,
}

impl Goal {
    pub(crate) fn assigns(self, register: Register, layout: Layout) -> bool {
        let is_of_state = |variable: Register| variable.0 < layout.state_variables;
        match self {
            Self::Initial => is_of_state(register),
            Self::Step => layout.unprimed(register).is_some_and(is_of_state),
            Self::Enabled => layout.unprimed(register).is_some(),
            Self::Count => false,
        }
    }
}

impl Graph {
    /// The register that `left = ...` would assign.
    pub(crate) fn target(&self, left: Term, goal: Goal) -> Option<Register> {
        self.assignable(left).filter(|&register| goal.assigns(register, self.layout))
    }

    pub(crate) fn is_random(&self, term: Term) -> bool {
        self.facts(term).effects.contains(Effects::RANDOM)
    }

    /// Whether a walk of the term could assign a primed variable.
    pub(crate) fn is_action(&self, term: Term) -> bool {
        let assigns = &self.facts(term).assigns;
        assigns.iter().any(|&target| self.layout.unprimed(target).is_some())
    }

    /// The conjuncts of a conjunction, in the order in which a walk takes them.
    pub(crate) fn conjuncts(&mut self, term: Term) -> Vec<Term> {
        let mut conjuncts = self.parts(term);
        if *self.op(term) == Op::Every && !conjuncts.is_empty() {
            conjuncts[1..].reverse();
        }
        conjuncts
    }

    /// The parts of a subscript: tuples are taken apart, however they nest.
    pub(crate) fn components(&self, subscript: Term) -> Vec<Term> {
        let (mut components, mut pending) = (Vec::new(), vec![subscript]);
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            match self.op(term) {
                _ if !seen.insert(term.node) => {}
                Op::Tuple | Op::Mapped(_) => pending.extend(self.children(term).into_iter().rev()),
                _ => components.push(term),
            }
        }
        components
    }

    /// The variables that `UNCHANGED` names, if it names nothing else.
    pub(crate) fn kept_variables(&self, subscript: Term) -> Option<Vec<Register>> {
        let components = self.components(subscript).into_iter();
        let variable =
            |component| self.as_read(component).filter(|&read| self.layout.is_variable(read));
        components.map(variable).collect()
    }
}

impl Builder<'_> {
    /// `UNCHANGED v`, its negation or `[A]_v`, in terms of equations.
    pub(crate) fn spell_out_stuttering(&mut self, term: Term) -> Term {
        let (span, children) = (self.node(term).span, self.children(term));
        let subscript = *children.last().expect("there is a subscript");
        let components = self.components(subscript).into_iter();
        let same: Vec<_> = components.map(|component| self.is_unchanged(component, term)).collect();
        let same = self.build(Op::And, &same, span);
        match (self.op(term), &children[..]) {
            (Op::Changed(_), _) => self.build(Op::Not, &[same], span),
            // A stuttering step needs no look at the action, which is the costly half.
            (_, &[action, _]) if self.is_silent(action) => {
                self.build(Op::Or, &[same, action], span)
            }
            (_, &[action, _]) => self.build(Op::Or, &[action, same], span),
            _ => same,
        }
    }

    pub(crate) fn is_unchanged(&mut self, component: Term, within: Term) -> Term {
        let span = self.node(within).span;
        let primed = self.build(Op::Prime, &[component], span);
        self.build(Op::Equal, &[primed, component], span)
    }

    /// A term whose value is a number of ways, or a Boolean that stands for zero or one.
    pub(crate) fn ways_of(&mut self, formula: Term) -> Term {
        let op = if self.facts(formula).branches { Op::Ways } else { Op::And };
        let is_boolean = matches!(self.op(formula), Op::Equal | Op::In | Op::Not | Op::And);
        if op == Op::And && is_boolean {
            return formula;
        }
        let span = self.node(formula).span;
        self.build(op, &[formula], span)
    }
}

//! Formulas as a walk sees them: their conjuncts, their subscripts and what they assign.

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
        self.leaves(subscript, |term| matches!(self.op(term), Op::Tuple | Op::Mapped(_))).collect()
    }

    /// The variables that `UNCHANGED` names, if it names nothing else.
    pub(crate) fn kept_variables(&self, subscript: Term) -> Option<Vec<Register>> {
        self.components(subscript).into_iter().map(|it| self.as_variable(it)).collect()
    }

    /// Whether the action does anything with the variable's next value but to keep it.
    pub(crate) fn may_change(&self, action: Term, variable: Register) -> bool {
        let reads = |term| self.facts(term).reads(self.layout.primed(variable));
        let is_open = |it| {
            matches!(
                self.op(it),
                Op::And | Op::Every | Op::Or | Op::If | Op::Exists(_) | Op::Let(_)
            )
        };
        self.leaves(action, |it| reads(it) && is_open(it)).any(|it| reads(it) && !self.keeps(it))
    }

    /// Whether the action says in so many words that every variable is unchanged.
    pub(crate) fn is_stuttering(&self, action: Term) -> bool {
        let is_open =
            |it| matches!(self.op(it), Op::And | Op::Every | Op::Exists(_) | Op::ForAll(_));
        let is_idle =
            |it| !self.reads_primed(it) || *self.op(it) == Op::Unchanged || self.keeps(it);
        self.reads_primed(action)
            && self.layout.state().all(|it| self.facts(action).reads(self.layout.primed(it)))
            && self.leaves(action, |it| self.reads_primed(it) && is_open(it)).all(is_idle)
    }

    /// Whether the term is `x' = x`, or `UNCHANGED` of variables.
    fn keeps(&self, term: Term) -> bool {
        match self.form(term) {
            (Op::Unchanged, &[subscript]) => self.kept_variables(subscript).is_some(),
            (Op::Equal, &[left, right]) => {
                let variable = self.assignable(left).and_then(|it| self.layout.unprimed(it));
                variable.is_some() && variable == self.assignable(right)
            }
            _ => false,
        }
    }
}

impl Builder<'_> {
    /// `UNCHANGED v`, its negation or `[A]_v`, in terms of equations.
    pub(crate) fn spell_out_stuttering(&mut self, term: Term) -> Term {
        let (span, children) = (self.span(term), self.children(term));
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
        let span = self.span(within);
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
        let span = self.span(formula);
        self.build(op, &[formula], span)
    }
}

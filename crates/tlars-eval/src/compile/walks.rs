//! Formulas compiled for finding their solutions.

use std::sync::{Arc, OnceLock};

use tlars_operators::SetOperator;
use tlars_value::Value;

use super::Compiler;
use crate::ir::{Op, RoutineId, Term};
use crate::runtime::{Component, Conjunct, Edge, Register, Walk};

/// What a walk is for, which decides what it assigns and whether repeats matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    Initial,
    Step,
    Enabled,
    /// Counting the ways through a formula that assigns nothing.
    Count,
}

impl Compiler {
    pub(crate) fn edge(&mut self, term: Term, goal: Goal) -> Edge {
        let walk = match self.walks.get(&(term.node, goal)) {
            Some(walk) => walk.clone(),
            None => Arc::new(tlars_syntax::with_stack(|| self.walk(term.bare(), goal))),
        };
        self.walks.insert((term.node, goal), walk.clone());
        Edge { walk, trail: self.graph.trail(term).clone() }
    }

    fn walk(&mut self, term: Term, goal: Goal) -> Walk {
        let facts = self.graph.facts(term);
        if !facts.inputs.iter().any(|&input| self.is_target(input, goal)) {
            if !facts.branches || goal == Goal::Enabled {
                return Walk::Test(self.step(term));
            } else if goal != Goal::Count {
                let ways = self.ways_of(term);
                return Walk::Repeat(self.step(ways));
            }
        }
        let (span, children) = (self.graph.node(term).span, self.graph.children(term));
        let target = children.first().and_then(|&left| self.target(left, goal));
        match (self.graph.op(term).clone(), &children[..], target) {
            (Op::And | Op::Every | Op::Mapped(_), ..) => {
                let conjuncts = self.conjuncts(term);
                self.all(&conjuncts, goal)
            }
            (Op::Or, ..) => {
                let mut possible = children.clone();
                possible.retain(|&child| self.graph.constant(child) != Some(Value::FALSE));
                Walk::Any(possible.into_iter().map(|child| self.edge(child, goal)).collect())
            }
            (Op::If, &[condition, then, otherwise], _) => Walk::If(
                self.placed(condition, term),
                self.edge(then, goal),
                self.edge(otherwise, goal),
            ),
            (Op::Implies, &[condition, then], _) => {
                let otherwise = self.graph.literal(Value::TRUE);
                Walk::If(
                    self.placed(condition, term),
                    self.edge(then, goal),
                    self.edge(otherwise, goal),
                )
            }
            (Op::Exists(variable), &[set, body], _) => {
                Walk::Exists { variable, set: self.placed(set, term), body: self.edge(body, goal) }
            }
            (Op::ForAll(variable), &[set, body], _) => Walk::ForAll {
                variable,
                set: self.placed(set, term),
                body: self.conjunct(body, goal),
            },
            (Op::Let(register), &[value, body], _) => Walk::Call {
                parameters: [register].into(),
                arguments: [self.step(value)].into(),
                body: Arc::new(OnceLock::from(self.edge(body, goal))),
            },
            (Op::InDomain, &[domain, argument, body], _) => {
                let passed = self.graph.literal(Value::TRUE);
                let check = self.build(Op::InDomain, &[domain, argument, passed], span);
                self.all(&[check, body], goal)
            }
            (Op::Call(routine), ..) => Walk::Call {
                parameters: self.graph.routine(routine).parameters.clone(),
                arguments: children.iter().map(|&argument| self.step(argument)).collect(),
                body: self.routine_walk(routine, goal),
            },
            (Op::Equal, &[_, value], Some(target)) => {
                Walk::Assign { target, value: self.placed(value, term) }
            }
            (Op::In, &[_, set], Some(target)) => {
                Walk::AssignFrom { target, set: self.placed(set, term) }
            }
            (Op::SubsetEq, &[_, set], Some(target)) => {
                let subsets = self.build(SetOperator::PowerSet.into(), &[set], span);
                Walk::AssignFrom { target, set: self.placed(subsets, term) }
            }
            (Op::Unchanged, &[subscript], _) => self.unchanged(term, subscript, goal),
            (Op::Changed, &[subscript], _) if goal == Goal::Enabled => {
                self.changes(term, subscript)
            }
            (Op::ActionOrStutter, &[action, subscript], _) => {
                let stutter = self.build(Op::Unchanged, &[subscript], span);
                Walk::Any([self.edge(action, goal), self.edge(stutter, goal)].into())
            }
            (Op::Compose, &[first, second], _) => {
                Walk::Compose(self.edge(first, Goal::Step), self.edge(second, Goal::Step))
            }
            _ => Walk::Test(self.step(term)),
        }
    }

    /// Whether a walk of the term could assign a primed variable.
    pub(crate) fn is_action(&self, term: Term) -> bool {
        let assigns = &self.graph.facts(term).assigns;
        assigns.iter().any(|&target| self.graph.layout.unprimed(target).is_some())
    }

    fn is_target(&self, register: Register, goal: Goal) -> bool {
        let layout = self.graph.layout;
        match goal {
            Goal::Initial => register.0 < layout.state_variables,
            Goal::Step => layout
                .unprimed(register)
                .is_some_and(|variable| variable.0 < layout.state_variables),
            Goal::Enabled => layout.unprimed(register).is_some(),
            Goal::Count => false,
        }
    }

    /// The register that `left = ...` would assign.
    pub(crate) fn target(&self, left: Term, goal: Goal) -> Option<Register> {
        self.graph.assignable(left).filter(|&register| self.is_target(register, goal))
    }

    /// The conjuncts of a conjunction, in the order in which a walk takes them.
    pub(crate) fn conjuncts(&mut self, term: Term) -> Vec<Term> {
        let mut conjuncts = self.graph.parts(term);
        if *self.graph.op(term) == Op::Every && !conjuncts.is_empty() {
            conjuncts[1..].reverse();
        }
        conjuncts
    }

    /// Code for a part of `whole`. A constant or variable has no place of its own to be blamed at.
    fn placed(&mut self, part: Term, whole: Term) -> crate::runtime::Code {
        self.step(part).or_at(self.graph.node(whole).span)
    }

    fn all(&mut self, conjuncts: &[Term], goal: Goal) -> Walk {
        Walk::All(conjuncts.iter().map(|&conjunct| self.conjunct(conjunct, goal)).collect())
    }

    fn conjunct(&mut self, term: Term, goal: Goal) -> Conjunct {
        Conjunct { edge: self.edge(term, goal), test: self.step(term) }
    }

    fn routine_walk(&mut self, routine: RoutineId, goal: Goal) -> Arc<OnceLock<Edge>> {
        if let Some(edge) = self.routine_walks.get(&(routine, goal)) {
            return edge.clone();
        }
        let edge = self.routine_walks.entry((routine, goal)).or_default().clone();
        let body = self.graph.routine(routine).body.expect("only finished routines are compiled");
        let body = self.edge(body, goal);
        edge.get_or_init(|| body);
        edge
    }

    /// The variables that `UNCHANGED` names, if it names nothing else.
    pub(crate) fn kept_variables(&mut self, subscript: Term) -> Option<Vec<Register>> {
        let components = self.components(subscript).into_iter();
        let variable = |component| {
            self.graph.as_read(component).filter(|&read| self.graph.layout.is_variable(read))
        };
        components.map(variable).collect()
    }

    fn unchanged(&mut self, term: Term, subscript: Term, goal: Goal) -> Walk {
        if let Some(variables) = self.kept_variables(subscript) {
            return Walk::Keep(variables.into());
        }
        let components = self.components(subscript).into_iter();
        let same: Vec<_> = components.map(|component| self.is_unchanged(component, term)).collect();
        self.all(&same, goal)
    }

    fn changes(&mut self, term: Term, subscript: Term) -> Walk {
        let layout = self.graph.layout;
        let components = self.components(subscript).into_iter().map(|component| {
            let variable = self.graph.as_read(component).filter(|&read| layout.is_variable(read));
            let same = self.is_unchanged(component, term);
            Component {
                target: variable.map(|variable| layout.primed(variable)),
                is_unchanged: self.step(same),
            }
        });
        Walk::Changes(components.collect())
    }
}

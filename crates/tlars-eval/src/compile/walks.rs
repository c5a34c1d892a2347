//! Formulas compiled for finding their solutions.

use std::sync::{Arc, OnceLock};

use tlars_operators::SetOperator;
use tlars_value::Value;

use super::Compiler;
use crate::ir::{Goal, LeftOpen, Op, RoutineId, Term, memoized};
use crate::runtime::{Compiled, Component, Conjunct, Edge, Walk};

/// Compiles walks for one goal. What they evaluate on the way is the compiler's job.
pub(super) struct WalkCompiler<'a> {
    pub(super) compiler: &'a mut Compiler,
    pub(super) goal: Goal,
}

impl WalkCompiler<'_> {
    pub(super) fn edge(&mut self, term: Term) -> Edge {
        let (key, new) = ((term.node, self.goal), |it: &mut Self| Arc::new(it.walk(term.bare())));
        let walk = memoized(self, |it| &mut it.compiler.walks, key, new);
        Edge { walk, trail: self.compiler.graph.trail(term).clone() }
    }

    fn walk(&mut self, term: Term) -> Walk {
        let (facts, goal) = (self.compiler.graph.facts(term), self.goal);
        if !facts.inputs.iter().any(|&input| goal.assigns(input, self.compiler.graph.layout)) {
            if !facts.branches || goal == Goal::Enabled {
                return Walk::Test(self.compiler.step(term));
            } else if goal != Goal::Count {
                let ways = self.compiler.builder().ways_of(term);
                return Walk::Repeat(self.compiler.step(ways));
            }
        }
        let (span, children) = (self.compiler.graph.span(term), self.compiler.graph.children(term));
        let target = children.first().and_then(|&left| self.compiler.graph.target(left, goal));
        match (self.compiler.graph.op(term).clone(), &children[..], target) {
            (Op::And | Op::Every | Op::Mapped(_), ..) => {
                let conjuncts = self.compiler.graph.conjuncts(term);
                self.all(&conjuncts)
            }
            (Op::Or, ..) => {
                let mut possible = children.clone();
                possible.retain(|&child| self.compiler.graph.constant(child) != Some(Value::FALSE));
                Walk::Any(possible.into_iter().map(|child| self.edge(child)).collect())
            }
            (Op::If, &[condition, then, otherwise], _) => {
                Walk::If(self.placed(condition, term), self.edge(then), self.edge(otherwise))
            }
            (Op::Implies, &[condition, then], _) => {
                let otherwise = self.compiler.graph.literal(Value::TRUE);
                Walk::If(self.placed(condition, term), self.edge(then), self.edge(otherwise))
            }
            (Op::Exists(variable), &[set, body], _) => {
                Walk::Exists { variable, set: self.placed(set, term), body: self.edge(body) }
            }
            (Op::ForAll(variable), &[set, body], _) => {
                Walk::ForAll { variable, set: self.placed(set, term), body: self.conjunct(body) }
            }
            (Op::Let(register), &[value, body], _) => Walk::Call {
                parameters: [register].into(),
                arguments: [self.compiler.step(value)].into(),
                body: Arc::new(OnceLock::from(self.edge(body))),
            },
            (Op::InDomain, &[domain, argument, body], _) => {
                let passed = self.compiler.graph.literal(Value::TRUE);
                let check = self.compiler.build(Op::InDomain, &[domain, argument, passed], span);
                self.all(&[check, body])
            }
            (Op::Call(routine), ..) => Walk::Call {
                parameters: self.compiler.graph.routine(routine).parameters.clone(),
                arguments: children.iter().map(|&argument| self.compiler.step(argument)).collect(),
                body: self.routine_walk(routine),
            },
            (Op::Equal, &[_, value], Some(target)) => {
                Walk::Assign { target, value: self.placed(value, term) }
            }
            (Op::In, &[_, set], Some(target)) => {
                Walk::AssignFrom { target, set: self.placed(set, term) }
            }
            (Op::SubsetEq, &[_, set], Some(target)) => {
                let subsets = self.compiler.build(SetOperator::PowerSet.into(), &[set], span);
                Walk::AssignFrom { target, set: self.placed(subsets, term) }
            }
            (Op::Unchanged, &[subscript], _) => self.unchanged(term, subscript),
            (Op::Changed(left_open), &[subscript], _) if goal == Goal::Enabled => {
                self.changes(term, subscript, left_open)
            }
            (Op::ActionOrStutter, &[action, subscript], _) => {
                let stutter = self.compiler.build(Op::Unchanged, &[subscript], span);
                Walk::Any([self.edge(action), self.edge(stutter)].into())
            }
            (Op::Compose, &[first, second], _) => Walk::Compose(
                self.compiler.edge(first, Goal::Step),
                self.compiler.edge(second, Goal::Step),
            ),
            _ => Walk::Test(self.compiler.step(term)),
        }
    }

    /// Code for a part of `whole`. A constant or variable has no place of its own to be blamed at.
    fn placed(&mut self, part: Term, whole: Term) -> Compiled {
        self.compiler.step(part).or_at(self.compiler.graph.span(whole))
    }

    fn all(&mut self, conjuncts: &[Term]) -> Walk {
        Walk::All(conjuncts.iter().map(|&conjunct| self.conjunct(conjunct)).collect())
    }

    fn conjunct(&mut self, term: Term) -> Conjunct {
        Conjunct { edge: self.edge(term), test: self.compiler.step(term) }
    }

    fn routine_walk(&mut self, routine: RoutineId) -> Arc<OnceLock<Edge>> {
        if let Some(edge) = self.compiler.routine_walks.get(&(routine, self.goal)) {
            return edge.clone();
        }
        let edge = self.compiler.routine_walks.entry((routine, self.goal)).or_default().clone();
        let body = self.edge(self.compiler.graph.body(routine));
        edge.get_or_init(|| body);
        edge
    }

    fn unchanged(&mut self, term: Term, subscript: Term) -> Walk {
        if let Some(variables) = self.compiler.graph.kept_variables(subscript) {
            return Walk::Keep(variables.into());
        }
        let components = self.compiler.graph.components(subscript).into_iter();
        let same: Vec<_> = components
            .map(|component| self.compiler.builder().is_unchanged(component, term))
            .collect();
        self.all(&same)
    }

    fn changes(&mut self, term: Term, subscript: Term, left_open: LeftOpen) -> Walk {
        let layout = self.compiler.graph.layout;
        let components = self.compiler.graph.components(subscript).into_iter().map(|component| {
            let variable = self.compiler.graph.as_variable(component);
            let same = self.compiler.builder().is_unchanged(component, term);
            Component {
                target: variable.map(|variable| layout.primed(variable)),
                is_unchanged: self.compiler.step(same),
            }
        });
        let components = components.collect();
        match left_open {
            LeftOpen::Changes => Walk::Changes(components),
            LeftOpen::Fails => Walk::Progresses(components, self.compiler.graph.span(term)),
        }
    }
}

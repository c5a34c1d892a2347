//! A `[][Next]_v` whose `v` lacks a variable.
//!
//! The specification then lets that variable change in any way while `v` stays, and the search
//! takes no such step. That matters unless the variable feeds nothing but itself.

use rustc_hash::FxHashSet;
use tlars_operators::Effects;
use tlars_syntax::{Diagnostic, Doubt};

use super::Behavior;
use crate::compile::Compiler;
use crate::ir::{Graph, Op, Term};
use crate::runtime::{Native, Register};

impl Behavior {
    /// `checked` are all other formulas that the search evaluates past the initial states.
    pub(in crate::system) fn doubt_about_subscript(
        &self,
        compiler: &Compiler,
        mut checked: impl Iterator<Item = Term>,
    ) -> Option<Diagnostic> {
        let (graph, subscript) = (&compiler.graph, self.subscript?);
        let held = held_whole(graph, subscript);
        let variables: Vec<_> = graph.layout.state().filter(|it| !held.contains(it)).collect();
        let lacking = Lacking { graph, variables: &variables };
        if variables.is_empty()
            || !checked.any(|term| lacking.is_read_by(term))
                && lacking.is_only_updated_by(self.next.1)
        {
            return None;
        }
        let names = variables.iter().map(|it| &*compiler.tables.variable_names[it.0 as usize]);
        let list = names.collect::<Vec<_>>().join(", ");
        let message = format!("the subscript of the next-state action lacks {list}");
        let span = graph.node(subscript).span.unwrap_or(self.next.0.span);
        Some(Diagnostic::doubt(Doubt::Subscript, message).at(span).help(format!(
            "the specification allows any step that leaves the subscript unchanged, and those are \
             not explored: add all of {list} to it"
        )))
    }
}

/// The variables that cannot change unless the subscript does.
fn held_whole(graph: &Graph, subscript: Term) -> Vec<Register> {
    let (mut pending, mut held, mut seen) = (vec![subscript], Vec::new(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        held.extend(graph.as_read(term));
        let parts = &graph.node(term).children;
        let keeps_parts_apart = match graph.op(term) {
            Op::Record(_) | Op::Mapped(_) => true,
            Op::Set => parts.len() == 1,
            _ => has_fixed_length(graph, term),
        };
        pending.extend(parts.iter().filter(|it| keeps_parts_apart && seen.insert(it.node)));
    }
    held
}

/// Whether the term is a tuple, or tuples joined by `\o`.
fn has_fixed_length(graph: &Graph, term: Term) -> bool {
    match graph.op(term) {
        Op::Tuple | Op::Constant(_) => true,
        Op::Native(native) if Native::find("Sequences", "\\o").as_ref() == Some(native) => {
            graph.node(term).children.iter().all(|&part| has_fixed_length(graph, part))
        }
        _ => false,
    }
}

struct Lacking<'a> {
    graph: &'a Graph,
    variables: &'a [Register],
}

impl Lacking<'_> {
    fn is_read_by(&self, term: Term) -> bool {
        let (facts, layout) = (self.graph.facts(term), self.graph.layout);
        facts.effects.intersects(Effects::TRACE)
            || self.variables.iter().any(|&it| facts.reads(it) || facts.reads(layout.primed(it)))
    }

    /// Whether the action mentions the variables only to give each its next value, once.
    fn is_only_updated_by(&self, action: Term) -> bool {
        let graph = self.graph;
        let is_next_value = |term| {
            let variable = graph.assignable(term).and_then(|it| graph.layout.unprimed(it));
            variable.is_some_and(|it| self.variables.contains(&it))
        };
        let (mut pending, mut seen) = (vec![action], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match (graph.op(term), &*graph.node(term).children) {
                _ if !seen.insert(term.node) || !self.is_read_by(term) => {}
                (Op::Or, ways) => pending.extend(ways),
                (Op::And | Op::Every, parts) if self.has_one_part_for_each(parts) => {
                    pending.extend(parts);
                }
                (Op::If | Op::Implies | Op::Exists(_) | Op::Let(_), [first, rest @ ..])
                    if !self.is_read_by(*first) =>
                {
                    pending.extend(rest);
                }
                (Op::Equal, &[left, value]) if is_next_value(left) && !graph.may_assert(value) => {}
                (Op::In, &[left, set]) if is_next_value(left) && !self.is_read_by(set) => {}
                (Op::Unchanged, &[kept]) if graph.kept_variables(kept).is_some() => {}
                _ => return false,
            }
        }
        true
    }

    /// A second conjunct that mentions a next value is a condition on it.
    fn has_one_part_for_each(&self, parts: &[Term]) -> bool {
        self.variables.iter().map(|&it| self.graph.layout.primed(it)).all(|primed| {
            parts.iter().filter(|&&part| self.graph.facts(part).reads(primed)).count() <= 1
        })
    }
}

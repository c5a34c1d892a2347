//! Finds `x = e` on a way through an action that gives `x'` no value. Such a way is never taken,
//! or the search would have failed on it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use tlars_syntax::Span;

use crate::ir::{Graph, Op, Term};
use crate::runtime::Register;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MissingPrime {
    /// The index of the variable.
    pub variable: usize,
    /// The conjunct.
    pub span: Span,
}

/// A guard tends to come before the update, so the last candidate is the best guess.
pub(super) fn find(graph: &Graph, action: Term) -> Option<MissingPrime> {
    let mut seen = FxHashSet::default();
    // Each part comes with what the conjuncts around it may assign.
    let mut pending = vec![(action, BTreeSet::new())];
    while let Some((term, around)) = pending.pop() {
        let node = graph.node(term);
        match (&node.op, &*node.children) {
            _ if !seen.insert(term.node) => {}
            (Op::And | Op::Every, parts) => {
                let mut contexts = vec![around; parts.len()];
                add_earlier(graph, parts.iter().zip(&mut contexts));
                add_earlier(graph, parts.iter().zip(&mut contexts).rev());
                pending.extend(parts.iter().copied().zip(contexts));
            }
            (Op::Or, parts) | (Op::If | Op::Exists(_) | Op::ForAll(_), [_, parts @ ..]) => {
                pending.extend(parts.iter().map(|&part| (part, around.clone())));
            }
            (Op::Equal | Op::In, &[left, right]) => {
                if let Some(variable) = meant_as_update(graph, left, right, &around) {
                    return Some(MissingPrime { variable: variable.0 as usize, span: node.span? });
                }
            }
            _ => {}
        }
    }
    None
}

/// Adds to each conjunct's context what those before it may assign.
fn add_earlier<'a>(
    graph: &Graph,
    conjuncts: impl Iterator<Item = (&'a Term, &'a mut BTreeSet<Register>)>,
) {
    let mut earlier = BTreeSet::new();
    for (&conjunct, context) in conjuncts {
        context.extend(&earlier);
        earlier.extend(graph.facts(conjunct).assigns.iter().copied());
    }
}

/// The variable on the left, if `right` is made from it, or if other variables get values. A mere
/// guard before `Assert(FALSE, ...)` is neither.
fn meant_as_update(
    graph: &Graph,
    left: Term,
    right: Term,
    assigned: &BTreeSet<Register>,
) -> Option<Register> {
    let layout = graph.layout;
    let variable = graph.as_read(left).filter(|&read| read.0 < layout.state_variables)?;
    let has_value = |variable| assigned.contains(&layout.primed(variable));
    let is_update = graph.facts(right).reads(variable) || layout.state().any(has_value);
    (is_update && !has_value(variable) && !graph.reads_primed(right)).then_some(variable)
}

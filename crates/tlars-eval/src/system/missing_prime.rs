//! Finds `x = e` on a way through an action that gives `x'` no value. Such a way is never taken,
//! or the search would have failed on it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use tlars_syntax::Span;
use tlars_value::Value;

use crate::ir::{Graph, Op, Term};
use crate::runtime::Register;

/// How far into a formula its parts are looked at.
const MAX_DEPTH: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MissingPrime {
    /// The index of the variable.
    pub variable: usize,
    /// The conjunct.
    pub span: Span,
    /// Whether nothing around it gives a variable a value, so that it may as well be a mere guard.
    pub may_be_guard: bool,
}

/// Where the text is ambiguous, the last candidate is the best guess: a guard tends to come first.
/// An action that says that nothing changes gives every variable a value, but no new one.
pub(super) fn find(graph: &Graph, action: Term, is_stuttering: bool) -> Option<MissingPrime> {
    let (mut seen, mut guesses) = (FxHashSet::default(), Vec::new());
    // Each part comes with what the conjuncts around it may assign.
    let mut pending = vec![(action, BTreeSet::new())];
    while let Some((term, around)) = pending.pop() {
        let node = graph.node(term);
        match (&node.op, &*node.children) {
            _ if !seen.insert(term.node) => {}
            (Op::And | Op::Every, parts) if !may_be_cut_off(graph, term, MAX_DEPTH) => {
                let mut contexts = vec![around; parts.len()];
                if !is_stuttering {
                    add_earlier(graph, parts.iter().zip(&mut contexts));
                    add_earlier(graph, parts.iter().zip(&mut contexts).rev());
                }
                pending.extend(parts.iter().copied().zip(contexts));
            }
            (Op::Or, parts)
            | (Op::If | Op::Implies | Op::Exists(_) | Op::ForAll(_), [_, parts @ ..]) => {
                pending.extend(parts.iter().map(|&part| (part, around.clone())));
            }
            (Op::Equal | Op::In, &[left, right]) if !graph.reads_primed(term) => {
                let has_value = |variable| around.contains(&graph.layout.primed(variable));
                let variable = state_variable(graph, left).filter(|&it| !has_value(it));
                let (Some(variable), Some(span)) = (variable, node.span) else { continue };
                let found =
                    MissingPrime { variable: variable.0 as usize, span, may_be_guard: false };
                if is_within(graph, left, right, MAX_DEPTH) {
                    return Some(found);
                }
                guesses.push(MissingPrime {
                    may_be_guard: !graph.layout.state().any(has_value),
                    ..found
                });
            }
            _ => {}
        }
    }
    guesses.into_iter().min_by_key(|it| it.may_be_guard)
}

/// Whether a constant or an `Assert` may end the way, and so excuse it from assigning. Folding
/// has removed whatever came after such a constant.
fn may_be_cut_off(graph: &Graph, term: Term, depth: usize) -> bool {
    let node = graph.node(term);
    let mut parts = node.children.iter();
    let is_cut_off = |&part: &Term| depth > 0 && may_be_cut_off(graph, part, depth - 1);
    match &node.op {
        Op::Native(native) if native.is_assert() => {
            graph.constant(node.children[0]) == Some(Value::FALSE)
        }
        Op::And | Op::Every | Op::Exists(_) | Op::ForAll(_) => parts.any(is_cut_off),
        Op::Or => parts.all(is_cut_off),
        Op::If => parts.skip(1).all(is_cut_off),
        _ => graph.constant(term) == Some(Value::FALSE),
    }
}

/// The `x` of `x` or of a part such as `x[i].f`.
fn state_variable(graph: &Graph, mut term: Term) -> Option<Register> {
    while *graph.op(term) == Op::Index {
        term = graph.node(term).children[0];
    }
    graph.as_read(term).filter(|read| read.0 < graph.layout.state_variables)
}

/// Whether `whole` is made from `part`, as the right side of `x[i] = x[i] + 1` is from its left.
fn is_within(graph: &Graph, part: Term, whole: Term, depth: usize) -> bool {
    if let Some(variable) = graph.as_read(part) {
        return graph.facts(whole).reads(variable);
    }
    let is_in = |&child: &Term| is_within(graph, part, child, depth - 1);
    graph.is_alike(part, whole) || depth > 0 && graph.node(whole).children.iter().any(is_in)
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

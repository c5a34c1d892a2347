//! Finds replacements that lead straight back to what they replace, as `Init <- MyInit` does when
//! `MyInit == Init /\ ...`.
//!
//! A replacement may also close a sound recursion, so only the ways back that pass no condition and
//! compute no argument count here. The evaluator stops any other recursion that runs away.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use tlars_syntax::{Diagnostic, Span, reachable};

use crate::{
    Body, Expr, ExprKind, InstanceId, Operator, Primitive, Replacement, Replacements, Spec,
};

/// The instances around an expression: an index into a table of (innermost, the rest).
type Environment = Option<usize>;

pub(super) fn find(spec: &Spec, replacements: &Replacements) -> Vec<Diagnostic> {
    let mentions: IndexMap<Operator, IndexMap<Operator, Span>> = replacements
        .iter()
        .filter_map(|(&target, replacement)| match replacement {
            &Replacement::Operator(other) => {
                Some((target, replaced_within(spec, replacements, other)))
            }
            _ => None,
        })
        .collect();
    let error = |&target: &Operator| {
        let name = spec.name(target);
        let next = |it: &Operator| mentions.get(it).into_iter().flat_map(|it| it.keys().copied());
        let &way_back =
            reachable([target], next).iter().find_map(|it| mentions.get(it)?.get(&target))?;
        let error = Diagnostic::error(format!("what replaces `{name}` uses `{name}` itself"))
            .label(way_back, "this is replaced too, without end")
            .help(format!("to reach the original, write `Old == INSTANCE ...` and `Old!{name}`"));
        Some(error)
    };
    mentions.keys().filter_map(error).collect()
}

/// The replaced operators that evaluating `start` goes straight to, each with a place.
fn replaced_within(
    spec: &Spec,
    replacements: &Replacements,
    start: Operator,
) -> IndexMap<Operator, Span> {
    let mut found = IndexMap::new();
    let mut environments: IndexSet<(InstanceId, Environment)> = IndexSet::new();
    let mut seen = FxHashSet::default();
    let start = spec.body(start).filter(|_| !replacements.contains_key(&start));
    let mut work: Vec<(&Expr, Environment)> = start.map(|body| (body, None)).into_iter().collect();
    while let Some((expr, mut environment)) = work.pop() {
        match expr.kind {
            ExprKind::Instantiated(instance, _) => {
                environment = Some(environments.insert_full((instance, environment)).0);
            }
            ExprKind::Apply(operator, ref arguments)
                if arguments.iter().all(is_passed_on) && seen.insert((operator, environment)) =>
            {
                let mut around = std::iter::successors(environment, |&index| environments[index].1);
                let substitute = around.find_map(|index| {
                    let (instance, outer) = environments[index];
                    let found = spec[instance].substitutions.iter().find(|it| it.0 == operator);
                    found.map(|(_, value)| (value, outer))
                });
                if substitute.is_none() && replacements.contains_key(&operator) {
                    found.entry(operator).or_insert(expr.span);
                } else {
                    work.extend(substitute.or(spec.body(operator).map(|body| (body, environment))));
                }
            }
            _ => {}
        }
        if evaluates_its_parts(spec, expr) {
            expr.for_each_child(|child| work.push((child, environment)));
        }
    }
    found
}

/// Whether an argument is just one that the caller was given.
fn is_passed_on(argument: &Expr) -> bool {
    matches!(&argument.kind, ExprKind::Apply(Operator::Local(_), of) if of.is_empty())
}

fn evaluates_its_parts(spec: &Spec, expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Apply(Operator::Primitive(primitive), _) => primitive != Primitive::Implies,
        ExprKind::Apply(Operator::Definition(id), _) => matches!(spec[id].body, Body::Native),
        ExprKind::Apply(..)
        | ExprKind::Or(_)
        | ExprKind::If(_)
        | ExprKind::Case { .. }
        | ExprKind::Bind { .. } => false,
        _ => true,
    }
}

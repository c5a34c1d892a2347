//! How two values differ.

use itertools::Itertools;
use tlars_model::{ExprKind, Primitive};
use tlars_operators::Result;
use tlars_reference::memory::Cx;
use tlars_reference::names::{Argument, Term};
use tlars_syntax::Diagnostic;
use tlars_value::{Kind, Value};

use super::Reason;
use super::inspector::{Inspector, attempt, is_same};
use super::reads::field;
use super::written::{Written, shown, some_of, term_of};
use crate::warnings::likely_slip::slip;

/// Two values that are shorter can be compared at a glance.
const GLANCE_CHARACTERS: usize = 30;

/// `x from 1 to 2, y[a] from 0 to 1`
pub(super) fn changes<'m>(
    inspector: &mut Inspector<'_, 'm>,
    subscript: &Argument<'m>,
) -> Option<String> {
    let mut changes = Vec::new();
    for part in attempt(inspector.cx, |cx| written_components(cx, subscript))? {
        let new = inspector.at(&inspector.step.primed()).value(&part);
        let values = inspector.value(&part).zip(new);
        if let Some((old, new)) = values.filter(|&(old, new)| !is_same(inspector.cx, old, new)) {
            let name = name_of(inspector, &part)?;
            let (name, old, new) = narrowed(inspector.cx, name, old, new, true);
            changes.push(format!("{name} from {} to {}", shown(old), shown(new)));
        }
    }
    (!changes.is_empty()).then(|| some_of(&changes, 3))
}

pub(super) fn name_of<'m>(
    inspector: &mut Inspector<'_, 'm>,
    operand: &Argument<'m>,
) -> Option<String> {
    let Term { expr, env } = term_of(operand)?;
    Some(inspector.path(expr, env).unwrap_or_else(|| inspector.text(expr.span)))
}

/// The first part in which two values differ. It must be the `only` one, if that is asked for.
fn narrowed(
    cx: &mut Cx,
    mut name: String,
    mut a: Value,
    mut b: Value,
    only: bool,
) -> (String, Value, Value) {
    while let Some([key, x, y]) = differing_point(cx, a, b, only) {
        (name, a, b) = (field(&name, key), x, y);
    }
    (name, a, b)
}

/// The first key at which two functions with one domain differ, and their values there.
pub(super) fn differing_point(cx: &mut Cx, a: Value, b: Value, only: bool) -> Option<[Value; 3]> {
    let (f, g) = (a.as_function()?, b.as_function()?);
    f.has_same_domain_as(g).ok().filter(|&is_same| is_same)?;
    let mut differing = f.points().zip(g.values()).filter(|&((_, x), &y)| !is_same(cx, x, y));
    let ((key, x), &y) = differing.next()?;
    (!only || differing.next().is_none()).then_some([key, x, y])
}

/// `is_shown` says whether the reader has both values before them.
pub(super) fn difference(cx: &mut Cx, a: Value, b: Value, is_shown: bool) -> Option<Reason> {
    if is_shown
        && shown(a).len().max(shown(b).len()) <= GLANCE_CHARACTERS
        && a.as_function().is_none()
    {
        return None;
    }
    let (path, a, b) = narrowed(cx, String::new(), a, b, false);
    let place = if path.is_empty() { String::new() } else { format!("at `{path}`, ") };
    // A lazy set may be endless, but any element of it will do against an empty one.
    let is_cheap = |own: Value, other: Value| match other.as_set() {
        Some(other) => own.as_set().is_some() || own.kind() == Kind::Set && other.is_empty(),
        None => own.as_set().is_some() && other.kind() == Kind::Set,
    };
    let sides = [("left", a, b), ("right", b, a)].into_iter();
    let stray = sides.filter(|it| is_cheap(it.1, it.2)).find_map(|(side, own, other)| {
        let element = attempt(cx, |cx| cx.find(own, |cx, it| Ok(!cx.contains(other, it)?)))??;
        Some(format!("{place}only the {side} side has {}", shown(element)))
    });
    let parts = || format!("{place}the left side is {} and the right {}", shown(a), shown(b));
    stray.or_else(|| (!path.is_empty()).then(parts)).map(Reason::new)
}

/// One of `=`, `\in` and `\subseteq` in place of another.
pub(super) fn other_relation(
    cx: &mut Cx,
    written: Primitive,
    name: &str,
    a: Value,
    b: Value,
) -> Option<Diagnostic> {
    let is_subset = a.as_set().is_some() && attempt(cx, |cx| cx.is_subset(a, b)) == Some(true);
    let help = if written != Primitive::In && attempt(cx, |cx| cx.contains(b, a)) == Some(true) {
        format!("`{name}` is an element of that set: write `\\in`, not `{}`", written.name())
    } else if written == Primitive::In && is_same(cx, a, b) {
        format!(
            "`{name}` is that whole set: to give it any one element, write `\\in` where it \
             gets its value, not `=`; if it is meant to be a set, write `\\subseteq` here"
        )
    } else if written == Primitive::In && is_subset {
        format!("`{name}` is a subset of that set: write `\\subseteq`, not `\\in`")
    } else {
        return None;
    };
    Some(slip(help))
}

/// The parts of a subscript, but an instance's variables keep their own names.
pub(super) fn written_components<'m>(
    cx: &mut Cx<'m>,
    subscript: &Argument<'m>,
) -> Result<Vec<Argument<'m>>> {
    let Term { expr, env } = Written::of(cx, subscript)?.term;
    match &expr.kind {
        ExprKind::Tuple(parts) => {
            let nested = parts.iter().map(|part| written_components(cx, &env.pass(part)));
            nested.flatten_ok().collect()
        }
        _ => Ok(vec![subscript.clone()]),
    }
}

//! The part of a value that keeps it out of a set.

use tlars_reference::memory::Cx;
use tlars_value::{Form, Function, Value, View};

use super::Reason;
use super::difference::differing_point;
use super::inspector::attempt;
use super::reads::{field, point};
use super::written::shown;

/// Of a listed set, in which the closest member is sought.
const MOST_MEMBERS: usize = 20_000;

/// Absent if the value as a whole is all that there is to blame.
pub(super) fn outside_part(
    cx: &mut Cx,
    name: &str,
    value: Value,
    set: Value,
) -> Option<Vec<Reason>> {
    cx.check_depth().ok()?;
    let (form, parts) = match set.view() {
        View::Lazy(form, parts) => (form, parts),
        View::Set(members) => return closest_member(cx, name, value, &members),
        _ => return None,
    };
    match form {
        Form::PowerSet => stray_element(cx, name, value, parts[0]),
        Form::Filter | Form::Difference | Form::Intersection if is_outside(cx, value, parts[0]) => {
            outside_part(cx, name, value, parts[0])
        }
        Form::Union => {
            let function = value.as_function()?;
            let (_, closest) = closest_product(cx, function, set)?;
            outside_part(cx, name, value, closest)
        }
        Form::Sequences => {
            let function = value.as_function().filter(|it| it.as_sequence().is_some())?;
            first_outside(cx, function, std::iter::repeat(parts[0]), |key| point(name, key))
        }
        Form::FunctionSet => {
            let function = attempt(cx, |cx| cx.function(value))?;
            let sets = std::iter::repeat(parts[1]);
            (other_domain(cx, name, function, parts[0]))
                .or_else(|| first_outside(cx, function, sets, |key| point(name, key)))
        }
        Form::Product => {
            let (function, factors) = (value.as_function()?, parts[0].as_function()?);
            let (domain, sets) = (cx.heap.domain(factors), factors.values().iter().copied());
            (other_domain(cx, name, function, domain))
                .or_else(|| first_outside(cx, function, sets, |key| field(name, key)))
        }
        _ => None,
    }
}

/// The first element of `value` that is not in `set`.
pub(super) fn stray_element(
    cx: &mut Cx,
    name: &str,
    value: Value,
    set: Value,
) -> Option<Vec<Reason>> {
    let elements = attempt(cx, |cx| cx.set(value))?.elements();
    let &stray = elements.iter().find(|&&it| is_outside(cx, it, set))?;
    let own =
        if name.starts_with("e.") || name.starts_with("e[") || name == "e" { "e2" } else { "e" };
    let has = format!("`{name}` has the element");
    Some(match outside_part(cx, own, stray, set) {
        Some(parts) => {
            [vec![Reason::new(format!("{has} {own} = {}", shown(stray)))], parts].concat()
        }
        None => {
            vec![Reason::new(format!("{has} {}, which is not in `{}`", shown(stray), shown(set)))]
        }
    })
}

/// Also if it is of a kind that cannot be compared with the members.
fn is_outside(cx: &mut Cx, value: Value, set: Value) -> bool {
    matches!(cx.attempt(|cx| cx.contains(set, value)), Ok(Ok(false) | Err(_)))
}

fn first_outside(
    cx: &mut Cx,
    function: Function,
    sets: impl Iterator<Item = Value>,
    name: impl Fn(Value) -> String,
) -> Option<Vec<Reason>> {
    let mut points = function.points().zip(sets);
    let ((key, value), set) = points.find(|&((_, value), set)| is_outside(cx, value, set))?;
    let name = name(key);
    let whole =
        || vec![Reason::new(format!("`{name} = {}` is not in `{}`", shown(value), shown(set)))];
    Some(outside_part(cx, &name, value, set).unwrap_or_else(whole))
}

fn other_domain(cx: &mut Cx, name: &str, function: Function, wanted: Value) -> Option<Vec<Reason>> {
    let own = cx.heap.domain(function);
    if cx.attempt(|cx| cx.equal(own, wanted)).ok()?.unwrap_or(false) {
        return None;
    }
    let noun = if function.is_record() { "fields" } else { "domain" };
    Some(vec![Reason::new(format!(
        "`{name}` has the {noun} {}, not {}",
        shown(own),
        shown(wanted)
    ))])
}

/// Of the record sets in a union, the one that fits best, and how badly.
fn closest_product(cx: &mut Cx, record: Function, set: Value) -> Option<(usize, Value)> {
    cx.check_depth().ok()?;
    match set.view() {
        View::Lazy(Form::Union, parts) => {
            let fits = parts.iter().filter_map(|&part| closest_product(cx, record, part));
            fits.min_by_key(|fit| fit.0)
        }
        View::Lazy(Form::Product, parts) => {
            let factors = parts[0].as_function()?;
            let missing = factors.points().filter(|&(key, _)| record.find(key).is_none()).count();
            let mut misfit = |(key, value)| match factors.find(key) {
                // A field with just one value says what kind of record it is, above all a name.
                Some(set) if is_outside(cx, value, set) => match set.as_set().as_deref() {
                    Some([only]) if only.as_int().is_none() && only.as_bool().is_none() => 6,
                    Some([_]) => 3,
                    _ => 1,
                },
                Some(_) => 0,
                None => 2,
            };
            let misfits: usize = record.points().map(&mut misfit).sum();
            Some((misfits + 2 * missing, set)).filter(|_| missing < factors.len())
        }
        _ => None,
    }
}

/// For a record, the member that differs from it in just one field.
fn closest_member(cx: &mut Cx, name: &str, value: Value, members: &[Value]) -> Option<Vec<Reason>> {
    value.as_function().filter(|it| it.is_record() && it.len() > 1)?;
    let mut members = members.iter().take(MOST_MEMBERS);
    let [key, own, other] = members.find_map(|&it| differing_point(cx, value, it, true))?;
    let (part, whole) = (field("", key), shown(value));
    let text = format!(
        "a member has {} at `{part}`, not {}, and is otherwise the same",
        shown(other),
        shown(own)
    );
    let outside = if name == whole { format!("`{name}`") } else { format!("`{name} = {whole}`") };
    Some(vec![Reason::new(format!("{outside} is not in the set")), Reason::new(text)])
}

//! The module SVG. Unlike TLC it escapes all text, so that a value cannot turn into markup.

use std::f64::consts::TAU;

use tlars_value::Value;

use super::Native;
use super::text::CappedText;
use crate::{Context, Error, Evaluator, Result};

/// The share of the view that the ring of a graph's nodes spans.
const RING_SHARE: f64 = 0.8;

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("SVGElemToString", |context, element| {
            let mut markup = CappedText::default();
            write_element(context, element, &mut markup)?;
            Ok(context.string(markup.as_str()))
        }),
        Native::general("NodeOfRingNetwork", node_of_ring),
        Native::general("PointOnLine", point_on_line),
        Native::general("NodesOfDirectedMultiGraph", lay_out),
    ]
}

fn write_element<E: Evaluator>(
    context: &mut Context<E>,
    element: Value,
    out: &mut CappedText,
) -> Result<()> {
    context.check_depth()?;
    let [name, attributes, text, children] =
        ["name", "attrs", "innerText", "children"].map(|field| context.field(element, field));
    let name = xml_name(context.text(name?)?)?;
    out.push(&format!("<{name}"))?;
    for (key, value) in context.function(attributes?)?.points() {
        let key = xml_name(context.text(key)?)?.replace('_', "-");
        out.push(&format!(" {key}='{}'", escaped(context.text(value)?).replace('\'', "&apos;")))?;
    }
    out.push(">")?;
    out.push(&escaped(context.text(text?)?))?;
    for &child in context.function(children?)?.values() {
        write_element(context, child, out)?;
    }
    out.push(&format!("</{name}>"))
}

fn xml_name(name: &str) -> Result<&str> {
    if !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-:.".contains(c)) {
        return Ok(name);
    }
    Err(Error::new(format!("{name:?} cannot be the name of an SVG element or attribute")))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn node_of_ring<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let number = |position: usize| context.int(arguments[position]).map(|number| number as f64);
    let (centre, radius, angle) =
        ([number(0)?, number(1)?], number(2)?, TAU / divisor(context, arguments[4])? * number(3)?);
    on_circle(context, centre, radius, angle)
}

fn point_on_line<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let (from, to) =
        (numbers(context, arguments[0], ["x", "y"])?, numbers(context, arguments[1], ["x", "y"])?);
    let parts = divisor(context, arguments[2])?;
    point(context, [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) / parts))
}

/// Puts the nodes on a circle, where no edge passes through a third node.
fn lay_out<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let nodes = context.set(arguments[0])?;
    let centre =
        numbers(context, arguments[2], ["view_width", "view_height"])?.map(|side| side / 2.0);
    let radius = centre[0].min(centre[1]) * RING_SHARE;
    let start = context.heap.begin();
    for position in 0..nodes.len() {
        let place = on_circle(context, centre, radius, TAU * position as f64 / nodes.len() as f64)?;
        context.heap.push(place);
    }
    Ok(context.heap.finish_function(start, nodes))
}

fn on_circle<E: Evaluator>(
    context: &mut Context<E>,
    [x, y]: [f64; 2],
    radius: f64,
    angle: f64,
) -> Result<Value> {
    point(context, [x + radius * angle.cos(), y + radius * angle.sin()])
}

/// Rounds towards zero, as TLC does.
fn point<E: Evaluator>(context: &mut Context<E>, coordinates: [f64; 2]) -> Result<Value> {
    let [x, y] = coordinates.map(|coordinate| context.heap.int(coordinate as i64));
    context.record(&[("x", x), ("y", y)])
}

fn numbers<E: Evaluator>(
    context: &mut Context<E>,
    record: Value,
    fields: [&str; 2],
) -> Result<[f64; 2]> {
    let [first, second] =
        fields.map(|name| context.field(record, name).and_then(|value| context.int(value)));
    Ok([first? as f64, second? as f64])
}

fn divisor<E: Evaluator>(context: &Context<E>, parts: Value) -> Result<f64> {
    match context.int(parts)? {
        0 => Err(Error::new("cannot divide a line or a circle into 0 parts")),
        parts => Ok(parts as f64),
    }
}

//! The module SVG. Unlike TLC it escapes all text, so that a value cannot turn into markup.

use std::f64::consts::TAU;

use tlars_value::Value;

use super::Native;
use super::text::Text;
use crate::error::{Error, Result};
use crate::runtime::{Lambda, Machine};

/// The share of the view that the ring of a graph's nodes spans.
const RING_SHARE: f64 = 0.8;

pub(super) static NATIVES: &[Native] = &[
    Native::unary("SVGElemToString", |machine, element| {
        let mut markup = Text::default();
        write_element(machine, element, &mut markup)?;
        Ok(machine.string(markup.as_str()))
    }),
    Native::general("NodeOfRingNetwork", node_of_ring),
    Native::general("PointOnLine", point_on_line),
    Native::general("NodesOfDirectedMultiGraph", lay_out),
];

fn write_element(machine: &mut Machine, element: Value, out: &mut Text) -> Result<()> {
    machine.check_depth()?;
    let [name, attributes, text, children] =
        ["name", "attrs", "innerText", "children"].map(|field| machine.field(element, field));
    let name = xml_name(machine.text(name?)?)?;
    out.push(&format!("<{name}"))?;
    for (key, value) in machine.function(attributes?)?.points() {
        let key = xml_name(machine.text(key)?)?.replace('_', "-");
        out.push(&format!(" {key}='{}'", escaped(machine.text(value)?).replace('\'', "&apos;")))?;
    }
    out.push(">")?;
    out.push(&escaped(machine.text(text?)?))?;
    for &child in machine.function(children?)?.values() {
        write_element(machine, child, out)?;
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

fn node_of_ring(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let number = |position: usize| machine.int(arguments[position]).map(|number| number as f64);
    let (centre, radius, angle) =
        ([number(0)?, number(1)?], number(2)?, TAU / divisor(machine, arguments[4])? * number(3)?);
    on_circle(machine, centre, radius, angle)
}

fn point_on_line(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let (from, to) =
        (numbers(machine, arguments[0], ["x", "y"])?, numbers(machine, arguments[1], ["x", "y"])?);
    let parts = divisor(machine, arguments[2])?;
    point(machine, [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) / parts))
}

/// Puts the nodes on a circle, where no edge passes through a third node.
fn lay_out(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let nodes = machine.set(arguments[0])?;
    let centre =
        numbers(machine, arguments[2], ["view_width", "view_height"])?.map(|side| side / 2.0);
    let radius = centre[0].min(centre[1]) * RING_SHARE;
    let start = machine.heap.begin();
    for position in 0..nodes.len() {
        let place = on_circle(machine, centre, radius, TAU * position as f64 / nodes.len() as f64)?;
        machine.heap.push(place);
    }
    Ok(machine.heap.finish_function(start, nodes))
}

fn on_circle(machine: &mut Machine, [x, y]: [f64; 2], radius: f64, angle: f64) -> Result<Value> {
    point(machine, [x + radius * angle.cos(), y + radius * angle.sin()])
}

/// Rounds towards zero, as TLC does.
fn point(machine: &mut Machine, coordinates: [f64; 2]) -> Result<Value> {
    let [x, y] = coordinates.map(|coordinate| machine.heap.int(coordinate as i64));
    machine.record(&[("x", x), ("y", y)])
}

fn numbers(machine: &mut Machine, record: Value, fields: [&str; 2]) -> Result<[f64; 2]> {
    let [first, second] =
        fields.map(|name| machine.field(record, name).and_then(|value| machine.int(value)));
    Ok([first? as f64, second? as f64])
}

fn divisor(machine: &Machine, parts: Value) -> Result<f64> {
    match machine.int(parts)? {
        0 => Err(Error::new("cannot divide a line or a circle into 0 parts")),
        parts => Ok(parts as f64),
    }
}

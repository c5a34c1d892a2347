//! The module Json.
//!
//! Values go to and from text with no tree in between, which also keeps an object's keys in the
//! order of the file: the order in which TLC would first see those strings.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use tlars_value::{Kind, Value, View};

use super::Native;
use super::text::{Text, unquoted};
use crate::error::{Error, Result};
use crate::ir::Effects;
use crate::runtime::Machine;

pub(super) static NATIVES: &[Native] = &[
    Native::unary("ToJson", to_json),
    Native::unary("ToJsonArray", |machine, value| match value.kind() {
        Kind::Set | Kind::Function => to_json(machine, value),
        _ => Err(Error::expected("a sequence or a set", value)),
    }),
    Native::unary("ToJsonObject", to_json_object),
    Native::binary("JsonSerialize", |machine, path, value| save(machine, path, &[value]))
        .with_effects(Effects::OUTPUT),
    Native::binary("ndJsonSerialize", |machine, path, values| {
        let values = machine.sequence(values)?;
        save(machine, path, values)
    })
    .with_effects(Effects::OUTPUT),
    Native::unary("JsonDeserialize", load).with_effects(Effects::OUTPUT),
    Native::unary("ndJsonDeserialize", load_lines).with_effects(Effects::OUTPUT),
];

/// Each value on a line of its own.
pub(super) fn lines(machine: &mut Machine, values: &[Value]) -> Result<Text> {
    let mut text = Text::default();
    for &value in values {
        write(machine, value, &mut text)?;
        text.push("\n")?;
    }
    Ok(text)
}

fn to_json(machine: &mut Machine, value: Value) -> Result<Value> {
    let mut text = Text::default();
    write(machine, value, &mut text)?;
    Ok(machine.string(text.as_str()))
}

fn to_json_object(machine: &mut Machine, value: Value) -> Result<Value> {
    let Some(elements) = machine.function(value)?.as_sequence() else {
        return to_json(machine, value);
    };
    let mut text = Text::default();
    write_object(machine, (0..).map(Value::count).zip(elements.iter().copied()), &mut text)?;
    Ok(machine.string(text.as_str()))
}

fn save(machine: &mut Machine, path: Value, values: &[Value]) -> Result<Value> {
    let (file, text) = (machine.destination(path)?, lines(machine, values)?);
    file.create_folder()?;
    file.replace(text.as_str().as_bytes()).map(|()| Value::TRUE)
}

fn write(machine: &mut Machine, value: Value, out: &mut Text) -> Result<()> {
    machine.check_depth()?;
    match machine.written(value)?.view() {
        View::Bool(truth) => out.push(&truth.to_string()),
        View::Int(number) => out.push(&number.to_string()),
        View::String(text) | View::ModelValue(text) => write_string(text, out),
        View::Set(set) => write_array(machine, &set, out),
        View::Function(function) => match function.as_sequence() {
            Some(elements) => write_array(machine, elements, out),
            None => write_object(machine, function.points(), out),
        },
        View::Lazy(..) | View::Placeholder(_) => Err(Error::expected("a finite value", value)),
    }
}

fn write_string(text: &str, out: &mut Text) -> Result<()> {
    out.push(&serde_json::Value::from(text).to_string())
}

fn write_array(machine: &mut Machine, elements: &[Value], out: &mut Text) -> Result<()> {
    out.push("[")?;
    for (index, &element) in elements.iter().enumerate() {
        out.push(if index == 0 { "" } else { "," })?;
        write(machine, element, out)?;
    }
    out.push("]")
}

fn write_object(
    machine: &mut Machine,
    points: impl Iterator<Item = (Value, Value)>,
    out: &mut Text,
) -> Result<()> {
    out.push("{")?;
    for (index, (key, value)) in points.enumerate() {
        out.push(if index == 0 { "" } else { "," })?;
        write_string(&unquoted(machine, key)?, out)?;
        out.push(":")?;
        write(machine, value, out)?;
    }
    out.push("}")
}

fn load(machine: &mut Machine, path: Value) -> Result<Value> {
    let file = machine.source(path)?;
    parse(machine, &file.text()?).map_err(|error| file.unreadable(error))
}

fn load_lines(machine: &mut Machine, path: Value) -> Result<Value> {
    let file = machine.source(path)?;
    let start = machine.heap.begin();
    for (number, line) in
        (1..).zip(file.text()?.lines()).filter(|(_, line)| !line.trim().is_empty())
    {
        let value = parse(machine, line).map_err(|error| {
            file.unreadable(
                error.to_string().replace(" at line 1 ", &format!(" at line {number} ")),
            )
        })?;
        machine.push(start, value)?;
    }
    Ok(machine.heap.finish_tuple(start))
}

fn parse(machine: &mut Machine, text: &str) -> serde_json::Result<Value> {
    let mut input = serde_json::Deserializer::from_str(text);
    let value = Reader(machine).deserialize(&mut input)?;
    input.end().map(|()| value)
}

/// Refuses `null` and fractions, for which TLA+ has no value.
struct Reader<'a>(&'a mut Machine);

type Read<E> = std::result::Result<Value, E>;

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Read<D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a Boolean, an integer of 64 bits, a string, an array or an object")
    }

    fn visit_bool<E>(self, truth: bool) -> Read<E> {
        Ok(Value::bool(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Read<E> {
        Ok(self.0.heap.int(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Read<E> {
        self.0.fitting(number.try_into().ok()).map_err(E::custom)
    }

    fn visit_str<E>(self, text: &str) -> Read<E> {
        Ok(self.0.string(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Read<A::Error> {
        let start = self.0.heap.begin();
        while let Some(element) = array.next_element_seed(Reader(self.0))? {
            self.0.push(start, element).map_err(de::Error::custom)?;
        }
        Ok(self.0.heap.finish_tuple(start))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Read<A::Error> {
        let mut points = Vec::new();
        while let Some(key) = object.next_key_seed(Reader(self.0))? {
            points.push((key, object.next_value_seed(Reader(self.0))?));
            self.0.check_length(points.len()).map_err(de::Error::custom)?;
        }
        // Of two members with one name, the later counts.
        points.reverse();
        Ok(self.0.heap.function(&points).expect("strings are comparable"))
    }
}

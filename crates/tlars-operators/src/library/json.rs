//! The module Json.
//!
//! Values go to and from text with no tree in between, which also keeps an object's keys in the
//! order of the file: the order in which TLC would first see those strings.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use tlars_value::{Kind, Value, View};

use super::Native;
use super::text::{Text, unquoted};
use crate::{Context, Effects, Error, Evaluator, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("ToJson", to_json),
        Native::unary("ToJsonArray", |context, value| match value.kind() {
            Kind::Set | Kind::Function => to_json(context, value),
            _ => Err(Error::expected("a sequence or a set", value)),
        }),
        Native::unary("ToJsonObject", to_json_object),
        Native::binary("JsonSerialize", |context, path, value| save(context, path, &[value]))
            .with_effects(Effects::FILE),
        Native::binary("ndJsonSerialize", |context, path, values| {
            let values = context.sequence(values)?;
            save(context, path, values)
        })
        .with_effects(Effects::FILE),
        Native::unary("JsonDeserialize", load).with_effects(Effects::FILE),
        Native::unary("ndJsonDeserialize", load_lines).with_effects(Effects::FILE),
    ]
}

/// Each value on a line of its own.
pub(super) fn lines<E: Evaluator>(context: &mut Context<E>, values: &[Value]) -> Result<Text> {
    let mut text = Text::default();
    for &value in values {
        write(context, value, &mut text)?;
        text.push("\n")?;
    }
    Ok(text)
}

fn to_json<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<Value> {
    let mut text = Text::default();
    write(context, value, &mut text)?;
    Ok(context.string(text.as_str()))
}

fn to_json_object<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<Value> {
    let Some(elements) = context.function(value)?.as_sequence() else {
        return to_json(context, value);
    };
    let mut text = Text::default();
    write_object(context, (0..).map(Value::count).zip(elements.iter().copied()), &mut text)?;
    Ok(context.string(text.as_str()))
}

fn save<E: Evaluator>(context: &mut Context<E>, path: Value, values: &[Value]) -> Result<Value> {
    let (file, text) = (context.destination(path)?, lines(context, values)?);
    file.create_folder()?;
    file.replace(text.as_str().as_bytes()).map(|()| Value::TRUE)
}

fn write<E: Evaluator>(context: &mut Context<E>, value: Value, out: &mut Text) -> Result<()> {
    context.check_depth()?;
    match context.fully_listed(value)?.view() {
        View::Bool(truth) => out.push(&truth.to_string()),
        View::Int(number) => out.push(&number.to_string()),
        View::String(text) | View::ModelValue(text) => write_string(text, out),
        View::Set(set) => write_array(context, &set, out),
        View::Function(function) => match function.as_sequence() {
            Some(elements) => write_array(context, elements, out),
            None => write_object(context, function.points(), out),
        },
        View::Lazy(..) | View::Placeholder(_) => Err(Error::expected("a finite value", value)),
    }
}

fn write_string(text: &str, out: &mut Text) -> Result<()> {
    out.push(&serde_json::Value::from(text).to_string())
}

fn write_array<E: Evaluator>(
    context: &mut Context<E>,
    elements: &[Value],
    out: &mut Text,
) -> Result<()> {
    out.push("[")?;
    for (index, &element) in elements.iter().enumerate() {
        out.push(if index == 0 { "" } else { "," })?;
        write(context, element, out)?;
    }
    out.push("]")
}

fn write_object<E: Evaluator>(
    context: &mut Context<E>,
    points: impl Iterator<Item = (Value, Value)>,
    out: &mut Text,
) -> Result<()> {
    out.push("{")?;
    for (index, (key, value)) in points.enumerate() {
        out.push(if index == 0 { "" } else { "," })?;
        write_string(&unquoted(context, key)?, out)?;
        out.push(":")?;
        write(context, value, out)?;
    }
    out.push("}")
}

fn load<E: Evaluator>(context: &mut Context<E>, path: Value) -> Result<Value> {
    let file = context.source(path)?;
    parse(context, &file.text()?).map_err(|error| file.unreadable(error))
}

fn load_lines<E: Evaluator>(context: &mut Context<E>, path: Value) -> Result<Value> {
    let file = context.source(path)?;
    let start = context.heap.begin();
    for (number, line) in
        (1..).zip(file.text()?.lines()).filter(|(_, line)| !line.trim().is_empty())
    {
        let value = parse(context, line).map_err(|error| {
            file.unreadable(
                error.to_string().replace(" at line 1 ", &format!(" at line {number} ")),
            )
        })?;
        context.push(start, value)?;
    }
    Ok(context.heap.finish_tuple(start))
}

fn parse<E: Evaluator>(context: &mut Context<E>, text: &str) -> serde_json::Result<Value> {
    let mut input = serde_json::Deserializer::from_str(text);
    let value = Reader(context).deserialize(&mut input)?;
    input.end().map(|()| value)
}

/// Refuses `null` and fractions, for which TLA+ has no value.
struct Reader<'a, E>(&'a mut Context<E>);

type Read<F> = std::result::Result<Value, F>;

impl<'de, E: Evaluator> DeserializeSeed<'de> for Reader<'_, E> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Read<D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de, E: Evaluator> Visitor<'de> for Reader<'_, E> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a Boolean, an integer of 64 bits, a string, an array or an object")
    }

    fn visit_bool<F>(self, truth: bool) -> Read<F> {
        Ok(Value::bool(truth))
    }

    fn visit_i64<F>(self, number: i64) -> Read<F> {
        Ok(self.0.heap.int(number))
    }

    fn visit_u64<F: de::Error>(self, number: u64) -> Read<F> {
        self.0.fitting(number.try_into().ok()).map_err(F::custom)
    }

    fn visit_str<F>(self, text: &str) -> Read<F> {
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

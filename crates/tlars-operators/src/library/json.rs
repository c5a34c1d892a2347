//! The module Json.

mod number;
mod reader;

use serde::{Serialize, Serializer, ser};
use serde_json::value::RawValue;
use tlars_value::{Kind, Value, View, descend};
use tlars_world::WriteMode;

use super::Native;
use super::text::CappedText;
use crate::{Context, Effects, Error, Evaluator, Result, Wanted};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::unary("ToJson", to_json),
        Native::unary("ToJsonArray", |context, value| match value.kind() {
            Kind::Set | Kind::Function => to_json(context, value),
            _ => Err(Error::expected(Wanted::Other("a sequence or a set"), value)),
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

/// A value as TLC writes it in JSON. What is lazy becomes a string of TLA+.
pub struct Json(pub Value);

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        let name = |key: Value| key.as_str().map_or_else(|| key.to_string(), str::to_owned);
        descend(|| match self.0.view() {
            View::Bool(truth) => truth.serialize(out),
            View::Int(number) => number.serialize(out),
            View::Decimal(number) => RawValue::from_string(number.digits.into())
                .map_err(ser::Error::custom)?
                .serialize(out),
            View::Set(set) => out.collect_seq(set.iter().copied().map(Self)),
            View::Function(function) => match function.as_sequence() {
                Some(items) => out.collect_seq(items.iter().copied().map(Self)),
                None => out.collect_map(function.points().map(|(key, it)| (name(key), Self(it)))),
            },
            _ => name(self.0).serialize(out),
        })
    }
}

/// Each value on a line of its own.
pub(super) fn lines<E: Evaluator>(
    context: &mut Context<E>,
    values: &[Value],
) -> Result<CappedText> {
    let mut text = CappedText::default();
    for &value in values {
        write(context, value, &mut text)?;
        text.push("\n")?;
    }
    Ok(text)
}

fn to_json<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<Value> {
    let mut text = CappedText::default();
    write(context, value, &mut text)?;
    Ok(context.string(text.as_str()))
}

fn to_json_object<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<Value> {
    let Some(elements) = context.function(value)?.as_sequence() else {
        return to_json(context, value);
    };
    if elements.is_empty() {
        return Ok(context.string("{}"));
    }
    let points: Vec<_> = (0..).map(Value::count).zip(elements.iter().copied()).collect();
    let object = context.heap.function(&points)?;
    to_json(context, object)
}

fn save<E: Evaluator>(context: &mut Context<E>, path: Value, values: &[Value]) -> Result<Value> {
    let (file, text) = (context.destination(path)?, lines(context, values)?);
    file.create_folder()?;
    file.write(WriteMode::ReplaceUnsynced, text.as_str().as_bytes())
}

fn write<E: Evaluator>(context: &mut Context<E>, value: Value, out: &mut CappedText) -> Result<()> {
    let (value, before) = (context.fully_listed(value)?, out.len());
    if value.is_placeholder() {
        return Err(Error::expected(Wanted::Other("a finite value"), value));
    }
    serde_json::to_writer(&mut *out, &Json(value)).map_err(|it| Error::refusal(it.to_string()))?;
    context.spend(out.len() - before)
}

fn load<E: Evaluator>(context: &mut Context<E>, path: Value) -> Result<Value> {
    let file = context.source(path)?;
    reader::read(context, &file, &file.text(&context.host)?, 1)
}

fn load_lines<E: Evaluator>(context: &mut Context<E>, path: Value) -> Result<Value> {
    let file = context.source(path)?;
    let start = context.heap.begin();
    let text = file.text(&context.host)?;
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    for (number, line) in (1..).zip(text.split(line_end)) {
        // Logs that were joined have a byte-order mark wherever one began.
        let line = line.trim_start_matches('\u{feff}').trim_end();
        let is_comment = line.trim_start().starts_with("//") && !line.contains('\r');
        if !line.is_empty() && !is_comment {
            let value = reader::read(context, &file, line, number)?;
            context.push(start, value)?;
        }
    }
    Ok(context.heap.finish_tuple(start))
}

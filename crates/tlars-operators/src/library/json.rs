//! The module Json.

mod number;
mod reader;

use tlars_value::{Kind, Value, View};

use super::Native;
use super::text::{CappedText, unquoted};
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
    let mut text = CappedText::default();
    write_object(context, (0..).map(Value::count).zip(elements.iter().copied()), &mut text)?;
    Ok(context.string(text.as_str()))
}

fn save<E: Evaluator>(context: &mut Context<E>, path: Value, values: &[Value]) -> Result<Value> {
    let (file, text) = (context.destination(path)?, lines(context, values)?);
    file.create_folder()?;
    file.replace(text.as_str().as_bytes()).map(|()| Value::TRUE)
}

fn write<E: Evaluator>(context: &mut Context<E>, value: Value, out: &mut CappedText) -> Result<()> {
    context.check_depth()?;
    match context.fully_listed(value)?.view() {
        View::Bool(truth) => out.push(&truth.to_string()),
        View::Int(number) => out.push(&number.to_string()),
        View::Decimal(number) => out.push(number.digits),
        View::String(text) | View::ModelValue(text) => write_string(text, out),
        View::Set(set) => write_array(context, &set, out),
        View::Function(function) => match function.as_sequence() {
            Some(elements) => write_array(context, elements, out),
            None => write_object(context, function.points(), out),
        },
        View::Lazy(..) | View::Placeholder(_) => {
            Err(Error::expected(Wanted::Other("a finite value"), value))
        }
    }
}

fn write_string(text: &str, out: &mut CappedText) -> Result<()> {
    out.push(&serde_json::Value::from(text).to_string())
}

fn write_array<E: Evaluator>(
    context: &mut Context<E>,
    elements: &[Value],
    out: &mut CappedText,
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
    out: &mut CappedText,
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
    reader::read(context, &file, &file.text()?, 1)
}

fn load_lines<E: Evaluator>(context: &mut Context<E>, path: Value) -> Result<Value> {
    let file = context.source(path)?;
    let start = context.heap.begin();
    let text = file.text()?;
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

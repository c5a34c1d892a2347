//! The module CSV. As in TLC, a row is a line and a delimiter always ends a field: there is no
//! quoting, and a string is written with the quotes of its TLA+ notation.

use tlars_value::Value;
use tlars_world::WriteMode;

use super::Native;
use super::text::{fill, unquoted};
use super::tlc::shown;
use crate::{Context, Effects, Error, Evaluator, Result};

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::general("CSVWrite", write).with_effects(Effects::OUTSIDE),
        Native::general("CSVWriteRecord", write_record).with_effects(Effects::OUTSIDE),
        Native::general("CSVRead", read).with_effects(Effects::OUTSIDE),
        Native::unary("CSVRecords", |context, path| {
            Ok(Value::count(contents(context, path)?.lines().count()))
        })
        .with_effects(Effects::OUTSIDE),
    ]
}

fn write<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let (template, file) = (context.text(arguments[0])?, context.destination(arguments[2])?);
    let values = context.sequence(arguments[1])?;
    let mut row = fill(template, &fields(context, values)?)?;
    row.push("\n")?;
    file.write(WriteMode::Append, row.as_str().as_bytes())
}

fn write_record<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let (record, delimiter) = (context.function(arguments[0])?, context.text(arguments[1])?);
    let (has_header, file) = (context.truth(arguments[2])?, context.destination(arguments[3])?);
    let mut rows = Vec::new();
    if has_header {
        rows.push(record.points().map(|(name, _)| unquoted(context, name)).collect::<Result<_>>()?);
    }
    rows.push(fields(context, record.values())?);
    let text: String = rows.iter().map(|row| row.join(delimiter) + "\n").collect();
    file.write(WriteMode::Append, text.as_bytes())
}

fn fields<E: Evaluator>(context: &mut Context<E>, values: &[Value]) -> Result<Vec<String>> {
    values.iter().map(|&value| shown(context, value)).collect()
}

fn read<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let columns = context.sequence(arguments[0])?.iter().map(|&column| context.text(column));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    let (delimiter, path) = (unescaped(context.text(arguments[1])?), arguments[2]);
    if delimiter.is_empty() {
        return Err(Error::new("the delimiter of CSVRead is empty"));
    }
    let start = context.heap.begin();
    for (number, line) in (1..).zip(contents(context, path)?.lines()) {
        let cells = line.split(&delimiter).map(|cell| context.string(cell));
        let fields: Vec<_> = columns.iter().copied().zip(cells).collect();
        if fields.len() < columns.len() {
            let reason = format!("line {number} has {} of {} fields", fields.len(), columns.len());
            return Err(context.source(path)?.unreadable(reason));
        }
        if line.split(&delimiter).take(columns.len()).any(opens_quote) {
            let reason = format!("line {number} has a delimiter or a line break between quotes");
            let help = "quotes mean nothing to CSVRead; use a delimiter that no field holds";
            return Err(context.source(path)?.refusal(&reason).help(help));
        }
        let row = context.record(&fields)?;
        context.push(start, row)?;
    }
    Ok(context.heap.finish_tuple(start))
}

/// Such a field is the first piece of one that has been cut, and all after it are out of place.
fn opens_quote(field: &str) -> bool {
    let field = field.trim();
    if !field.starts_with('"') {
        return false;
    }
    // Within a field, CSV doubles a quote and TLA+ escapes it.
    let quotes = field.matches('"').count();
    let escaped = field.replace(r"\\", "").matches(r#"\""#).count();
    let [in_csv, in_tla] = [quotes, quotes - escaped].map(|count| count % 2 == 1);
    if field.ends_with('"') { in_csv && in_tla } else { in_csv || in_tla }
}

/// TLC takes a delimiter for a regular expression, in which a bar is `\|` and a tab may be `\t`.
fn unescaped(delimiter: &str) -> String {
    let (mut plain, mut rest) = (String::new(), delimiter.chars().peekable());
    while let Some(character) = rest.next() {
        let is_escaped = |&it: &char| character == '\\' && (it == 't' || it.is_ascii_punctuation());
        plain.push(match rest.next_if(is_escaped) {
            Some('t') => '\t',
            escaped => escaped.unwrap_or(character),
        });
    }
    plain
}

/// With LF for each CRLF and each lone CR, which also ends a row.
fn contents<E: Evaluator>(context: &Context<E>, path: Value) -> Result<String> {
    let file = context.source(path)?;
    if file.is_awaited(&context.host) {
        return Ok(String::new());
    }
    let text = file.text(&context.host)?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

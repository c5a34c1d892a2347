//! The module CSV. As in TLC, a row is a line and a delimiter always ends a field: there is no
//! quoting, and a string is written with the quotes of its TLA+ notation.

use tlars_value::Value;

use super::Native;
use super::text::{fill, unquoted};
use super::tlc::shown;
use crate::error::{Error, Result};
use crate::ir::Effects;
use crate::runtime::{Lambda, Machine};

pub(super) static NATIVES: &[Native] = &[
    Native::general("CSVWrite", write).with_effects(Effects::OUTSIDE),
    Native::general("CSVWriteRecord", write_record).with_effects(Effects::OUTSIDE),
    Native::general("CSVRead", read).with_effects(Effects::OUTSIDE),
    Native::unary("CSVRecords", |machine, path| {
        Ok(Value::count(contents(machine, path)?.lines().count()))
    })
    .with_effects(Effects::OUTSIDE),
];

fn write(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let (template, file) = (machine.text(arguments[0])?, machine.destination(arguments[2])?);
    let values = machine.sequence(arguments[1])?;
    let mut row = fill(template, &fields(machine, values)?)?;
    row.push("\n")?;
    file.append(row.as_str().as_bytes()).map(|()| Value::TRUE)
}

fn write_record(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let (record, delimiter) = (machine.function(arguments[0])?, machine.text(arguments[1])?);
    let (has_header, file) = (machine.truth(arguments[2])?, machine.destination(arguments[3])?);
    let mut rows = Vec::new();
    if has_header {
        rows.push(record.points().map(|(name, _)| unquoted(machine, name)).collect::<Result<_>>()?);
    }
    rows.push(fields(machine, record.values())?);
    let text: String = rows.iter().map(|row| row.join(delimiter) + "\n").collect();
    file.append(text.as_bytes()).map(|()| Value::TRUE)
}

fn fields(machine: &mut Machine, values: &[Value]) -> Result<Vec<String>> {
    values.iter().map(|&value| shown(machine, value)).collect()
}

fn read(machine: &mut Machine, arguments: &[Value], _: &[Lambda]) -> Result<Value> {
    let columns = machine.sequence(arguments[0])?.iter().map(|&column| machine.text(column));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    let (delimiter, path) = (machine.text(arguments[1])?, arguments[2]);
    if delimiter.is_empty() {
        return Err(Error::new("the delimiter of CSVRead is empty"));
    }
    let start = machine.heap.begin();
    for (number, line) in (1..).zip(contents(machine, path)?.lines()) {
        let cells = line.split(delimiter).map(|cell| machine.string(cell));
        let fields: Vec<_> = columns.iter().copied().zip(cells).collect();
        if fields.len() < columns.len() {
            let reason = format!("line {number} has {} of {} fields", fields.len(), columns.len());
            return Err(machine.source(path)?.unreadable(reason));
        }
        let row = machine.record(&fields)?;
        machine.push(start, row)?;
    }
    Ok(machine.heap.finish_tuple(start))
}

fn contents(machine: &Machine, path: Value) -> Result<String> {
    let file = machine.source(path)?;
    if file.is_missing() { Ok(String::new()) } else { file.text() }
}

//! States as bytes that depend on no code: see `docs/internals/checkpoint-format.md`.
//!
//! They are written variable by variable. Each state has a number there: zero before a value that
//! is written out, or `n` to repeat the `n`th of the values written out for this variable.

use std::io;

use tlars_check::Code;
use tlars_value::{Decoder, Encoder};

use super::columns::Columns;
use super::lookup::LookupWorker;

const WRITTEN_OUT: u64 = 0;

pub(super) fn write(
    columns: &Columns,
    width: usize,
    states: &[Code],
    out: impl io::Write,
) -> io::Result<()> {
    let Some(count) = states.len().checked_div(width) else { return Ok(()) };
    let mut encoder = Encoder::new(out);
    // By the low bits of a code: that code and its number. One that is pushed out is written out
    // again, which the encoder does briefly.
    let mut numbers: Vec<(Code, u32)> = Vec::new();
    (0..width).try_for_each(|column| {
        let mask = columns.count(column).min(2 * count).next_power_of_two() - 1;
        numbers.clear();
        numbers.resize(mask + 1, (Code::MAX, 0));
        let mut values = 0;
        states.iter().skip(column).step_by(width).try_for_each(|&code| {
            let entry = &mut numbers[code as usize & mask];
            if entry.0 == code {
                return encoder.number(entry.1.into());
            }
            values += 1;
            *entry = (code, values);
            encoder.number(WRITTEN_OUT)?;
            encoder.value(columns.value(column, code))
        })
    })
}

/// After an error, `out` is as it was.
pub(super) fn read(
    worker: &mut LookupWorker,
    bytes: &[u8],
    count: usize,
    out: &mut Vec<Code>,
) -> io::Result<()> {
    let codes = count.checked_mul(worker.program.variables.len()).filter(|&it| it <= bytes.len());
    let codes = codes.ok_or_else(|| invalid("there are too few bytes for the states"))?;
    let start = out.len();
    out.resize(start + codes, 0);
    fill(worker, bytes, &mut out[start..]).inspect_err(|_| out.truncate(start))
}

fn fill(worker: &mut LookupWorker, mut bytes: &[u8], states: &mut [Code]) -> io::Result<()> {
    let (mut decoder, mut codes) = (Decoder::new(&mut bytes, &mut worker.machine.heap), Vec::new());
    let width = worker.program.variables.len();
    for column in 0..width {
        codes.clear();
        for code in states.iter_mut().skip(column).step_by(width) {
            let number = decoder.number()?;
            if number == WRITTEN_OUT {
                *code = worker.columns.code(column, decoder.value()?, &mut worker.recent);
                codes.push(*code);
            } else {
                let earlier = usize::try_from(number - 1).ok().and_then(|at| codes.get(at));
                *code = *earlier.ok_or_else(|| invalid("a value is missing"))?;
            }
        }
    }
    if bytes.is_empty() { Ok(()) } else { Err(invalid("bytes follow the last state")) }
}

fn invalid(reason: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}

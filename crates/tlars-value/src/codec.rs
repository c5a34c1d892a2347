//! Values as bytes that do not depend on the run that wrote them.
//!
//! Checkpoints hold these bytes, so the format must stay readable: see `docs/internals/checkpoint-format.md`.

use std::io::{self, Read, Write};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Heap, MAX_ITEMS, Set, Start, Value, View, descend};

const FALSE: u8 = 0;
const TRUE: u8 = 1;
const INT: u8 = 2;
const STRING: u8 = 3;
const MODEL_VALUE: u8 = 4;
const SET: u8 = 5;
const SEQUENCE: u8 = 6;
const FUNCTION: u8 = 7;
const EARLIER: u8 = 8;
const DECIMAL: u8 = 9;

/// Bounds the stack that a damaged file can ask for.
const MAX_DEPTH: usize = MAX_ITEMS;
/// An entry of the encoder's map, at the moment when that doubles.
const BYTES_TO_REMEMBER: usize = 88;
const LEAST_REMEMBERED: usize = 1 << 10;

/// Writes canonical values. A string, model value, set or function is spelled out once, and
/// from then on named by how many of those were finished before it.
pub struct Encoder<W> {
    out: W,
    earlier: FxHashMap<Value, Earlier>,
    most_earlier: usize,
    finished: u64,
    /// The values so far, whether spelled out or not, and the words of their text.
    written: u64,
    /// Of the parts so far of the value that is being spelled out.
    greatest_height: u32,
}

#[derive(Clone, Copy)]
struct Earlier {
    index: u64,
    /// How deeply it is nested inside.
    height: u32,
    /// Roughly what to remember it saves.
    worth: u32,
}

impl<W: Write> Encoder<W> {
    pub fn new(out: W) -> Self {
        Self::within(usize::MAX, out)
    }

    /// Takes about this much memory, and what the parts of one value need. It spells out again the
    /// values that it has had to forget.
    pub fn within(bytes: usize, out: W) -> Self {
        let most_earlier = (bytes / BYTES_TO_REMEMBER).max(LEAST_REMEMBERED);
        Self {
            out,
            earlier: FxHashMap::default(),
            most_earlier,
            finished: 0,
            written: 0,
            greatest_height: 0,
        }
    }

    #[inline]
    pub fn value(&mut self, value: Value) -> io::Result<()> {
        // Never within a value, whose parts may be shared exponentially often.
        if self.earlier.len() > self.most_earlier {
            self.forget_cheapest();
        }
        self.nested(value)
    }

    /// The latest stay too, since the next value is often built on one of them.
    #[cold]
    fn forget_cheapest(&mut self) {
        let (mut least_worth, latest) = (1_u64, self.finished - self.most_earlier as u64 / 4);
        while self.earlier.len() > self.most_earlier / 2 {
            least_worth *= 2;
            self.earlier.retain(|_, it| u64::from(it.worth) >= least_worth || it.index >= latest);
        }
    }

    #[inline]
    fn nested(&mut self, value: Value) -> io::Result<()> {
        self.written += 1;
        if let Some(number) = value.as_int() {
            self.head(INT, (number << 1 ^ number >> 63) as u64)
        } else if let Some(truth) = value.as_bool() {
            self.out.write_all(&[if truth { TRUE } else { FALSE }])
        } else if let Some(earlier) = self.earlier.get_mut(&value) {
            earlier.worth = earlier.worth.saturating_add(1);
            self.greatest_height = self.greatest_height.max(earlier.height);
            let index = earlier.index;
            self.head(EARLIER, index)
        } else {
            descend(|| self.spell_out(value))
        }
    }

    #[inline]
    pub fn number(&mut self, number: u64) -> io::Result<()> {
        leb128::write::unsigned(&mut self.out, number).map(drop)
    }

    #[inline(never)]
    fn spell_out(&mut self, value: Value) -> io::Result<()> {
        let (before, height_of_others) = (self.written, std::mem::take(&mut self.greatest_height));
        match value.view() {
            View::String(text) => self.text(STRING, text)?,
            View::ModelValue(name) => self.text(MODEL_VALUE, name)?,
            View::Decimal(number) => {
                self.text(DECIMAL, number.digits)?;
                self.number(number.place.len() as u64)?;
                self.out.write_all(number.place.as_bytes())?;
            }
            View::Set(set) => self.list(SET, &set)?,
            View::Function(function) => match function.explicit_domain() {
                None => self.list(SEQUENCE, function.values())?,
                Some(keys) => {
                    self.list(FUNCTION, &keys)?;
                    function.values().iter().try_for_each(|&value| self.nested(value))?;
                }
            },
            _ => return Err(invalid("a value is not written out")),
        }
        let height = self.greatest_height + 1;
        self.greatest_height = height.max(height_of_others);
        // In a long chain every link is cheap. Evenly spaced ones stay, to keep a recursion short.
        let cost = u32::try_from(self.written - before).unwrap_or(u32::MAX);
        let worth = cost.max(1 << height.trailing_zeros());
        self.earlier.insert(value, Earlier { index: self.finished, height, worth });
        self.finished += 1;
        Ok(())
    }

    #[inline]
    fn head(&mut self, kind: u8, number: u64) -> io::Result<()> {
        self.out.write_all(&[kind])?;
        self.number(number)
    }

    fn text(&mut self, kind: u8, text: &str) -> io::Result<()> {
        self.written += (text.len() / size_of::<Value>()) as u64;
        self.head(kind, text.len() as u64)?;
        self.out.write_all(text.as_bytes())
    }

    fn list(&mut self, kind: u8, items: &[Value]) -> io::Result<()> {
        self.head(kind, items.len() as u64)?;
        items.iter().try_for_each(|&item| self.nested(item))
    }
}

/// Reads what an [`Encoder`] wrote, giving canonical values.
pub struct Decoder<'a, R> {
    input: R,
    heap: &'a mut Heap,
    earlier: Vec<Value>,
}

impl<'a, R: Read> Decoder<'a, R> {
    pub fn new(input: R, heap: &'a mut Heap) -> Self {
        Self { input, heap, earlier: Vec::new() }
    }

    #[allow(unsafe_code)]
    pub fn value(&mut self) -> io::Result<Value> {
        let (mark, start) = (self.heap.mark(), self.heap.begin());
        let value = self.nested(0);
        self.heap.abandon(start);
        // SAFETY: `nested` interns each value that it returns or keeps.
        unsafe { self.heap.release(mark) };
        value
    }

    #[inline]
    pub fn number(&mut self) -> io::Result<u64> {
        leb128::read::unsigned(&mut self.input).map_err(|error| match error {
            leb128::read::Error::IoError(error) => error,
            leb128::read::Error::Overflow => invalid("a number is too long"),
        })
    }

    #[inline]
    fn nested(&mut self, depth: usize) -> io::Result<Value> {
        match self.byte()? {
            FALSE => Ok(Value::FALSE),
            TRUE => Ok(Value::TRUE),
            INT => {
                let folded = self.number()?;
                Ok(self.heap.int((folded >> 1) as i64 ^ -((folded & 1) as i64)))
            }
            EARLIER => {
                let index = usize::try_from(self.number()?).unwrap_or(usize::MAX);
                self.earlier.get(index).copied().ok_or_else(|| invalid("a value is missing"))
            }
            kind => descend(|| self.spelled_out(kind, depth)),
        }
    }

    #[inline(never)]
    fn spelled_out(&mut self, kind: u8, depth: usize) -> io::Result<Value> {
        if depth > MAX_DEPTH {
            return Err(invalid("a value is nested too deeply"));
        }
        let mixed = |_| invalid("a set holds values of different kinds");
        let value = match kind {
            STRING => self.text().map(|text| self.heap.store().string(&text))?,
            MODEL_VALUE => self.text().map(|name| self.heap.store().model_value(&name))?,
            DECIMAL => {
                let (digits, place) = (self.text()?, self.text()?);
                self.heap.decimal(&digits, || place)
            }
            SET => self.list(depth).and_then(|start| self.heap.finish_set(start).map_err(mixed))?,
            SEQUENCE => self.list(depth).map(|start| self.heap.finish_tuple(start))?,
            FUNCTION => self.function(depth)?,
            _ => return Err(invalid("a value is of no known kind")),
        };
        let value = self.heap.intern(value);
        self.earlier.push(value);
        Ok(value)
    }

    fn function(&mut self, depth: usize) -> io::Result<Value> {
        let mixed = |_| invalid("a domain holds values of different kinds");
        let start = self.list(depth)?;
        let keys = SmallVec::<[Value; 16]>::from_slice(self.heap.pushed(start));
        let domain = Set::new(self.heap.finish_set(start).map_err(mixed)?);
        let start = self.items(keys.len(), depth)?;
        if *keys == *domain {
            return Ok(self.heap.finish_function(start, domain));
        }
        // The store that wrote the keys ordered them otherwise.
        let values = self.heap.pushed(start).iter().copied();
        let points: Vec<_> = keys.into_iter().zip(values).collect();
        self.heap.abandon(start);
        self.heap.function(&points).map_err(mixed)
    }

    fn list(&mut self, depth: usize) -> io::Result<Start> {
        match self.number()? {
            length if length > MAX_ITEMS as u64 => Err(invalid("a value is too large")),
            length => self.items(length as usize, depth),
        }
    }

    /// Begins a value with the next items.
    fn items(&mut self, count: usize, depth: usize) -> io::Result<Start> {
        let start = self.heap.begin();
        for _ in 0..count {
            let item = self.nested(depth + 1)?;
            self.heap.push(item);
        }
        Ok(start)
    }

    fn text(&mut self) -> io::Result<String> {
        let length = self.number()?;
        let mut text = String::new();
        if self.input.by_ref().take(length).read_to_string(&mut text)? as u64 == length {
            Ok(text)
        } else {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
    }

    fn byte(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.input.read_exact(&mut byte)?;
        Ok(byte[0])
    }
}

fn invalid(reason: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}

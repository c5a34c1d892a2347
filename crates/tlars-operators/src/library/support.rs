//! What the natives of several modules share: reading arguments, and bounds on results.

use crate::{Context, Error, ErrorKind, Evaluator, Misuse, Result, Wanted};
use tlars_value::Value;

/// The most words that the parts of one result may take together.
const MAX_WORDS: usize = 1 << 26;
/// What a set or function takes besides its items.
const HEADER_WORDS: usize = 3;

impl<E: Evaluator> Context<E> {
    /// Accounts for making `count` sets or functions of about `length` items each.
    pub(super) fn reserve(&mut self, count: usize, length: usize) -> Result<()> {
        self.check_length(count)?;
        let words = count.saturating_mul(length + HEADER_WORDS);
        check_words(words)?;
        self.spend(words)
    }

    pub(super) fn sum(&mut self, numbers: &[Value]) -> Result<Value> {
        self.spend(numbers.len())?;
        let sum = numbers.iter().try_fold(0, |sum, &number| add(sum, self.int(number)?))?;
        Ok(self.heap.int(sum))
    }

    pub(super) fn natural(&self, value: Value) -> Result<usize> {
        usize::try_from(self.int(value)?).map_err(|_| {
            Misuse::Negative.error(format!("expected a natural number, but {value} is negative"))
        })
    }

    pub fn truth(&self, value: Value) -> Result<bool> {
        value.as_bool().ok_or_else(|| Error::expected(Wanted::Boolean, value))
    }

    pub(super) fn pair(&self, value: Value) -> Result<(Value, Value)> {
        match value.as_sequence() {
            Some(&[first, second]) => Ok((first, second)),
            _ => Err(Error::expected(Wanted::Other("a pair"), value)),
        }
    }

    /// The record with these fields.
    pub(super) fn record(&mut self, fields: &[(&str, Value)]) -> Result<Value> {
        let points: Vec<_> =
            fields.iter().map(|&(name, value)| (self.string(name), value)).collect();
        Ok(self.heap.function(&points)?)
    }

    pub(super) fn field(&mut self, record: Value, name: &str) -> Result<Value> {
        self.apply(record, self.string(name))
    }
}

pub(super) fn check_words(words: usize) -> Result<()> {
    if words <= MAX_WORDS {
        return Ok(());
    }
    Err(Misuse::TooLarge
        .error(format!("this value would take more than {} MB", MAX_WORDS >> 17))
        .help("use smaller constants"))
}

pub(super) fn add(a: i64, b: i64) -> Result<i64> {
    a.checked_add(b).ok_or_else(overflow)
}

#[cold]
pub(super) fn overflow() -> Error {
    Misuse::TooLarge.error("the result does not fit in 64 bits")
}

/// For operators that give a failure as a value, which a refusal must never become.
pub(super) fn unless_refused<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Refused => Err(error),
        result => Ok(result),
    }
}

//! From JSON text to a value.
//!
//! A general parser will not do. It rounds a fraction to 53 bits before it can be cut, and refuses
//! what TLC lets pass: comments, keys without quotes, and a tab within a string.

use tlars_value::Value;

use crate::library::files::Source;
use crate::{Context, Error, ErrorKind, Evaluator};

const MAX_NESTING: usize = 127;

pub(super) struct Document<'a> {
    pub(super) value: Value,
    /// The first number that lost its fraction, as written, and what was left of it.
    pub(super) cut: Option<(&'a str, i64)>,
}

/// `first_line` is the number that the first line of `text` has in its file.
pub(super) fn read<'a, E: Evaluator>(
    context: &mut Context<E>,
    file: &Source,
    text: &'a str,
    first_line: usize,
) -> Result<Document<'a>, Error> {
    let mut reader = Reader { context, rest: text, cut: None, failure: ErrorKind::Undefined };
    reader.document().map_err(|reason| {
        let before = &text[..text.len() - reader.rest.len()];
        let line = first_line + before.matches('\n').count();
        let column = before.chars().rev().take_while(|&it| it != '\n').count() + 1;
        file.error(reader.failure, format!("{reason} at line {line} column {column}"))
    })
}

/// A failure is its reason.
type Read<T> = Result<T, String>;

struct Reader<'a, 'c, E> {
    context: &'c mut Context<E>,
    rest: &'a str,
    cut: Option<(&'a str, i64)>,
    /// The kind of the error, if reading fails.
    failure: ErrorKind,
}

impl<'a, E: Evaluator> Reader<'a, '_, E> {
    fn document(&mut self) -> Read<Document<'a>> {
        let value = self.value(0)?;
        self.skip_space();
        match self.rest {
            "" => Ok(Document { value, cut: self.cut }),
            _ => Err("more text follows the value".into()),
        }
    }

    fn value(&mut self, depth: usize) -> Read<Value> {
        self.skip_space();
        match self.rest.chars().next() {
            Some('[' | '{') if depth == MAX_NESTING => {
                self.failure = ErrorKind::Refused;
                Err(format!("values are nested more than {MAX_NESTING} levels deep"))
            }
            Some('[') => self.array(depth + 1),
            Some('{') => self.object(depth + 1),
            Some('"') => self.string(),
            _ => self.literal(),
        }
    }

    fn array(&mut self, depth: usize) -> Read<Value> {
        let start = self.context.heap.begin();
        self.list(']', |this| {
            let element = this.value(depth)?;
            this.context.push(start, element).map_err(|error| error.to_string())
        })?;
        Ok(self.context.heap.finish_tuple(start))
    }

    /// Keys are made in the order of the file, which is the order in which TLC would see them.
    fn object(&mut self, depth: usize) -> Read<Value> {
        let mut points = Vec::new();
        self.list('}', |this| {
            let key = this.key()?;
            if !this.eat(':') {
                return Err(this.expected("`:`"));
            }
            points.push((key, this.value(depth)?));
            this.context.check_length(points.len()).map_err(|error| error.to_string())
        })?;
        // Of two members with one name, the later counts.
        points.reverse();
        Ok(self.context.heap.function(&points).expect("strings are comparable"))
    }

    /// Reads from an opening bracket to the closing one.
    fn list(&mut self, close: char, mut item: impl FnMut(&mut Self) -> Read<()>) -> Read<()> {
        self.rest = &self.rest[1..];
        let mut is_first = true;
        while !self.eat(close) {
            if !std::mem::take(&mut is_first) && !self.eat(',') {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            item(self)?;
        }
        Ok(())
    }

    fn key(&mut self) -> Read<Value> {
        self.skip_space();
        match self.word() {
            ("", _) if self.rest.starts_with('"') => self.string(),
            ("", _) => Err(self.expected("a key")),
            (name, rest) => {
                self.rest = rest;
                Ok(self.context.string(name))
            }
        }
    }

    fn string(&mut self) -> Read<Value> {
        let (bytes, mut end) = (self.rest.as_bytes(), 1);
        loop {
            match bytes.get(end) {
                Some(b'"') => break,
                Some(b'\\') => end += 2,
                Some(b'\n') | None => return Err("a string has no closing quote".into()),
                Some(byte) if *byte < b' ' && *byte != b'\t' => {
                    return Err("a string has a control character".into());
                }
                Some(_) => end += 1,
            }
        }
        let (quoted, rest) = self.rest.split_at(end + 1);
        let value = if quoted.contains('\\') {
            let text = serde_json::from_str::<String>(&quoted.replace('\t', "\\t"));
            self.context.string(&text.map_err(|_| "a string has a faulty escape")?)
        } else {
            self.context.string(&quoted[1..end])
        };
        self.rest = rest;
        Ok(value)
    }

    fn literal(&mut self) -> Read<Value> {
        let (word, rest) = self.word();
        let value = match word {
            "true" => Value::TRUE,
            "false" => Value::FALSE,
            "null" => return Err("TLA+ has no value for `null`".into()),
            _ => {
                let number = Decimal::parse(word).ok_or_else(|| self.expected("a value"))?;
                let whole = number.whole().ok_or("a number does not fit in 64 bits")?;
                if number.has_fraction() {
                    self.cut.get_or_insert((word, whole));
                }
                self.context.heap.int(whole)
            }
        };
        self.rest = rest;
        Ok(value)
    }

    /// The number or name that comes next, and the text after it.
    fn word(&self) -> (&'a str, &'a str) {
        let end = self.rest.find(|it: char| !it.is_alphanumeric() && !"_$+-.".contains(it));
        self.rest.split_at(end.unwrap_or(self.rest.len()))
    }

    fn eat(&mut self, mark: char) -> bool {
        self.skip_space();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn skip_space(&mut self) {
        loop {
            self.rest = self.rest.trim_ascii_start();
            if let Some(comment) = self.rest.strip_prefix("//") {
                self.rest = comment.split_once('\n').unwrap_or_default().1;
            } else if let Some((_, rest)) =
                self.rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/"))
            {
                self.rest = rest;
            } else {
                return;
            }
        }
    }

    #[cold]
    fn expected(&self, wanted: &str) -> String {
        match self.rest {
            "" => format!("expected {wanted}, but the text ends"),
            _ => format!("expected {wanted}"),
        }
    }
}

/// A number as it is written.
struct Decimal<'a> {
    is_negative: bool,
    /// The digits on either side of the point.
    digits: (&'a str, &'a str),
    /// How many digits come before the point once the exponent has moved it.
    point: usize,
}

impl<'a> Decimal<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let digits = mantissa.split_once('.').unwrap_or((mantissa, "0"));
        let is_digits = |it: &str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit());
        let exponent = exponent.parse::<isize>().ok()?.min(i16::MAX.into());
        let point = digits.0.len().saturating_add_signed(exponent);
        let is_padded = digits.0.len() > 1 && digits.0.starts_with('0');
        let number = Self { is_negative: text.starts_with('-'), digits, point };
        (is_digits(digits.0) && is_digits(digits.1) && !is_padded).then_some(number)
    }

    fn digits(&self) -> impl Iterator<Item = i64> {
        self.digits.0.bytes().chain(self.digits.1.bytes()).map(|digit| (digit - b'0').into())
    }

    /// Cut towards zero, if that fits.
    fn whole(&self) -> Option<i64> {
        let sign = if self.is_negative { -1 } else { 1 };
        let mut digits = self.digits().chain(std::iter::repeat(0)).take(self.point);
        digits.try_fold(0_i64, |sum, digit| sum.checked_mul(10)?.checked_add(sign * digit))
    }

    fn has_fraction(&self) -> bool {
        self.digits().skip(self.point).any(|digit| digit != 0)
    }
}

//! From JSON text to a value.
//!
//! A general parser will not do. It rounds a fraction to 53 bits, and refuses
//! what TLC lets pass: comments, keys without quotes, and a tab within a string.

use tlars_value::Value;

use super::number::normal_form;
use crate::library::files::InputFile;
use crate::{Context, Error, ErrorKind, Evaluator};

const MAX_NESTING: usize = 127;

/// `first_line` is the number that the first line of `text` has in its file.
pub(super) fn read<E: Evaluator>(
    context: &mut Context<E>,
    file: &InputFile,
    text: &str,
    first_line: usize,
) -> Result<Value, Error> {
    let place = JsonPlace { rest: text, line: first_line, column: 1 };
    let mut reader = JsonReader { context, file, rest: text, place, failure: ErrorKind::Undefined };
    reader.document().map_err(|reason| {
        file.error(reader.failure, format!("{reason} at {}", reader.place.move_to(reader.rest)))
    })
}

/// A failure is its reason.
type Read<T> = Result<T, String>;

struct JsonReader<'a, 'c, E> {
    context: &'c mut Context<E>,
    file: &'c InputFile,
    rest: &'a str,
    place: JsonPlace<'a>,
    /// The kind of the error, if reading fails.
    failure: ErrorKind,
}

impl<'a, E: Evaluator> JsonReader<'a, '_, E> {
    fn document(&mut self) -> Read<Value> {
        let value = self.value(0)?;
        self.skip_space();
        match self.rest {
            "" => Ok(value),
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
            _ => self.number(word)?,
        };
        self.rest = rest;
        Ok(value)
    }

    fn number(&mut self, word: &str) -> Read<Value> {
        // Most numbers are plain integers, which need no digits copied.
        let is_plain = word.trim_start_matches('-').starts_with(|it| matches!(it, '1'..='9'));
        if is_plain && let Ok(whole) = word.parse() {
            return Ok(self.context.heap.int(whole));
        }
        let number = normal_form(word).ok_or_else(|| self.expected("a value"))?;
        if let Ok(whole) = number.parse() {
            return Ok(self.context.heap.int(whole));
        }
        let place = || format!("{} at {}", self.file.name, self.place.move_to(self.rest));
        Ok(self.context.heap.decimal(&number, place))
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
                self.rest = comment.split_once(['\n', '\r']).unwrap_or_default().1;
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

/// The line and column at which the rest of a text begins.
struct JsonPlace<'a> {
    rest: &'a str,
    line: usize,
    column: usize,
}

impl<'a> JsonPlace<'a> {
    /// Counts on from where it was, since a file may have a fraction in every line.
    fn move_to(&mut self, rest: &'a str) -> String {
        for (at, character) in self.rest[..self.rest.len() - rest.len()].char_indices() {
            let ends_line =
                matches!(character, '\n' | '\r') && !self.rest[at..].starts_with("\r\n");
            self.line += usize::from(ends_line);
            self.column = if ends_line { 1 } else { self.column + 1 };
        }
        self.rest = rest;
        format!("line {} column {}", self.line, self.column)
    }
}

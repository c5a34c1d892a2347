//! The states in a `-dump` file, compared by value.
//!
//! The two checkers print equal states differently: variables, fields and elements come in other
//! orders, TLC breaks lines and writes `1..3`, and a function may appear as a tuple or a record.
//! Each state is therefore read into a normal form in which equal means equal text.

use std::collections::BTreeMap;

use thiserror::Error;

const MAX_NESTING: usize = 500;
const MAX_INTERVAL: u64 = 10_000_000;

/// The distinct states of a dump.
#[derive(Debug)]
pub struct Dump<'a> {
    /// From each state's normal form to its place in the dump and its text there.
    states: BTreeMap<String, (usize, &'a str)>,
}

#[derive(Debug, Error)]
#[error("cannot read a value in state {number} of a dump, at `{rest}`")]
pub struct DumpError {
    number: usize,
    rest: String,
}

impl<'a> Dump<'a> {
    pub fn parse(text: &'a str) -> Result<Self, DumpError> {
        let mut reader = Reader { rest: text };
        let mut states = BTreeMap::new();
        let mut number = 0;
        while !reader.rest.trim_start().is_empty() {
            number += 1;
            let Some((form, text)) = reader.state() else {
                let rest = reader.rest.lines().next().unwrap_or_default();
                return Err(DumpError { number, rest: rest.chars().take(60).collect() });
            };
            // TLC repeats states when it checks liveness.
            states.entry(form).or_insert((number, text));
        }
        Ok(Self { states })
    }

    pub fn count(&self) -> usize {
        self.states.len()
    }

    /// The text of each state that `other` lacks, earliest first: the first is closest to the cause.
    pub fn missing_from(&self, other: &Dump) -> Vec<&'a str> {
        let missing = self.states.iter().filter(|(form, _)| !other.states.contains_key(*form));
        let mut missing: Vec<_> = missing.map(|(_, &state)| state).collect();
        missing.sort_unstable();
        missing.into_iter().map(|(_, text)| text).collect()
    }
}

/// Its methods return normal forms, or `None` with `rest` at the text that they could not read.
struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn state(&mut self) -> Option<(String, &'a str)> {
        self.expect("State")?;
        self.word()?;
        self.expect(":")?;
        let start = self.rest;
        let mut variables = Vec::new();
        // A lone variable has no bullet.
        let bulleted = self.eat("/\\");
        let mut length;
        loop {
            let name = self.word()?;
            self.expect("=")?;
            variables.push((name.to_owned(), self.value(0)?));
            length = start.len() - self.rest.len();
            if !(bulleted && self.eat("/\\")) {
                break;
            }
        }
        Some((function(variables), start[..length].trim()))
    }

    fn value(&mut self, depth: usize) -> Option<String> {
        if depth > MAX_NESTING {
            return None;
        }
        let inner = |reader: &mut Self| reader.value(depth + 1);
        if self.eat("{") {
            self.list(",", "}", inner).map(set)
        } else if self.eat("<<") {
            let items = self.list(",", ">>", inner)?;
            Some(function((1..).map(|index: u64| index.to_string()).zip(items).collect()))
        } else if self.eat("[") {
            let field = |reader: &mut Self| {
                let name = format!("\"{}\"", reader.word()?);
                reader.expect("|->")?;
                Some((name, inner(reader)?))
            };
            self.list(",", "]", field).map(function)
        } else if self.eat("(") {
            let point = |reader: &mut Self| {
                let key = inner(reader)?;
                reader.expect(":>")?;
                Some((key, inner(reader)?))
            };
            self.list("@@", ")", point).map(function)
        } else if self.rest.trim_start().starts_with('"') {
            self.string()
        } else {
            self.word_or_interval()
        }
    }

    fn list<T>(
        &mut self,
        separator: &str,
        close: &str,
        item: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(separator)?;
            }
            items.push(item(self)?);
        }
        Some(items)
    }

    /// Both checkers use the same escapes, so they stay as they are.
    fn string(&mut self) -> Option<String> {
        self.rest = self.rest.trim_start();
        let mut escaped = false;
        let length = self.rest[1..].find(|character| {
            let closes = character == '"' && !escaped;
            escaped = character == '\\' && !escaped;
            closes
        })?;
        Some(self.take(length + 2).to_owned())
    }

    fn word_or_interval(&mut self) -> Option<String> {
        let word = self.word()?;
        if !self.eat("..") {
            return Some(word.to_owned());
        }
        let (low, high): (i64, i64) = (word.parse().ok()?, self.word()?.parse().ok()?);
        (high < low || high.abs_diff(low) < MAX_INTERVAL)
            .then(|| set((low..=high).map(|number| number.to_string()).collect()))
    }

    /// A name or an integer.
    fn word(&mut self) -> Option<&'a str> {
        self.rest = self.rest.trim_start();
        let sign = usize::from(self.rest.starts_with('-'));
        let body = &self.rest[sign..];
        let length = body.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(body.len());
        (length > 0).then(|| self.take(sign + length))
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }
}

fn set(mut elements: Vec<String>) -> String {
    elements.sort_unstable();
    elements.dedup();
    format!("{{{}}}", elements.join(","))
}

fn function(mut points: Vec<(String, String)>) -> String {
    points.sort_unstable();
    let points: Vec<_> = points.iter().map(|(key, value)| format!("{key}:{value}")).collect();
    format!("({})", points.join(","))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn same(a: &str, b: &str) -> bool {
        let (a, b) = (format!("State 1:\nx = {a}\n"), format!("State 1:\nx = {b}\n"));
        Dump::parse(&a).unwrap().missing_from(&Dump::parse(&b).unwrap()).is_empty()
    }

    #[test]
    fn equal_values_are_equal_however_they_are_printed() {
        assert!(same("-1..1", "{1, 0, -1}"));
        assert!(same("3..2", "{}"));
        assert!(same("[a |-> 1, b |-> {}]", "( \"b\" :> { } @@\n  \"a\" :> 1 )"));
        assert!(same("<<p, <<>>>>", "(2 :> << >> @@ 1 :> p)"));
    }

    #[test]
    fn different_values_stay_different() {
        assert!(!same("<<1, 2>>", "<<2, 1>>"));
        assert!(!same("{}", "<<>>"));
        assert!(!same("p", "\"p\""));
        assert!(!same(r#"{"a\",\"b", "\\"}"#, r#"{"a", "b", "\\"}"#));
    }

    #[test]
    fn a_state_counts_once_whatever_the_order_of_its_variables() {
        let text = "State 1:\n/\\ x = 1\n/\\ y = 2\n\nState 2:\n/\\ y = 2\n/\\ x = 1\n\n";
        let dump = Dump::parse(text).unwrap();
        assert_eq!(dump.missing_from(&Dump::parse("").unwrap()), ["/\\ x = 1\n/\\ y = 2"]);
    }

    #[test]
    fn an_unreadable_value_is_an_error_that_names_its_state() {
        let error = Dump::parse("State 1:\nx = 1\nState 2:\nx = [S -> T]").unwrap_err();
        assert_eq!(error.to_string(), "cannot read a value in state 2 of a dump, at ` -> T]`");
        assert!(Dump::parse(&format!("State 1:\nx = {}", "{".repeat(100_000))).is_err());
    }
}

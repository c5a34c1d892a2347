//! The states in a `-dump` file, compared by value.
//!
//! The two checkers print equal states differently: variables, fields and elements come in other
//! orders, TLC breaks lines and writes `1..3`, and a function may appear as a tuple or a record.
//! Each state is therefore read into a normal form in which equal means equal text.

use std::collections::{BTreeMap, BTreeSet};

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;
use thiserror::Error;

const MAX_NESTING: usize = 1000;
const MAX_INTERVAL: u64 = 10_000_000;

/// Both checkers use the same escapes, so strings stay as they are.
#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
WHITESPACE = _{ WHITE_SPACE }
state = { "State" ~ word ~ ":" ~ variables ~ &("State" | !ANY) }
// A lone variable has no bullet.
variables = { ("/\\" ~ variable)+ | variable }
variable = { word ~ "=" ~ value }
value = _{ set | tuple | record | function | string | interval | word }
set = { "{" ~ (value ~ ("," ~ value)*)? ~ "}" }
tuple = { "<<" ~ (value ~ ("," ~ value)*)? ~ ">>" }
record = { "[" ~ (field ~ ("," ~ field)*)? ~ "]" }
field = { word ~ "|->" ~ value }
function = { "(" ~ point ~ ("@@" ~ point)* ~ ")" }
point = { value ~ ":>" ~ value }
interval = { word ~ ".." ~ word }
string = @{ "\"" ~ ("\\" ~ ANY | !"\"" ~ ANY)* ~ "\"" }
word = @{ "-"? ~ (ALPHABETIC | NUMBER | "_")+ }
"#]
struct Grammar;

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
        let (mut states, mut rest) = (BTreeMap::new(), text.trim_start());
        for number in 1.. {
            if rest.is_empty() {
                break;
            }
            let unreadable = |at: usize| {
                let line = rest[at..].lines().next().unwrap_or_default();
                DumpError { number, rest: line.chars().take(60).collect() }
            };
            let state =
                Grammar::parse(Rule::state, rest).map_err(|error| match error.location {
                    InputLocation::Pos(at) | InputLocation::Span((at, _)) => unreadable(at),
                })?;
            let variables = state.flat_map(Pair::into_inner).last().expect("a state has variables");
            let span = variables.as_span();
            let form = normal_form(variables, 0).ok_or_else(|| unreadable(span.start()))?;
            // TLC repeats states when it checks liveness.
            states.entry(form).or_insert((number, span.as_str().trim()));
            rest = rest[span.end()..].trim_start();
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

/// There is none for a value that is too deep or too large.
fn normal_form(pair: Pair<Rule>, depth: usize) -> Option<String> {
    let (rule, text) = (pair.as_rule(), pair.as_str());
    let part = |it| (depth < MAX_NESTING).then(|| normal_form(it, depth + 1))?;
    let parts = pair.into_inner().map(part).collect::<Option<Vec<_>>>()?;
    Some(match rule {
        Rule::set => unordered("{", parts, "}"),
        Rule::record | Rule::function | Rule::variables => unordered("(", parts, ")"),
        Rule::tuple => unordered("(", (1..).zip(parts).map(|(key, it)| format!("{key}:{it}")), ")"),
        Rule::field => format!("\"{}\":{}", parts[0], parts[1]),
        Rule::point | Rule::variable => parts.join(":"),
        Rule::interval => {
            let (low, high): (i64, i64) = (parts[0].parse().ok()?, parts[1].parse().ok()?);
            (high < low || high.abs_diff(low) < MAX_INTERVAL).then_some(())?;
            unordered("{", (low..=high).map(|number| number.to_string()), "}")
        }
        _ => text.to_owned(),
    })
}

fn unordered(open: &str, parts: impl IntoIterator<Item = String>, close: &str) -> String {
    format!("{open}{}{close}", Vec::from_iter(BTreeSet::from_iter(parts)).join(","))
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
        assert_eq!(error.to_string(), "cannot read a value in state 2 of a dump, at `S -> T]`");
        assert!(Dump::parse(&format!("State 1:\nx = {}", "{".repeat(100_000))).is_err());
    }
}

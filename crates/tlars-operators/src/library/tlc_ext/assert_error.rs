//! `AssertError`, which in TLC compares its first argument with the message of a failure.
//!
//! Only for a failed `Assert` does tlars know that message. Any other has TLC's words, line numbers
//! and Java classes, so it can only be told what cause it speaks of.

use tlars_value::{Quoted, Value};

use crate::library::support::unless_refused;
use crate::{Context, Error, Evaluator, Lambda, Misuse, Result, Wanted};

const TLC_ASSERTION: &str =
    "The first argument of Assert evaluated to FALSE; the second argument was:";

/// How TLC's messages for an operator that is given the wrong values begin.
const TLC_OPENINGS: &[&str] = &[
    "Attempted to ",
    "Applying ",
    "Cannot convert ",
    "In applying ",
    "In computing ",
    "In evaluat",
    "Overflow ",
    "The argument ",
    "The first argument ",
    "The second argument ",
    "The third argument ",
    "The fourth argument ",
];

/// TLC's message for this cause has one of these.
fn tlc_phrases(misuse: Misuse) -> &'static [&'static str] {
    match misuse {
        Misuse::NothingToChoose => &["no element of S satisfied P"],
        Misuse::OutsideDomain => &[
            "not in its domain",
            "not in the domain",
            "out of domain",
            "out of bounds",
            "nonexistent",
            "must be in the domain",
        ],
        Misuse::Incomparable => &["check equality of", "Attempted to compare"],
        Misuse::DivisionByZero => &["\\div is 0"],
        Misuse::EmptySequence => &["to the empty sequence"],
        Misuse::NoArmOfCase => &["a CASE with no"],
        Misuse::TooLarge => &["Overflow", "too many elements"],
        Misuse::NotPositive => &["a positive number"],
        Misuse::Negative => &["be a natural number", "be a nonnegative"],
        Misuse::NotABag => &["be a bag", "not an element of Nat"],
        Misuse::Infinite | Misuse::Expected(Wanted::Set) => {
            &["non-enumerable", "non-set", "be a set", "be a finite set"]
        }
        Misuse::Expected(Wanted::Boolean) => &["non-boolean", "be a boolean"],
        Misuse::Expected(Wanted::Integer) => &["be an integer", "IntValue"],
        Misuse::Expected(Wanted::String) => &["be a string", "StringValue"],
        Misuse::Expected(Wanted::Sequence) => &["be a sequence", "non-sequence"],
        Misuse::Expected(Wanted::Function | Wanted::Record) => {
            &["be a function", "non-function", "be a record", "non-record", "be a bag"]
        }
        Misuse::Expected(Wanted::Other(_)) => &[],
    }
}

pub(super) fn run<E: Evaluator>(
    context: &mut Context<E>,
    expected: &[Value],
    expression: &[E::Lambda],
) -> Result<Value> {
    let expected = context.text(expected[0])?;
    let result = context.attempt(|context| expression[0].call(context, &[]))?;
    let Err(failure) = unless_refused(result)? else { return Ok(Value::FALSE) };
    if expected.is_empty() {
        Ok(Value::TRUE)
    } else if let Some(own) = failure.assertion() {
        Ok(Value::bool(is_of_assertion(expected, own)))
    } else if expected.starts_with(TLC_ASSERTION) {
        Ok(Value::FALSE)
    } else if failure.misuse().is_some_and(|misuse| speaks_of(expected, misuse)) {
        Ok(Value::TRUE)
    } else {
        Err(Error::refusal(format!(
            "AssertError expects {}, which tlars does not know as TLC's message for this failure: \
             {failure}",
            Quoted(expected)
        ))
        .help("give the message that TLC prints, or \"\" to accept any failure"))
    }
}

fn is_of_assertion(expected: &str, own: &str) -> bool {
    expected.strip_prefix(TLC_ASSERTION).map(str::trim).is_some_and(|shown| {
        // TLC breaks a long value into lines.
        let is_compound = own.starts_with(['<', '[', '{', '(']);
        shown == Quoted(own).to_string()
            || shown == own
            || is_compound && shown.split_whitespace().collect::<String>() == own.replace(' ', "")
    })
}

fn speaks_of(expected: &str, misuse: Misuse) -> bool {
    TLC_OPENINGS.iter().any(|opening| expected.starts_with(opening))
        && tlc_phrases(misuse).iter().any(|phrase| expected.contains(phrase))
}

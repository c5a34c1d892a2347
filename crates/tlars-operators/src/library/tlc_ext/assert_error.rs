//! `AssertError`, which in TLC compares its first argument with the message of a failure.
//!
//! Only for a failed `Assert` does tlars know that message. Any other has TLC's words, line numbers
//! and Java classes, so it can only be told what cause it speaks of.

use tlars_value::{Quoted, Value};

use crate::library::support::unless_refused;
use crate::library::tlc::FAILED_ASSERTION;
use crate::{Context, Error, ErrorKind, Evaluator, Lambda, Result};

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

/// A cause, as phrases of which the message of each checker has one.
struct Cause {
    tlc: &'static [&'static str],
    tlars: &'static [&'static str],
}

const CAUSES: &[Cause] = &[
    Cause {
        tlc: &["no element of S satisfied P"],
        tlars: &["CHOOSE finds no", "ChooseUnique finds", "the empty set has no"],
    },
    Cause {
        tlc: &[
            "not in its domain",
            "not in the domain",
            "out of domain",
            "out of bounds",
            "nonexistent",
            "must be in the domain",
        ],
        tlars: &[
            "is not an index of",
            "not within the indices",
            "has no field",
            "not in the domain",
            "not in the function's domain",
        ],
    },
    Cause { tlc: &["check equality of", "Attempted to compare"], tlars: &["cannot compare"] },
    Cause { tlc: &["\\div is 0"], tlars: &["by zero"] },
    Cause { tlc: &["to the empty sequence"], tlars: &["the empty sequence has no"] },
    Cause { tlc: &["a CASE with no"], tlars: &["CASE"] },
    Cause {
        tlc: &["Overflow", "too many elements"],
        tlars: &["fit in 64 bits", "too large", "this value would"],
    },
    Cause { tlc: &["a positive number"], tlars: &["must be positive"] },
    Cause {
        tlc: &["be a natural number", "be a nonnegative"],
        tlars: &["natural number", "negative"],
    },
    Cause { tlc: &["non-boolean", "be a boolean"], tlars: &["expected TRUE or FALSE"] },
    Cause { tlc: &["be an integer", "IntValue"], tlars: &["expected an integer"] },
    Cause {
        tlc: &["be a bag", "not an element of Nat"],
        tlars: &["is not a bag", "expected a function"],
    },
    Cause { tlc: &["be a string", "StringValue"], tlars: &["expected a string"] },
    Cause { tlc: &["be a sequence", "non-sequence"], tlars: &["expected a sequence"] },
    Cause {
        tlc: &["be a function", "non-function", "be a record", "non-record"],
        tlars: &["expected a function", "expected a record"],
    },
    Cause {
        tlc: &["non-enumerable", "non-set", "be a set", "be a finite set"],
        tlars: &["expected a set", "infinite"],
    },
];

pub(super) fn run<E: Evaluator>(
    context: &mut Context<E>,
    expected: &[Value],
    expression: &[E::Lambda],
) -> Result<Value> {
    let expected = context.text(expected[0])?;
    let result = context.attempt(|context| expression[0].call(context, &[]))?;
    let Err(failure) = unless_refused(result)? else { return Ok(Value::FALSE) };
    let message = failure.to_string();
    if expected.is_empty() {
        Ok(Value::TRUE)
    } else if failure.kind() == ErrorKind::Assertion {
        Ok(Value::bool(is_of_assertion(expected, &message)))
    } else if expected.starts_with(TLC_ASSERTION) {
        Ok(Value::FALSE)
    } else if has_same_cause(expected, &message) {
        Ok(Value::TRUE)
    } else {
        Err(Error::refusal(format!(
            "AssertError expects {}, which tlars does not know as TLC's message for this failure: \
             {message}",
            Quoted(expected)
        ))
        .help("give the message that TLC prints, or \"\" to accept any failure"))
    }
}

fn is_of_assertion(expected: &str, message: &str) -> bool {
    let own = message.strip_prefix(FAILED_ASSERTION).unwrap_or(message);
    expected.strip_prefix(TLC_ASSERTION).map(str::trim).is_some_and(|shown| {
        // TLC breaks a long value into lines.
        let is_compound = own.starts_with(['<', '[', '{', '(']);
        shown == Quoted(own).to_string()
            || shown == own
            || is_compound && shown.split_whitespace().collect::<String>() == own.replace(' ', "")
    })
}

fn has_same_cause(expected: &str, message: &str) -> bool {
    let has_one = |text: &str, phrases: &[&str]| phrases.iter().any(|it| text.contains(it));
    TLC_OPENINGS.iter().any(|opening| expected.starts_with(opening))
        && CAUSES.iter().any(|it| has_one(expected, it.tlc) && has_one(message, it.tlars))
}

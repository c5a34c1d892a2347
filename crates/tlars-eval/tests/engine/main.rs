//! The evaluator from the outside: text goes in, and verdicts, counts and values come out.
//!
//! `cases` holds small models with known answers, and `hostile` feeds it damaged files.

mod cases;
mod diagnostics;
mod forgetting;
mod hostile;
mod layers;
mod portions;
mod run;

//! The evaluator from the outside: text goes in, and verdicts, counts and values come out.
//!
//! `cases` holds small models with known answers. `properties` holds the engine to the plain
//! interpreter in `naive`, on whatever `generate` makes up. `hostile` feeds it damaged files.

mod cases;
mod diagnostics;
mod generate;
mod hostile;
mod naive;
mod properties;
mod run;
mod symmetry;

//! The reference interpreter: what a model means, with no regard for speed.
//!
//! It walks the resolved model as it is written and passes arguments by name. It shares values
//! and the operators on them with the compiled engine, and nothing else.
//!
//! - `names` says what a name stands for, and `state` what a variable holds;
//! - `evaluate`, `primitives` and `binders` give an expression its value;
//! - `walk` finds the states that satisfy a formula, in TLC's order and with TLC's repeats;
//! - `temporal` takes temporal formulas apart, and evaluates them on a lasso;
//! - `formulas` sorts what a model checks, and `interpreter` answers questions about it.
//!
//! The modules are public for the explainer, which follows an evaluation step by step.
//!
//! Where tlars may either meet an error or never evaluate the faulty part, the interpreter does
//! not meet it. So whenever the engine has an answer, the interpreter has the same one, or else
//! fails with [`ErrorKind::Exhausted`](tlars_operators::ErrorKind), which says nothing of the model.
//!
//! This crate is internal to tlars, and its API changes without notice.

pub mod binders;
pub mod evaluate;
pub mod formulas;
mod interpreter;
mod last_value;
pub mod memory;
pub mod names;
pub mod primitives;
pub mod state;
pub mod temporal;
pub mod walk;

pub use formulas::Check;
pub use interpreter::{Interpreter, Lasso, Limits, Moment, Solutions};

//! A part of TLA+ with the plainest interpreter that follows TLC's rules. It shares no code with
//! the engine, remembers nothing and rewrites nothing.

mod evaluate;
mod search;
mod syntax;
mod value;

pub(crate) use evaluate::{Failure, Interpreter};
pub(crate) use search::Spec;
pub(crate) use syntax::{Binder, Definition, Expr, Name, Style};
pub(crate) use value::Value;

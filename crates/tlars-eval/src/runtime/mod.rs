//! What compiled code runs on.

mod cache;
mod code;
mod machine;
mod walk;

pub(crate) use cache::{Budget, Cache, Worth};
pub(crate) use code::{Code, Lambda, Run, Site};
pub(crate) use machine::{
    Closure, Engine, Layout, Machine, Native, Register, Registers, Tables, UNASSIGNED, Variable,
};
pub(crate) use walk::{Component, Conjunct, Edge, MOST_SOLUTIONS, Walk};

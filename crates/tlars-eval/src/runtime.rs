//! What compiled code runs on.

mod cache;
mod code;
mod forecast;
mod layout;
mod machine;
mod ties;
mod trail;
mod walk;

pub(crate) use cache::{Budget, Cache, Savings};
pub(crate) use code::{Compiled, CompiledFn, Lambda, Site};
pub(crate) use layout::{Layout, Register, Variable, variables_in_order};
pub(crate) use machine::{
    Closure, Engine, Machine, Native, Registers, Tables, UNASSIGNED, holds_closure,
};
pub(crate) use ties::{TieKind, TieSite, TieSites, TieWatch, Ties, note_tie};
pub(crate) use trail::{Call, Frame, Trail};
pub(crate) use walk::{Component, Conjunct, Edge, MOST_SOLUTIONS, Walk, as_ways};

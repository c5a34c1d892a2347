//! Modules, names, `INSTANCE`, levels and the configuration, resolved to one flat [`Model`]
//! in which no name is looked up again.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod expr;
mod model;
mod spec;

pub use expr::*;
pub use model::*;
pub use spec::*;

//! Modules, names, `INSTANCE`, levels and the configuration, resolved to one flat [`Model`]
//! in which no name is looked up again.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod expr;
mod failure;
mod loader;
mod model;
mod request;
mod spec;

pub use expr::*;
pub use failure::{Failure, FailureKind};
pub use loader::Loader;
pub use model::*;
pub use request::{Disk, Files, Overrides, Request};
pub use spec::*;

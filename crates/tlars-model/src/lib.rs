//! Modules, names, `INSTANCE`, levels and the configuration, resolved to one flat [`Model`]
//! in which no name is looked up again.
//!
//! A [`Loader`] finds and parses the modules (`library`), replaces their names (`resolve`), checks
//! their levels (`levels`) and applies the configuration (`configure`).
//!
//! This crate is internal to tlars, and its API changes without notice.

mod configure;
mod data_files;
mod dependencies;
mod digest;
mod expr;
mod failure;
mod ids;
mod levels;
mod library;
mod loader;
mod logs;
mod model;
mod request;
mod resolve;
mod spec;

pub use data_files::DataFiles;
pub use dependencies::{Dependencies, Dependency};
pub use expr::*;
pub use failure::{Failure, FailureKind};
pub use ids::*;
pub use loader::Loader;
pub use logs::LogEntry;
pub use model::*;
pub use request::{Files, Overrides, Request};
pub use spec::*;
pub use tlars_syntax::{Level, Primitive, ast::Binder};

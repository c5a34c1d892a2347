//! The operators on values: those of TLA+ itself, and the native ones of the built-in modules.
//!
//! They work in a [`Context`], and know no expressions. Where one has to run a specification's
//! code, such as the predicate of a lazy set, it asks the context's [`Evaluator`]. So the
//! compiled engine and the reference interpreter share them.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod coerce;
mod comprehension;
mod context;
mod effects;
mod environment;
mod error;
mod functions;
mod host;
mod inputs;
mod library;
mod loops;
mod members;
mod membership;
mod random;
mod sets;
mod size;

pub use context::{Context, Evaluator, Lambda};
pub use effects::Effects;
pub use error::{Brief, Error, ErrorKind, Misuse, Result, Wanted, clipped};
pub use host::{Host, Printer, Settings, Statistics, Walks};
pub use inputs::{Digests, Input, Inputs, reads_input};
pub use library::{Implementation, Json, Native, OrderUse, SetOperator, is_stream};
pub use loops::Flow;
pub use members::too_large;
pub use size::{Size, size_of_set};

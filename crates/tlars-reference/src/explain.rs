//! Explanations.

mod reason;

pub use reason::Reason;

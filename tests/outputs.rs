//! No output destroys anything.

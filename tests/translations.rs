//! Whether a translation is its algorithm's.

//! Temporal formulas that would hold, or fail, for the wrong reason.

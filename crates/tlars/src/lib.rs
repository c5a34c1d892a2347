//! A fast TLA+ model checker that gives TLC's answers.

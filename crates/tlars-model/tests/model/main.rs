//! Loads small specifications from memory, and looks at the models and the diagnostics.

mod built_in;
mod configuration;
mod hints;
mod ineffective;
mod levels;
mod modules;
mod names;
mod namesakes;
mod replaced_levels;
mod scale;
mod support;

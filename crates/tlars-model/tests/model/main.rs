//! Loads small specifications from memory, and looks at the models and the diagnostics.

mod built_in;
mod configuration;
mod levels;
mod modules;
mod names;
mod scale;
mod support;

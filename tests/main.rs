//! Tests of the product as users meet it: the real binary, and the library's public API.
//!
//! They are one executable, since linking takes longer than running them.

mod api;
mod audit;
#[cfg(unix)]
mod catalog;
mod check;
mod checkpoints;
#[cfg(target_os = "linux")]
mod clusters;
mod commands;
#[cfg(unix)]
mod compare;
mod data;
#[cfg(unix)]
mod docs;
#[cfg(unix)]
mod editor;
mod explanations;
mod exports;
mod fairness;
mod fingerprints;
mod formats;
mod growth;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod logs;
mod modules;
mod outputs;
mod pasted;
mod possibilities;
mod reductions;
mod repl;
mod sandbox;
#[cfg(unix)]
mod survival;
mod tlc;
mod traces;
mod translate;
mod translations;
mod vacuity;
mod warnings;

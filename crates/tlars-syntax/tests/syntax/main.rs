//! Tests of the crate through its public interface.

mod config;
mod diagnostics;
mod expressions;
mod hints;
mod modules;
mod outline;
mod pasted;
mod robustness;
mod sources;
mod strays;

use tlars_syntax::{
    Diagnostic, FileKind, Parsed, Sources, ast::Module, config::Config, find_modules, load,
    parse_config, parse_module,
};

/// Wraps units in a module.
fn in_module(units: &str) -> String {
    format!("---- MODULE M ----\n{units}\n====\n")
}

/// Parses the first module of a file, gathering the warnings of every stage.
fn read_module(sources: &mut Sources, bytes: &[u8]) -> Result<Parsed<Module>, Diagnostic> {
    let loaded = load(sources, "M.tla", bytes, FileKind::Modules)?;
    let mut parsed = parse_module(sources, &find_modules(sources, loaded.file)?[0])?;
    parsed.warnings.extend(loaded.warnings);
    Ok(parsed)
}

fn parse_units(units: &str) -> Result<Parsed<Module>, Diagnostic> {
    read_module(&mut Sources::default(), in_module(units).as_bytes())
}

fn read_config(sources: &mut Sources, bytes: &[u8]) -> Result<Config, Diagnostic> {
    let file = load(sources, "M.cfg", bytes, FileKind::Fragment)?.file;
    parse_config(sources, sources.file_span(file))
}

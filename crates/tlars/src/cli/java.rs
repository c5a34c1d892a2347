//! tlars under the name `java`, for the editors and scripts that can launch nothing else.

mod checksum;
mod hand_over;
mod launch;
mod pcal;
mod sany;

use std::env;
use std::ffi::OsString;
use std::path::Path;

use clap::Parser;
use tlars_run::exit;
use tlars_syntax::printable;

use super::jvm::Jvm;
use super::{CommandLine, console, tlc};
use launch::{Launch, Target};

/// Editors want a version in quotes, and one that TLC would run on.
const VERSION: &str =
    concat!("java version \"17.0.0\" (tlars ", env!("CARGO_PKG_VERSION"), " stands in for Java)");

/// An editor asks for the outline unprompted, and would show a pop-up for any code from 1 to 9.
const OUTLINE: &str = "tla2sany.xml.XMLExporter";
const NO_OUTLINE: u8 = 127;

/// The name of Java's launcher on this system.
pub(super) fn file_name() -> String {
    format!("java{}", env::consts::EXE_SUFFIX)
}

pub(super) fn is_own_name() -> bool {
    let program = env::args_os().next().unwrap_or_default();
    Path::new(&program).file_stem().is_some_and(|name| name.eq_ignore_ascii_case("java"))
}

pub(super) fn run() -> u8 {
    let words: Vec<_> = env::args_os().skip(1).collect();
    serve(&words).unwrap_or_else(|error| refuse(&error, exit::FAILURE))
}

fn serve(given: &[OsString]) -> Result<u8, String> {
    let Launch { jvm, target, words, fault } = Launch::parse(given)?;
    let hand_over = |what: &str, code| {
        Ok(hand_over::to_java(given).unwrap_or_else(|reason| {
            refuse(&format!("{what} needs a real Java, and {reason}"), code)
        }))
    };
    let class = match &target {
        Target::Version { print } => {
            print(VERSION);
            return Ok(exit::SUCCESS);
        }
        Target::Class(class) => class.as_str(),
        Target::Other(what) => return hand_over(what, exit::FAILURE),
    };
    let tool: fn(Jvm, &[String]) -> Result<u8, String> = match class {
        "tlc2.TLC" if tlc::waits_for_debugger(&words) => {
            return hand_over("TLC's debugger", exit::FAILURE);
        }
        "tlc2.TLC" => |jvm, words| Ok(tlc::run_in(jvm, words)),
        "tla2sany.SANY" | "tla2sany.drivers.SANY" => |jvm, words| sany::run(&jvm, words),
        "pcal.trans" => |_, words| pcal::run(words),
        "tlc2.REPL" => |_, words| repl(words),
        OUTLINE => return hand_over(class, NO_OUTLINE),
        _ => return hand_over(class, exit::FAILURE),
    };
    fault.map_or_else(|| tool(jvm, &words), Err)
}

/// Given an expression, TLC's REPL prints its value and ends.
fn repl(words: &[String]) -> Result<u8, String> {
    let line = match words {
        [] => vec!["tlars", "repl"],
        [expression] => vec!["tlars", "eval", "--", expression],
        _ => return Err("tlc2.REPL takes at most one expression".to_owned()),
    };
    CommandLine::try_parse_from(line).map(super::run).map_err(|error| error.to_string())
}

fn refuse(reason: &str, code: u8) -> u8 {
    console::note(&format!("tlars: {}.", printable(reason)));
    code
}

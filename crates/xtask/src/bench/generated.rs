//! Linear growth, shown on generated specs of two sizes, one ten times the other.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::iter;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tlars_tlc::Summary;

use super::runner::{Cost, Runner, WORKERS, expect_exit};
use super::table::{Target, figure, figures};

/// Linear growth is 10 and quadratic growth 100. The margin is for caches that the larger input
/// no longer fits.
const LINEAR: Target = Target::AtMost(15.0);

const LIVENESS_VIOLATED: i32 = 13;

pub(super) fn parse(runner: &Runner) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let parse =
        |spec: PathBuf| runner.repeat(runner.command("parse", &spec), |run| expect_exit(run, 0));
    figures("Parsing and loading");
    growth("lines", 5_000, |lines| parse(write_module(folder.path(), long_module(lines))?))?;
    growth("nested brackets", 20, |depth| parse(write_module(folder.path(), nested_module(depth))?))
}

pub(super) fn liveness(runner: &Runner) -> Result<()> {
    let folder = tempfile::tempdir()?;
    figures("A liveness violation with one long cycle");
    growth("states", 100_000, |states| {
        let spec = write_module(folder.path(), iter::once(ring_module(states)))?;
        fs::write(spec.with_extension("cfg"), "SPECIFICATION Spec\nPROPERTY Settles\n")?;
        let mut command = runner.command("check", &spec);
        command.args(["--workers", &WORKERS.to_string()]);
        runner.repeat(command, |run| {
            expect_exit(run, LIVENESS_VIOLATED)?;
            let found = Summary::parse(&run.stdout).counts.map(|counts| counts.distinct);
            ensure!(found == Some(states as u64), "expected {states} states, found {found:?}");
            Ok(())
        })
    })
}

fn growth(unit: &str, size: usize, measure: impl Fn(usize) -> Result<Cost>) -> Result<()> {
    let report = |size| -> Result<Cost> {
        let cost = measure(size)?;
        let name = format!("{size} {unit}, {:.0} MB", cost.megabytes());
        figure(&name, cost.seconds * 1e3, "ms", Target::None);
        Ok(cost)
    };
    let (small, large) = (report(size)?, report(size * 10)?);
    figure(
        &format!("Time for ten times the {unit}"),
        large.seconds / small.seconds,
        "times",
        LINEAR,
    );
    figure(&format!("Memory for ten times the {unit}"), large.bytes / small.bytes, "times", LINEAR);
    Ok(())
}

/// Writes piece by piece: Linux reports a child's peak memory as at least that of its parent.
fn write_module(folder: &Path, body: impl Iterator<Item = String>) -> Result<PathBuf> {
    let path = folder.join("Generated.tla");
    let mut file = BufWriter::new(File::create(&path)?);
    writeln!(file, "---- MODULE Generated ----\nEXTENDS Naturals")?;
    for piece in body {
        file.write_all(piece.as_bytes())?;
    }
    writeln!(file, "====")?;
    file.flush()?;
    Ok(path)
}

/// Actions of five lines, each of which uses an earlier one.
fn long_module(lines: usize) -> impl Iterator<Item = String> {
    let action = |index: usize| {
        format!(
            "Step{index}(p) ==\n  \
             /\\ \\E q \\in 1..{index} : table[q].count < p \\* a comment\n  \
             /\\ \\/ table' = [table EXCEPT ![p].count = @ + {index}]\n     \
             \\/ LET next == p + 1 IN Step{}(next)\n  \
             /\\ log' = IF p > 2 THEN <<p, \"late\">> ELSE [from |-> {{p}}]\n",
            index / 2
        )
    };
    let start = "VARIABLES table, log\nStep0(p) == UNCHANGED <<table, log>>\n";
    iter::once(start.to_owned()).chain((1..=lines / 5).map(action))
}

/// Enough definitions to outweigh the start of the process, each nesting every kind of bracket.
fn nested_module(depth: usize) -> impl Iterator<Item = String> {
    const BRACKETS: [(&str, &str); 4] = [("(", ")"), ("{", "}"), ("<<", ">>"), ("[f |-> ", "]")];
    let nest = (BRACKETS.iter().cycle().take(depth))
        .fold("0".to_owned(), |inner, (open, close)| format!("{open} {inner} {close}"));
    (0..200).map(move |index| format!("Nest{index} == {nest}\n"))
}

/// A counter that must keep going round, so that the only fair cycle has every state.
fn ring_module(states: usize) -> String {
    format!(
        "VARIABLE position\n\
         Advance == position' = (position + 1) % {states}\n\
         Spec == position = 0 /\\ [][Advance]_position /\\ WF_position(Advance)\n\
         Settles == <>[](position # 0)\n"
    )
}

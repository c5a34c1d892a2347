//! `cargo xtask check-page`: uses the pages that `--html` writes, in headless Chromium.
//!
//! A script is appended to each page. It presses keys, clicks and drags as a reader would, and
//! leaves its result in the document, which Chromium then prints. No driver is needed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use tlars_tlc::measure;

use crate::binary::Binary;

const FILES: [(&str, &str); 6] = [
    ("Hostile.tla", include_str!("page/Hostile.tla")),
    ("Live.cfg", "SPECIFICATION Spec\nPROPERTY Settles\n"),
    ("Mail.tla", include_str!("page/Mail.tla")),
    ("Mail.cfg", "INIT Init\nNEXT Next\nCONSTANT Node = {a, b}\nINVARIANT SomeoneIsIdle\n"),
    ("Locks.tla", include_str!("page/Locks.tla")),
    ("Huge.tla", include_str!("page/Huge.tla")),
];
const CHECKS: &str = concat!(include_str!("page/reader.js"), include_str!("page/checks.js"));

/// The name of a function in `checks.js`, and the arguments of `check` that make its page.
const SCENARIOS: [(&str, &[&str]); 11] = [
    ("violation", &["Hostile.tla", "--const", "Size=2", "--inv", "NeverFull"]),
    ("lasso", &["Hostile.tla", "Live.cfg", "--const", "Size=1"]),
    ("largestGraph", &["Hostile.tla", "--const", "Size=43"]),
    ("tooLarge", &["Hostile.tla", "--const", "Size=44"]),
    ("aroundTheTrace", &["Hostile.tla", "--const", "Size=20", "--inv", "NeverFull"]),
    ("severalViolations", &["Hostile.tla", "--const", "Size=2", "--inv", "row < 2", "--continue"]),
    ("faultySpec", &["Hostile.tla", "--const", "Size=2", "--inv", "Missing"]),
    ("witness", &["Hostile.tla", "--const", "Size=2", "--possible", "row = 2"]),
    ("treeAndLanes", &["Mail.tla"]),
    ("plusCalDeadlock", &["Locks.tla"]),
    ("hugeValuesAndLongTrace", &["Huge.tla", "--inv", "count < 3000"]),
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The browser [default: chromium, chromium-browser or google-chrome on the PATH]
    #[arg(long, value_name = "FILE")]
    chromium: Option<PathBuf>,
    #[command(flatten)]
    binary: Binary,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let runs = |name: &PathBuf| Command::new(name).arg("--version").output().is_ok();
    let usual = ["chromium", "chromium-browser", "google-chrome"].map(PathBuf::from);
    let chromium = arguments.chromium.clone().or_else(|| usual.into_iter().find(runs));
    let chromium =
        chromium.context("no Chromium is on the PATH: install it, or pass --chromium")?;
    let tlars = arguments.binary.obtain("dev")?;
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    for (name, text) in FILES {
        fs::write(folder.join(name), text)?;
    }

    for (scenario, flags) in SCENARIOS {
        let page = folder.join(format!("{scenario}.html"));
        let mut check = Command::new(&tlars);
        check.current_dir(folder).arg("check").args(flags).arg("--html").arg(&page);
        let run = measure(&mut check, None).context("could not run tlars")?;
        let html = fs::read_to_string(&page)
            .with_context(|| format!("{scenario}: no page was written:\n{}", run.last_lines()))?;
        fs::write(&page, format!("{html}<script>{CHECKS}\nrunScenario({scenario});</script>"))?;
        open(&chromium, &page).with_context(|| format!("the page of `{scenario}` is wrong"))?;
        println!("ok: {scenario}");
    }
    Ok(())
}

fn open(chromium: &Path, page: &Path) -> Result<()> {
    let profile = tempfile::tempdir()?;
    let mut command = Command::new(chromium);
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--window-size=1280,1000",
        "--dump-dom",
    ]);
    if is_root(profile.path())? {
        // Chromium refuses to start as root with its sandbox.
        command.arg("--no-sandbox");
    }
    command.arg(format!("--user-data-dir={}", profile.path().display())).arg(page);
    let run = measure(&mut command, None).context("could not run Chromium")?;
    let result =
        run.stdout.split_once(" data-result=\"").and_then(|(_, rest)| rest.split_once('"'));
    let Some((result, _)) = result else { bail!("the checks did not run:\n{}", run.stderr) };
    ensure!(result == "passed", "{}", result.replace("&quot;", "\""));
    Ok(())
}

#[cfg(unix)]
fn is_root(own_file: &Path) -> Result<bool> {
    Ok(std::os::unix::fs::MetadataExt::uid(&own_file.metadata()?) == 0)
}

#[cfg(not(unix))]
fn is_root(_: &Path) -> Result<bool> {
    Ok(false)
}

//! A process under test, for which nothing waits without a limit.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

const TIME_LIMIT: Duration = Duration::from_secs(60);

static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub(super) struct Process {
    child: Child,
    /// Of both streams.
    output: PathBuf,
}

pub(super) struct Ended {
    code: Option<i32>,
    output: String,
}

/// Makes a signal an error of the next wait, so that the namespaces are still removed.
pub(super) fn heed_signals() -> Result<()> {
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, IS_INTERRUPTED.clone())?;
    }
    Ok(())
}

pub(super) fn wait_until(what: &str, mut condition: impl FnMut() -> bool) -> Result<()> {
    let started = Instant::now();
    while !condition() {
        ensure!(!IS_INTERRUPTED.load(Ordering::Relaxed), "interrupted");
        ensure!(started.elapsed() < TIME_LIMIT, "waited {TIME_LIMIT:?} for {what}");
        sleep(Duration::from_millis(10));
    }
    Ok(())
}

impl Process {
    pub(super) fn start(mut command: Command, output: PathBuf) -> Result<Self> {
        let file = File::create(&output)?;
        let child = command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file).spawn()?;
        Ok(Self { child, output })
    }

    pub(super) fn output(&self) -> String {
        fs::read_to_string(&self.output).unwrap_or_default()
    }

    pub(super) fn end(mut self) -> Result<Ended> {
        wait_until("a process to end", || !matches!(self.child.try_wait(), Ok(None)))?;
        let ended = Ended { code: self.child.wait()?.code(), output: self.output() };
        ended.never_says("panicked")
    }
}

impl Ended {
    pub(super) fn exits(self, code: i32) -> Result<Self> {
        ensure!(
            self.code == Some(code),
            "expected code {code}, not {:?}:\n{}",
            self.code,
            self.output
        );
        Ok(self)
    }

    pub(super) fn says(self, text: &str) -> Result<Self> {
        ensure!(self.output.contains(text), "expected `{text}` in:\n{}", self.output);
        Ok(self)
    }

    pub(super) fn never_says(self, text: &str) -> Result<Self> {
        ensure!(!self.output.contains(text), "expected no `{text}` in:\n{}", self.output);
        Ok(self)
    }

    pub(super) fn is_silent(&self) -> Result<()> {
        ensure!(self.output.is_empty(), "expected no output, but got:\n{}", self.output);
        Ok(())
    }
}

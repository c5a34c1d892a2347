//! Wall time and peak memory of a whole process.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use wait4::{ResUse, Wait4};

const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// What a finished process printed, and what it cost.
#[derive(Debug, Clone)]
pub struct Measurement {
    /// `None` if a signal ended the process.
    pub exit_code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    pub time: Duration,
    /// The largest resident set, in bytes.
    pub peak_memory: u64,
}

/// Runs `command` to its end, or kills it and fails once `interrupt` is set. The time is exact
/// only without an `interrupt` to watch.
pub fn measure(command: &mut Command, interrupt: Option<&AtomicBool>) -> io::Result<Measurement> {
    // Unlike pipes, files never block the child and need no threads to drain them.
    let stdout = tempfile::tempfile()?;
    let stderr = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);

    let start = Instant::now();
    let usage = wait(command.spawn()?, interrupt)?;
    let time = start.elapsed();

    Ok(Measurement {
        exit_code: usage.status.code(),
        stdout: read_back(stdout)?,
        stderr: read_back(stderr)?,
        time,
        peak_memory: usage.rusage.maxrss,
    })
}

impl Measurement {
    /// The end of both output streams, to show why a run went wrong.
    pub fn last_lines(&self) -> String {
        const LINES: usize = 15;
        let lines: Vec<_> = self.stdout.lines().chain(self.stderr.lines()).collect();
        lines[lines.len().saturating_sub(LINES)..].join("\n")
    }
}

fn wait(mut child: Child, interrupt: Option<&AtomicBool>) -> io::Result<ResUse> {
    let Some(interrupt) = interrupt else { return child.wait4() };
    while !interrupt.load(Ordering::Relaxed) {
        if let Some(usage) = child.try_wait4()? {
            return Ok(usage);
        }
        thread::sleep(POLL_INTERVAL);
    }
    child.kill()?;
    child.wait()?;
    Err(io::ErrorKind::Interrupted.into())
}

fn read_back(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_measurement_has_both_streams_the_exit_code_and_memory_in_bytes() {
        let run = measure(Command::new("sh").args(["-c", "echo out; echo err >&2; exit 3"]), None);
        let run = run.unwrap();
        assert_eq!(run.exit_code, Some(3));
        assert_eq!(run.last_lines(), "out\nerr");
        assert!(run.peak_memory > 200_000, "{}", run.peak_memory);
    }

    #[test]
    fn an_interrupt_ends_the_child() {
        let run = measure(Command::new("sleep").arg("1000"), Some(&AtomicBool::new(true)));
        assert_eq!(run.unwrap_err().kind(), io::ErrorKind::Interrupted);
    }
}

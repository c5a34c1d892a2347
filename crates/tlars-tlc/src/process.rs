//! Wall time and peak memory of a whole process.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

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

/// Runs `command` to its end.
pub fn measure(command: &mut Command) -> io::Result<Measurement> {
    // Unlike pipes, files never block the child and need no threads to drain them.
    let stdout = tempfile::tempfile()?;
    let stderr = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);

    let start = Instant::now();
    let usage = command.spawn()?.wait4()?;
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
        let run = measure(Command::new("sh").args(["-c", "echo out; echo err >&2; exit 3"]));
        let run = run.unwrap();
        assert_eq!(run.exit_code, Some(3));
        assert_eq!(run.last_lines(), "out\nerr");
        assert!(run.peak_memory > 200_000, "{}", run.peak_memory);
    }
}

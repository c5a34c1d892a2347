//! `--processes`: the first process and its children, on loopback.
//!
//! A child has its parent's command line and `--child`. Its standard input is a pipe that
//! brings the secret, and then stays open for as long as the parent lives.

use std::io::{self, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use tlars_cluster::{Ending, Secret};
use tlars_run::exit;

use crate::cli::watchdog::exit_now;

/// How long children have to end by themselves, and remove their scratch folders.
const PARTING_TIME: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(1);

pub(super) struct Children {
    parent_started: Instant,
    /// From rank 1 on.
    all: Mutex<Vec<Child>>,
}

impl Children {
    pub(super) fn new() -> Self {
        Self { parent_started: Instant::now(), all: Mutex::default() }
    }

    /// Starts all but the first of `count` processes, and gives the time that they need to compile
    /// the model too, perhaps on the same core.
    pub(super) fn start(
        &self,
        count: usize,
        first_port: u16,
        secret: &Secret,
    ) -> io::Result<Duration> {
        let compiling_time = self.parent_started.elapsed() * count as u32;
        for rank in 1..count {
            let mut command = Command::new(env::current_exe()?);
            command.args(["check", &format!("--child={rank}:{first_port}")]);
            let mut child = command.args(env::args_os().skip(2)).stdin(Stdio::piped()).spawn()?;
            // If the child has ended already, the meeting will say so.
            _ = child
                .stdin
                .as_mut()
                .map(|pipe| pipe.write_all(&[secret.as_bytes(), b"\n"].concat()));
            self.all().push(child);
        }
        Ok(compiling_time)
    }

    pub(super) fn departure(&self) -> Option<Ending> {
        (1..).zip(self.all().iter_mut()).find_map(|(rank, child)| {
            let status = child.try_wait().ok()??;
            Some(Ending::Failed { rank, reason: format!("has died before the search ({status})") })
        })
    }

    /// Returns once they are gone. They get time to end by themselves if they have had an ending.
    pub(super) fn end(&self, ending: Option<&Ending>) {
        let deadline = Instant::now() + PARTING_TIME;
        for (own, mut child) in (1..).zip(self.all().drain(..)) {
            // One that has failed may be stopped, and would be waited for in vain.
            let may_end =
                ending.is_some_and(|it| !matches!(*it, Ending::Failed { rank, .. } if rank == own));
            while may_end && Instant::now() < deadline && matches!(child.try_wait(), Ok(None)) {
                thread::sleep(POLL_INTERVAL);
            }
            _ = child.kill();
            _ = child.wait();
        }
    }

    fn all(&self) -> MutexGuard<'_, Vec<Child>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Gives the secret. From here on the process ends when its parent does.
pub(super) fn follow_parent() -> Result<Secret, String> {
    // Unlike the thread below, this works on a process that is stopped.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL));
    let line = io::stdin().lines().next().and_then(Result::ok).unwrap_or_default();
    let secret = Secret::from_file(line.as_bytes()).map_err(|_| "the first process has gone")?;
    let outlast_parent = || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        exit_now(exit::SYSTEM)
    };
    thread::Builder::new().spawn(outlast_parent).map_err(|error| error.to_string())?;
    Ok(secret)
}

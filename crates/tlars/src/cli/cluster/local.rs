//! `--processes`: the first process and its children, on loopback.
//!
//! A child has its parent's command line and an invitation. Its standard input is a pipe that
//! brings the secret, and then stays open for as long as the parent lives.

use std::io::{self, Write};
use std::process::{Child, Command, Stdio};
use std::str::FromStr;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use tlars_cluster::{
    Cluster, Departure, Ending, Hosts, Meeting, MeetingError, Patience, Secret, Terms,
};
use tlars_run::exit;
use tlars_world::StopToken;

use super::member::Connector;
use crate::cli::watchdog::exit_now;

/// How long children have to end by themselves, and remove their scratch folders.
const PARTING_TIME: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(1);

#[derive(Clone, Copy)]
pub(super) struct Invitation {
    pub(super) rank: usize,
    pub(super) first_port: u16,
}

pub(super) struct Parent {
    count: usize,
    patience: Patience,
    started: Instant,
    /// From rank 1 on.
    children: Mutex<Vec<Child>>,
}

impl FromStr for Invitation {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(rank, port): (&str, &str)| {
            Some(Self { rank: rank.parse().ok()?, first_port: port.parse().ok()? })
        };
        text.split_once(':').and_then(parse).ok_or("expected a rank and a port")
    }
}

impl Parent {
    pub(super) fn new(count: usize, patience: Patience) -> Self {
        Self { count, patience, started: Instant::now(), children: Mutex::default() }
    }

    fn start_child(
        &self,
        Invitation { rank, first_port }: Invitation,
        secret: &Secret,
    ) -> io::Result<()> {
        let mut command = Command::new(env::current_exe()?);
        command
            .arg("check")
            .arg(format!("--child={rank}:{first_port}"))
            .args(env::args_os().skip(2));
        let mut child = command.stdin(Stdio::piped()).spawn()?;
        // If the child has ended already, the meeting will say so.
        _ = child.stdin.as_mut().map(|pipe| pipe.write_all(&[secret.as_bytes(), b"\n"].concat()));
        self.children().push(child);
        Ok(())
    }

    fn departure(&self) -> Option<Departure> {
        (1..).zip(self.children().iter_mut()).find_map(|(rank, child)| {
            let status = child.try_wait().ok()??;
            Some(Departure { rank, reason: format!("has died before the search ({status})") })
        })
    }

    /// Kills those that have not ended by the deadline.
    fn end_children(&self, deadline: Instant) {
        for mut child in self.children().drain(..) {
            while Instant::now() < deadline && matches!(child.try_wait(), Ok(None)) {
                thread::sleep(POLL_INTERVAL);
            }
            _ = child.kill();
            _ = child.wait();
        }
    }

    fn children(&self) -> MutexGuard<'_, Vec<Child>> {
        self.children.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Connector for Parent {
    fn is_local(&self) -> bool {
        true
    }

    fn meet(&self, terms: &Terms, stop: StopToken) -> Result<Cluster, MeetingError> {
        // Each child has to compile the model too, perhaps on the same core.
        let arrival = self.patience.arrival + self.started.elapsed() * self.count as u32;
        let secret = Secret::random()?;
        let meeting = Meeting::open(Hosts::on_loopback(self.count, 0), 0, secret.clone())?;
        let first_port = meeting.port();
        let started = (1..self.count)
            .try_for_each(|rank| self.start_child(Invitation { rank, first_port }, &secret));
        let patience = Patience { arrival, ..self.patience };
        let met = started.map_err(MeetingError::from);
        let met = met.and_then(|()| meeting.hold(terms, patience, stop, &mut || self.departure()));
        met.inspect_err(|_| self.end_children(Instant::now()))
    }

    fn clear(&self, ending: &Ending) {
        if let Ending::Failed { rank: rank @ 1.., .. } = *ending {
            // It may be stopped, and would be waited for in vain.
            _ = self.children().get_mut(rank - 1).map(Child::kill);
        }
        self.end_children(Instant::now() + PARTING_TIME);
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

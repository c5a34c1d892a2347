//! One of the processes of a search, from before they meet until they have all ended.

use std::fs;
use std::io::{self, ErrorKind};
use std::sync::OnceLock;

use tlars_check::{Digests, Incomplete, Peers};
use tlars_cluster::{Cluster, Ending, MeetingError, Terms};
use tlars_run::exit;
use tlars_run::report::{Finding, Kind};
use tlars_run::run::{Membership, NotMet};
use tlars_syntax::Diagnostic;
use tlars_world::StopToken;

pub(in crate::cli) struct Member {
    rank: usize,
    count: usize,
    connector: Box<dyn Connector>,
    cluster: OnceLock<Cluster>,
}

/// How a process comes by the others.
pub(in crate::cli) trait Connector: Send + Sync {
    /// Whether they are the first process and its children.
    fn is_local(&self) -> bool;

    fn meet(&self, terms: &Terms, stop: StopToken) -> Result<Cluster, MeetingError>;

    /// Returns once the processes that this one has started are gone.
    fn clear(&self, _ending: &Ending) {}
}

impl Member {
    pub(super) fn new(rank: usize, count: usize, connector: Box<dyn Connector>) -> Self {
        Self { rank, count, connector, cluster: OnceLock::new() }
    }

    /// There is none until the processes have met.
    pub(in crate::cli) fn cluster(&self) -> Option<&Cluster> {
        self.cluster.get()
    }

    /// What an interrupt stands for, or the end of an exchange, if not for itself.
    pub(in crate::cli) fn reason_to_stop(&self) -> Option<Incomplete> {
        let cluster = self.cluster()?;
        match cluster.ending() {
            Some(Ending::Failed { failure, .. }) => Some(failure.into()),
            _ if cluster.is_out_of_time() => Some(Incomplete::MaxTime),
            ending => ending.map(|_| Incomplete::Interrupted),
        }
    }

    /// A process that waits for others is not stuck, and they may be writing a checkpoint. If one
    /// of them is stuck, its own watchdog has to end it, and so must hear that it is time to stop.
    pub(in crate::cli) fn excuses_delay(&self, request: &Incomplete, is_late: bool) -> bool {
        let Some(cluster) = self.cluster() else { return false };
        if matches!(request, Incomplete::MaxTime) {
            cluster.note_out_of_time();
        }
        let is_waiting = cluster.is_waiting();
        if is_waiting && is_late {
            cluster.interrupt_others();
        }
        is_waiting
    }

    /// Waits for the others. Takes this process's own exit code, and gives the one to end with.
    pub(in crate::cli) fn finish(&self, code: u8) -> u8 {
        self.cluster().map_or(code, |cluster| self.part(&cluster.finish(code), code))
    }

    /// The same without waiting, for a search that has not stopped in good order. `trouble` is why,
    /// unless it was told to stop.
    pub(in crate::cli) fn abandon(&self, trouble: Option<String>, code: u8) -> u8 {
        let ending = match (self.cluster(), trouble) {
            (None, _) => {
                self.connector.clear(&Ending::Interrupted);
                return code;
            }
            (Some(cluster), None) => cluster.abandon(code),
            (Some(cluster), Some(trouble)) => cluster.fail(&format!("cannot go on: {trouble}")),
        };
        self.part(&ending, code)
    }

    fn part(&self, ending: &Ending, own_code: u8) -> u8 {
        self.connector.clear(ending);
        match *ending {
            _ if self.is_first() => own_code,
            Ending::Finished(code) => code,
            Ending::Interrupted if self.cluster().is_some_and(Cluster::is_out_of_time) => {
                exit::INCOMPLETE
            }
            Ending::Interrupted => exit::INTERRUPTED,
            Ending::Failed { .. } => exit::SYSTEM,
        }
    }
}

impl Membership for Member {
    fn is_first(&self) -> bool {
        self.rank == 0
    }

    fn is_local(&self) -> bool {
        self.connector.is_local()
    }

    fn share_of(&self, whole: usize) -> usize {
        match self.is_local() {
            true => (whole / self.count + usize::from(self.rank < whole % self.count)).max(1),
            false => whole,
        }
    }

    fn meet(&self, digests: Digests, stop: &StopToken) -> Result<(), NotMet> {
        let version = env!("CARGO_PKG_VERSION");
        // A child runs its parent's executable.
        let build = (!self.is_local()).then(checksum_of_executable).and_then(Result::ok);
        let release = match build {
            Some(build) => format!("{version} (build {build:08x})"),
            None => version.to_owned(),
        };
        let terms = Terms { release, digests };
        let cluster = self.connector.meet(&terms, stop.clone()).map_err(|error| match error {
            MeetingError::Interrupted => NotMet::Stopped(Incomplete::Interrupted),
            MeetingError::OutOfTime => NotMet::Stopped(Incomplete::MaxTime),
            MeetingError::Failed { failure, .. } => NotMet::Stopped(failure.into()),
            error => NotMet::Failed(Box::new(of_meeting_error(&error))),
        })?;
        _ = self.cluster.set(cluster);
        Ok(())
    }

    fn peers(&self) -> Option<&dyn Peers> {
        Some(self.cluster()?)
    }

    fn bytes_sent(&self) -> u64 {
        self.cluster().map_or(0, Cluster::bytes_sent)
    }

    fn reason_for_parting(&self) -> Option<Incomplete> {
        self.cluster()?.ending().and(self.reason_to_stop())
    }

    fn stop_interrupting(&self) {
        self.cluster().inspect(|cluster| cluster.stop_interrupting());
    }

    fn stop_exchanging(&self) {
        self.cluster().inspect(|cluster| cluster.stop_exchanging());
    }
}

fn of_meeting_error(error: &MeetingError) -> Finding {
    let help = match error {
        MeetingError::OnlyLoopback { .. } => Some("write its address in the hosts file"),
        MeetingError::CannotListen { error, .. } => match error.kind() {
            ErrorKind::AddrInUse => Some("another process has this rank, or uses this port"),
            ErrorKind::AddrNotAvailable => {
                Some("the rank must be that of this machine's line in the hosts file, from 0")
            }
            _ => None,
        },
        _ => None,
    };
    let diagnostic = help.into_iter().fold(Diagnostic::error(error.to_string()), Diagnostic::help);
    Finding::new(
        Kind::System,
        exit::SYSTEM,
        "Nothing was checked: the processes cannot work together.",
    )
    .with(diagnostic)
}

/// Between releases the version stays the same, and the executable does not.
fn checksum_of_executable() -> io::Result<u32> {
    // Linux keeps the running one at hand, even if it has been replaced.
    let bytes = fs::read("/proc/self/exe").or_else(|_| fs::read(std::env::current_exe()?))?;
    Ok(crc32fast::hash(&bytes))
}

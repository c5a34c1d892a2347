//! One of the processes of a search, from before they meet until they have all ended.

use std::fs;
use std::io::{self, ErrorKind};
use std::sync::OnceLock;

use tlars_check::{Digests, Incomplete, Peers};
use tlars_cluster::{Cluster, Ending, Hosts, Meeting, MeetingError, Patience, Secret, Terms};
use tlars_run::exit;
use tlars_run::run::{Membership, NotMet};
use tlars_syntax::Diagnostic;
use tlars_world::StopToken;

use super::local::Children;
use crate::cli::watchdog::exit_now;

pub(in crate::cli) struct Member {
    pub(super) rank: usize,
    pub(super) hosts: Hosts,
    pub(super) role: Role,
    pub(super) patience: Patience,
    pub(super) cluster: OnceLock<Cluster>,
}

pub(super) enum Role {
    /// One of those that `--hosts` lists.
    Listed(Secret),
    /// The first of `--processes`, which starts the others.
    Parent(Children),
    Child(Secret),
}

impl Member {
    /// There is none until the processes have met.
    pub(in crate::cli) fn cluster(&self) -> Option<&Cluster> {
        self.cluster.get()
    }

    /// Waits for the others. Takes this process's own exit code, and gives the one to end with.
    pub(in crate::cli) fn finish(&self, code: u8) -> u8 {
        self.cluster().map_or(code, |cluster| self.part(Some(cluster.finish(code)), code))
    }

    /// The same without waiting, for a search that has not stopped in good order. `trouble` is why,
    /// unless it was told to stop.
    pub(in crate::cli) fn abandon(&self, trouble: Option<String>, code: u8) -> u8 {
        let ending = self.cluster().map(|cluster| match trouble {
            None => cluster.abandon(code),
            Some(trouble) => cluster.fail(&format!("cannot go on: {trouble}")),
        });
        self.part(ending, code)
    }

    fn part(&self, ending: Option<&Ending>, own_code: u8) -> u8 {
        if let Role::Parent(children) = &self.role {
            children.end(ending);
        }
        match (ending.filter(|_| !self.is_first()), self.reason_for_parting()) {
            (None, _) => own_code,
            (Some(&Ending::Finished(code)), _) => code,
            (_, Some(Incomplete::MaxTime)) => exit::INCOMPLETE,
            (_, Some(Incomplete::Interrupted)) => exit::INTERRUPTED,
            _ => exit::SYSTEM,
        }
    }

    fn connect(&self, terms: &Terms, stop: StopToken) -> Result<Cluster, MeetingError> {
        let open = |secret: &Secret| Meeting::open(self.hosts.clone(), self.rank, secret.clone());
        let mut patience = self.patience;
        match &self.role {
            Role::Listed(secret) | Role::Child(secret) => {
                open(secret)?.hold(terms, patience, stop, &mut || None)
            }
            Role::Parent(children) => {
                let secret = Secret::random()?;
                let meeting = open(&secret)?;
                patience.arrival += children.start(self.hosts.count(), meeting.port(), &secret)?;
                meeting.hold(terms, patience, stop, &mut || children.departure())
            }
        }
    }
}

impl Membership for Member {
    fn is_first(&self) -> bool {
        self.rank == 0
    }

    fn is_local(&self) -> bool {
        !matches!(self.role, Role::Listed(_))
    }

    fn share_of(&self, whole: usize) -> usize {
        let count = self.hosts.count();
        match self.is_local() {
            true => (whole / count + usize::from(self.rank < whole % count)).max(1),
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
        let met = self.connect(&Terms { release, digests }, stop.clone());
        if let (Err(_), Role::Parent(children)) = (&met, &self.role) {
            children.end(None);
        }
        let cluster = met.map_err(|error| match error {
            // The first knows of these too, and once is enough to say them.
            MeetingError::Ended(Ending::Refused(_) | Ending::Failed { rank: 1.., .. }, _)
                if matches!(self.role, Role::Child(_)) =>
            {
                exit_now(exit::SYSTEM)
            }
            MeetingError::Ended(Ending::Refused(reason), _) => {
                NotMet::Failed(Diagnostic::error(reason))
            }
            MeetingError::Ended(_, reason) => NotMet::Stopped(reason),
            error => NotMet::Failed(explain(&error)),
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
        self.cluster().filter(|it| it.ending().is_some())?.reason_to_stop()
    }

    fn stop_interrupting(&self) {
        self.cluster().inspect(|cluster| cluster.stop_interrupting());
    }

    fn stop_exchanging(&self) {
        self.cluster().inspect(|cluster| cluster.stop_exchanging());
    }
}

fn explain(error: &MeetingError) -> Diagnostic {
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
    help.into_iter().fold(Diagnostic::error(error.to_string()), Diagnostic::help)
}

/// Between releases the version stays the same, and the executable does not.
fn checksum_of_executable() -> io::Result<u32> {
    // Linux keeps the running one at hand, even if it has been replaced.
    let bytes = fs::read("/proc/self/exe").or_else(|_| fs::read(std::env::current_exe()?))?;
    Ok(crc32fast::hash(&bytes))
}

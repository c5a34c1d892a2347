//! How the processes find each other.
//!
//! All call the first, which compares their terms and then welcomes them. Then each calls those of
//! lower rank, so that every two have a link.

mod calls;
mod gathering;

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use tlars_check::Incomplete;
use tlars_world::StopToken;

use crate::session::Session;
use crate::{Cluster, Ending, Hosts, Secret, Terms};

/// A process that listens at its address, and has yet to meet the others.
pub struct Meeting {
    hosts: Hosts,
    rank: usize,
    secret: Secret,
    /// By rank.
    addresses: Vec<Vec<SocketAddr>>,
    listener: TcpListener,
    port: u16,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Patience {
    /// How long to wait for the first process, and how long that waits for the others.
    pub arrival: Duration,
    /// After how long without a heartbeat a process counts as lost.
    pub silence: Duration,
}

#[derive(Debug, thiserror::Error)]
pub enum MeetingError {
    #[error("cannot find the address of {process}: {error}")]
    UnknownHost { process: String, error: io::Error },
    #[error("{process} has the address {address} here, at which other hosts cannot reach it")]
    OnlyLoopback { process: String, address: SocketAddr },
    #[error("{process} cannot listen at its address: {error}")]
    CannotListen { process: String, error: io::Error },
    /// How it has ended, and why this process stops.
    #[error("{1}")]
    Ended(Ending, Incomplete),
    #[error("cannot set up the connections: {0}")]
    System(#[from] io::Error),
}

impl Meeting {
    /// The rank must be one of the hosts'.
    pub fn open(hosts: Hosts, rank: usize, secret: Secret) -> Result<Self, MeetingError> {
        let find = |rank| {
            let unknown = |error| MeetingError::UnknownHost { process: hosts.name(rank), error };
            hosts.addresses(rank).map_err(unknown)
        };
        let addresses: Vec<_> = (0..hosts.count()).map(find).collect::<Result<_, _>>()?;
        let is_remote = |address: &SocketAddr| !address.ip().to_canonical().is_loopback();
        let any_is_remote = addresses.iter().flatten().any(is_remote);
        let process = hosts.name(rank);
        // A machine's own name often stands for a loopback address too, or for that alone.
        let own: Vec<_> =
            addresses[rank].iter().filter(|it| is_remote(it) || !any_is_remote).collect();
        if let ([], &[address, ..]) = (&own[..], &addresses[rank][..]) {
            return Err(MeetingError::OnlyLoopback { process, address });
        }
        let listener =
            listen(&own).map_err(|error| MeetingError::CannotListen { process, error })?;
        let port = listener.local_addr()?.port();
        Ok(Self { hosts, rank, secret, addresses, listener, port })
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    /// Waits for the others. `departure` is asked from time to time whether one will not come. The
    /// token ends the wait, and a failure after the meeting interrupts it.
    pub fn hold(
        self,
        terms: &Terms,
        patience: Patience,
        stop: StopToken,
        departure: &mut dyn FnMut() -> Option<Ending>,
    ) -> Result<Cluster, MeetingError> {
        let session = Arc::new(Session::new(self.rank, self.hosts.clone(), stop));
        gathering::gather(self, &session, terms, patience, departure)
    }
}

/// At the first of the addresses that is this machine's.
fn listen(addresses: &[&SocketAddr]) -> io::Result<TcpListener> {
    let mut last_error = ErrorKind::AddrNotAvailable.into();
    for &&address in addresses.iter().filter(|it| !it.ip().is_unspecified()) {
        match TcpListener::bind(address) {
            Err(error) if error.kind() != ErrorKind::AddrInUse => last_error = error,
            result => return result,
        }
    }
    Err(last_error)
}

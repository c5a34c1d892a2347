//! The processes of a search, once they have met.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use tlars_check::{Dataflow, Owner, Peers, ProcessFailure};

use crate::control::{Control, End};
use crate::dataflow::TimelyDataflow;
use crate::door::Door;
use crate::link::Link;
use crate::session::Session;

/// To drop it before it has [finished](Self::finish) is to fail.
pub struct Cluster {
    session: Arc<Session>,
    /// By rank, until the dataflow takes them.
    links: Mutex<Option<Vec<Option<Arc<Link>>>>>,
    /// It keeps the port, and turns away a second process with a rank that is taken.
    _door: Door,
}

/// All processes come to the same.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    /// With the exit code of the first process.
    Finished(u8),
    /// A process was told to stop, and left without waiting for the others.
    Interrupted,
    Failed {
        rank: usize,
        failure: ProcessFailure,
    },
}

impl Cluster {
    pub(crate) fn new(session: Arc<Session>, links: Vec<Option<Arc<Link>>>, door: Door) -> Self {
        session.start_interrupting();
        Self { session, links: Mutex::new(Some(links)), _door: door }
    }

    /// By this process since the handshakes, without the headers of TCP.
    pub fn bytes_sent(&self) -> u64 {
        self.session.bytes_sent.load(Ordering::Relaxed)
    }

    /// Whether this process is waiting for others, all of which seem to be alive.
    pub fn is_waiting(&self) -> bool {
        self.session.is_waiting.load(Ordering::Relaxed)
    }

    pub fn ending(&self) -> Option<Ending> {
        self.session.end().map(|end| self.ending_of(end))
    }

    /// Raises the interrupt flags of the others, even of one that never gets to an exchange.
    pub fn interrupt_others(&self) {
        self.session.tell_all(&Control::Stop);
    }

    /// Says that this process has reached its time limit. It interrupts nobody.
    pub fn note_out_of_time(&self) {
        self.session.note_out_of_time();
    }

    /// Whether any process has said so.
    pub fn is_out_of_time(&self) -> bool {
        self.session.is_out_of_time.load(Ordering::Relaxed)
    }

    /// From here on a failure does not raise the interrupt flag. Exchanges still fail with it.
    pub fn stop_interrupting(&self) {
        self.session.stop_interrupting();
    }

    /// Says that this process takes part in no more exchanges. No failure interrupts it after that.
    pub fn stop_exchanging(&self) {
        self.stop_interrupting();
        let exchanges = self.session.exchanges.load(Ordering::Relaxed);
        self.session.note_done(self.rank(), exchanges);
        self.session.tell_all(&Control::Done { exchanges });
    }

    /// Waits for all to finish, and closes the links. Only the first's exit code counts.
    pub fn finish(&self, exit_code: u8) -> Ending {
        self.stop_exchanging();
        self.session.set_waiting(true);
        self.listen();
        if self.rank() == 0 {
            self.session.wait_until_all_are_done();
            self.session.end_with(End::Finished { exit_code });
        }
        self.close(self.session.wait_for_end())
    }

    /// Ends the search for all without waiting for them, because this process was told to stop.
    pub fn abandon(&self, exit_code: u8) -> Ending {
        self.close(self.session.end_with(match self.rank() {
            0 => End::Finished { exit_code },
            rank => End::Interrupted { rank },
        }))
    }

    /// Ends the search for all. The reason is the rest of a sentence that starts with this
    /// process's name.
    pub fn fail(&self, reason: &str) -> Ending {
        self.close(self.session.fail(self.rank(), reason))
    }

    fn close(&self, end: &End) -> Ending {
        self.listen();
        self.session.wait_for_links_to_close();
        self.ending_of(end)
    }

    /// Only a dataflow hears what the others say, so one is started if the search never did.
    fn listen(&self) {
        _ = self.start(Box::new(|_| Vec::new()));
    }

    fn ending_of(&self, end: &End) -> Ending {
        let failure = self.session.failure(end);
        match *end {
            End::Finished { exit_code } => Ending::Finished(exit_code),
            End::Interrupted { .. } => Ending::Interrupted,
            End::Failure { rank, .. } => Ending::Failed { rank, failure },
            End::Refusal(_) => Ending::Failed { rank: self.rank(), failure },
        }
    }
}

impl Peers for Cluster {
    fn rank(&self) -> usize {
        self.session.rank
    }

    fn count(&self) -> usize {
        self.session.hosts.count()
    }

    fn name(&self, rank: usize) -> String {
        self.session.hosts.name(rank)
    }

    fn start(&self, owner: Owner) -> Result<Box<dyn Dataflow + '_>, ProcessFailure> {
        let links = self.links.lock().unwrap_or_else(PoisonError::into_inner).take();
        let name = || self.name(self.rank());
        let used = || ProcessFailure { process: name(), reason: "has had its search".to_owned() };
        let dataflow = TimelyDataflow::start(&self.session, links.ok_or_else(used)?, owner);
        Ok(Box::new(dataflow.map_err(|error| {
            let reason = format!("cannot set up its connections: {error}");
            self.session.failure(self.session.fail(self.rank(), reason))
        })?))
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.fail("has left the search");
    }
}

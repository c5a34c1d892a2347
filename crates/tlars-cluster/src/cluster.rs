//! The processes of a search, once they have met.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use tlars_check::{Dataflow, Incomplete, Owner, Peers, ProcessFailure};

use crate::control::{Control, Ending};
use crate::dataflow::TimelyDataflow;
use crate::link::Link;
use crate::session::Session;

/// To drop it before it has [finished](Self::finish) is to fail.
pub struct Cluster {
    session: Arc<Session>,
    /// By rank, until the dataflow takes them.
    links: Mutex<Option<Vec<Option<Arc<Link>>>>>,
}

impl Cluster {
    pub(crate) fn new(session: Arc<Session>, links: Vec<Option<Arc<Link>>>) -> Self {
        session.set_interrupting(true);
        Self { session, links: Mutex::new(Some(links)) }
    }

    /// By this process since the handshakes, without the headers of TCP.
    pub fn bytes_sent(&self) -> u64 {
        self.session.bytes_sent.load(Ordering::Relaxed)
    }

    pub fn ending(&self) -> Option<&Ending> {
        self.session.ending()
    }

    /// What an interrupt stands for, or the end of an exchange, if not for itself.
    pub fn reason_to_stop(&self) -> Option<Incomplete> {
        self.session.reason_to_stop()
    }

    /// A process that waits for others is not stuck, and they may be writing a checkpoint. If one
    /// of them is stuck, its own watchdog has to end it, and so must hear that it is time to stop.
    pub fn excuses_delay(&self, request: &Incomplete, is_late: bool) -> bool {
        if matches!(request, Incomplete::MaxTime) {
            self.session.note_out_of_time();
        }
        let is_waiting = self.session.is_waiting.load(Ordering::Relaxed);
        if is_waiting && is_late {
            self.session.tell_all(&Control::Stop);
        }
        is_waiting
    }

    /// From here on a failure does not raise the interrupt flag. Exchanges still fail with it.
    pub fn stop_interrupting(&self) {
        self.session.set_interrupting(false);
    }

    /// Says that this process takes part in no more exchanges. No failure interrupts it after that.
    pub fn stop_exchanging(&self) {
        self.stop_interrupting();
        let exchanges = self.session.exchanges.load(Ordering::Relaxed);
        self.session.note_done(self.rank(), exchanges);
        self.session.tell_all(&Control::Done { exchanges });
    }

    /// Waits for all to finish, and closes the links. Only the first's exit code counts.
    pub fn finish(&self, exit_code: u8) -> &Ending {
        self.stop_exchanging();
        self.session.set_waiting(true);
        self.listen();
        self.close(self.session.finish(exit_code))
    }

    /// Ends the search for all without waiting for them, because this process was told to stop.
    pub fn abandon(&self, exit_code: u8) -> &Ending {
        self.close(self.session.end_with(match self.rank() {
            0 => Ending::Finished(exit_code),
            rank => Ending::Interrupted { rank },
        }))
    }

    /// Ends the search for all. The reason is the rest of a sentence that starts with this
    /// process's name.
    pub fn fail(&self, reason: &str) -> &Ending {
        self.close(self.session.fail(self.rank(), reason))
    }

    fn close<'a>(&self, ending: &'a Ending) -> &'a Ending {
        self.listen();
        self.session.wait_for_links_to_close();
        ending
    }

    /// Only a dataflow hears what the others say, so one is started if the search never did.
    fn listen(&self) {
        _ = self.start(Box::new(|_| Vec::new()));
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

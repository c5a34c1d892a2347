//! What the threads of one process share: how far the others have come, and how it all has ended.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tlars_check::{Incomplete, ProcessFailure};
use tlars_world::StopToken;

use crate::Hosts;
use crate::control::{Control, Ending};

/// How long the others get to hear the end. One that has stopped never does.
const CLOSING_TIME: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Session {
    pub(crate) rank: usize,
    pub(crate) hosts: Hosts,
    pub(crate) bytes_sent: AtomicU64,
    is_out_of_time: AtomicBool,
    pub(crate) is_waiting: AtomicBool,
    /// How many this process has finished.
    pub(crate) exchanges: AtomicU64,
    pub(crate) stop: StopToken,
    /// It is set while the state is locked.
    end: OnceLock<Ending>,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// How many exchanges each process took part in, once it is done.
    last_exchanges: Vec<Option<u64>>,
    /// For each link, what is to be sent on it.
    outboxes: Vec<Sender<Control>>,
    /// Each link has one direction that sends and one that receives.
    open_directions: usize,
    /// Whether an end raises the interrupt flag.
    interrupts: bool,
}

impl Session {
    pub(crate) fn new(rank: usize, hosts: Hosts, stop: StopToken) -> Self {
        let state = State { last_exchanges: vec![None; hosts.count()], ..State::default() };
        Self { rank, hosts, stop, state: Mutex::new(state), ..Self::default() }
    }

    pub(crate) fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.hosts.count()).filter(|&rank| rank != self.rank)
    }

    pub(crate) fn add_link(&self, outbox: Sender<Control>) {
        let mut state = self.state();
        if let Some(end) = self.ending() {
            _ = outbox.send(Control::End(end.clone()));
        }
        state.outboxes.push(outbox);
        state.open_directions += 2;
    }

    pub(crate) fn close_direction(&self) {
        self.state().open_directions -= 1;
        self.changed.notify_all();
    }

    /// Whether an end, even one that has come already, interrupts the process.
    pub(crate) fn set_interrupting(&self, interrupts: bool) {
        self.state().interrupts = interrupts;
        if interrupts && self.ending().is_some() {
            self.stop.interrupt();
        }
    }

    pub(crate) fn tell_all(&self, message: &Control) {
        self.state().tell_all(message);
    }

    /// Each process passes this on, so it comes before any end that follows from it.
    pub(crate) fn note_out_of_time(&self) {
        if !self.is_out_of_time.swap(true, Ordering::Relaxed) {
            self.tell_all(&Control::OutOfTime);
        }
    }

    pub(crate) fn ending(&self) -> Option<&Ending> {
        self.end.get()
    }

    /// Only the first end counts, and it is given back.
    pub(crate) fn end_with(&self, end: Ending) -> &Ending {
        let state = self.state();
        let is_first = self.ending().is_none();
        let end = self.end.get_or_init(|| end);
        if is_first {
            state.tell_all(&Control::End(end.clone()));
            if state.interrupts {
                self.stop.interrupt();
            }
            self.changed.notify_all();
        }
        end
    }

    pub(crate) fn fail(&self, rank: usize, reason: impl Into<String>) -> &Ending {
        self.end_with(Ending::Failed { rank, reason: reason.into() })
    }

    /// What an exchange that comes after the end fails with.
    pub(crate) fn failure(&self, end: &Ending) -> ProcessFailure {
        let (rank, reason) = match end {
            Ending::Finished(_) => (0, "has ended".to_owned()),
            Ending::Interrupted { rank } => (*rank, "was interrupted".to_owned()),
            Ending::Failed { rank, reason } => (*rank, reason.clone()),
            Ending::Refused(reason) => (self.rank, format!("is refused: {reason}")),
        };
        ProcessFailure { process: self.hosts.name(rank), reason }
    }

    /// What an interrupt stands for, or the end of an exchange, if not for itself.
    pub(crate) fn reason_to_stop(&self) -> Option<Incomplete> {
        match self.ending() {
            Some(end @ (Ending::Failed { .. } | Ending::Refused(_))) => {
                Some(self.failure(end).into())
            }
            _ if self.is_out_of_time.load(Ordering::Relaxed) => Some(Incomplete::MaxTime),
            end => end.map(|_| Incomplete::Interrupted),
        }
    }

    /// Fails after the end, or if another process is done and so will not come to the next exchange.
    pub(crate) fn check(&self) -> Result<(), ProcessFailure> {
        let finished = self.exchanges.load(Ordering::Relaxed);
        let has_left = |last: &Option<u64>| last.is_some_and(|last| last <= finished);
        let left = self.state().last_exchanges.iter().position(has_left);
        let end = left.map(|rank| self.fail(rank, "has left the search")).or(self.ending());
        end.map_or(Ok(()), |end| Err(self.failure(end)))
    }

    pub(crate) fn count_exchange(&self) {
        self.exchanges.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn set_waiting(&self, is_waiting: bool) {
        self.is_waiting.store(is_waiting, Ordering::Relaxed);
    }

    pub(crate) fn note_done(&self, rank: usize, exchanges: u64) {
        self.state().last_exchanges[rank] = Some(exchanges);
        self.changed.notify_all();
    }

    /// The first process gives the exit code, once all are done.
    pub(crate) fn finish(&self, exit_code: u8) -> &Ending {
        if self.rank != 0 {
            return self.end.wait();
        }
        let goes_on =
            |state: &mut State| self.ending().is_none() && state.last_exchanges.contains(&None);
        drop(self.changed.wait_while(self.state(), goes_on));
        self.end_with(Ending::Finished(exit_code))
    }

    /// A socket that is closed with bytes unread is reset, and what was sent on it can be lost.
    pub(crate) fn wait_for_links_to_close(&self) {
        let is_open = |state: &mut State| state.open_directions > 0;
        drop(self.changed.wait_timeout_while(self.state(), CLOSING_TIME, is_open));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn tell_all(&self, message: &Control) {
        for outbox in &self.outboxes {
            _ = outbox.send(message.clone());
        }
    }
}

//! What the threads of one process share: the messages that have come, and how it all has ended.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use tlars_check::ProcessFailure;
use tlars_world::StopToken;

use crate::Hosts;
use crate::control::{Control, End};

/// How long the others get to hear the end. One that has stopped never does.
const CLOSING_TIME: Duration = Duration::from_secs(1);
/// How long a process keeps its core while it waits for messages, giving way to any other thread.
/// Most waits are shorter, and a core that has gone idle can take as long again to come back, above
/// all in a virtual machine.
const WAKEFUL_TIME: Duration = Duration::from_millis(20);
/// On a busy machine, to give way is to lose the core for some milliseconds. So a process that has
/// worked for less than this since its last wait sleeps at once.
const WORK_BEFORE_WAKEFULNESS: Duration = Duration::from_millis(1);

pub(crate) struct Session {
    pub(crate) rank: usize,
    pub(crate) hosts: Hosts,
    pub(crate) bytes_sent: AtomicU64,
    pub(crate) is_out_of_time: AtomicBool,
    pub(crate) stop: StopToken,
    /// It is set while the state is locked.
    end: OnceLock<End>,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    /// By sender. A process can be one exchange ahead of this one.
    inboxes: Vec<VecDeque<Vec<u8>>>,
    /// How many exchanges each process took part in, once it is done.
    last_exchanges: Vec<Option<u64>>,
    /// For each link, what is to be sent on it.
    outboxes: Vec<Sender<Control>>,
    /// Each link has one direction that sends and one that receives.
    open_directions: usize,
    /// Whether an end raises the interrupt flag.
    interrupts: bool,
    last_collected: Instant,
}

impl Session {
    pub(crate) fn new(rank: usize, hosts: Hosts, stop: StopToken) -> Self {
        let state = Mutex::new(State {
            inboxes: vec![VecDeque::new(); hosts.count()],
            last_exchanges: vec![None; hosts.count()],
            outboxes: Vec::new(),
            open_directions: 0,
            interrupts: false,
            last_collected: Instant::now(),
        });
        let (bytes_sent, is_out_of_time, end, changed) = Default::default();
        Self { rank, hosts, bytes_sent, is_out_of_time, stop, end, state, changed }
    }

    pub(crate) fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.hosts.count()).filter(|&rank| rank != self.rank)
    }

    pub(crate) fn add_link(&self, outbox: Sender<Control>) {
        let mut state = self.state();
        if let Some(end) = self.end() {
            _ = outbox.send(Control::End(end.clone()));
        }
        state.outboxes.push(outbox);
        state.open_directions += 2;
    }

    pub(crate) fn close_direction(&self) {
        self.state().open_directions -= 1;
        self.changed.notify_all();
    }

    /// From here on an end interrupts the process.
    pub(crate) fn start_interrupting(&self) {
        self.state().interrupts = true;
        if self.end().is_some() {
            self.stop.interrupt();
        }
    }

    pub(crate) fn stop_interrupting(&self) {
        self.state().interrupts = false;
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

    pub(crate) fn end(&self) -> Option<&End> {
        self.end.get()
    }

    /// Only the first end counts, and it is given back.
    pub(crate) fn end_with(&self, end: End) -> &End {
        let state = self.state();
        let is_first = self.end().is_none();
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

    pub(crate) fn fail(&self, rank: usize, reason: impl Into<String>) -> &End {
        self.end_with(End::Failure { rank, reason: reason.into() })
    }

    /// What an exchange that comes after the end fails with.
    pub(crate) fn failure(&self, end: &End) -> ProcessFailure {
        let (rank, reason) = match end {
            End::Finished { .. } => (0, "has ended".to_owned()),
            End::Interrupted { rank } => (*rank, "was interrupted".to_owned()),
            End::Failure { rank, reason } => (*rank, reason.clone()),
            End::Refusal(reason) => (self.rank, format!("is refused: {reason}")),
        };
        ProcessFailure { process: self.hosts.name(rank), reason }
    }

    pub(crate) fn deliver(&self, sender: usize, message: Vec<u8>) {
        let mut state = self.state();
        state.inboxes[sender].push_back(message);
        let is_whole = self.others().all(|rank| !state.inboxes[rank].is_empty());
        drop(state);
        if is_whole {
            self.changed.notify_all();
        }
    }

    /// Waits for the messages of the exchange with this number, from one. Its own is left empty.
    pub(crate) fn collect(&self, exchange: u64) -> Result<Vec<Vec<u8>>, &End> {
        let (mut state, started) = (self.state(), Instant::now());
        let is_wakeful = started - state.last_collected >= WORK_BEFORE_WAKEFULNESS;
        loop {
            let has_left =
                |&rank: &usize| state.last_exchanges[rank].is_some_and(|it| it < exchange);
            if let Some(end) = self.end() {
                return Err(end);
            } else if self.others().all(|rank| !state.inboxes[rank].is_empty()) {
                state.last_collected = Instant::now();
                return Ok(state
                    .inboxes
                    .iter_mut()
                    .map(|it| it.pop_front().unwrap_or_default())
                    .collect());
            } else if let Some(rank) = self.others().find(has_left) {
                drop(state);
                return Err(self.fail(rank, "has left the search"));
            }
            if is_wakeful && started.elapsed() < WAKEFUL_TIME {
                drop(state);
                thread::yield_now();
                state = self.state();
            } else {
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    pub(crate) fn note_done(&self, rank: usize, exchanges: u64) {
        self.state().last_exchanges[rank] = Some(exchanges);
        self.changed.notify_all();
    }

    pub(crate) fn wait_until_all_are_done(&self) {
        let goes_on =
            |state: &mut State| self.end().is_none() && state.last_exchanges.contains(&None);
        drop(self.changed.wait_while(self.state(), goes_on));
    }

    pub(crate) fn wait_for_end(&self) -> &End {
        self.end.wait()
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

//! A shared search as a timely dataflow.
//!
//! Questions are exchanged by owner, an operator answers them, and the answers are exchanged back.
//! Time is the level, and how many exchanges of messages there have been within it. A process that
//! has done its part sends its messages and gives up the time. Once the frontier has passed that,
//! all have done theirs, every question has its answer, and every message is here.

mod channel;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use timely::WorkerConfig;
use timely::communication::Hooks;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::{Allocator, ProcessBuilder};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::ProbeHandle;
use timely::dataflow::operators::ActivateCapability;
use timely::dataflow::operators::core::unordered_input::UnorderedHandle;
use timely::dataflow::operators::core::{Exchange, Map, Probe, UnorderedInput};
use timely::worker::Worker;
use tlars_check::{Dataflow, Owner, ProcessFailure, Urgency};

use crate::link::Link;
use crate::session::Session;
use channel::Channel;

/// How many idle buffers of a megabyte timely keeps for each direction of a link.
const SPARE_BUFFERS: usize = 1;

/// How long a process keeps its core while it waits, giving way to any other thread. Most waits are
/// shorter, and a core that has gone idle can take as long again to come back, above all in a
/// virtual machine.
const WAKEFUL_TIME: Duration = Duration::from_millis(20);

/// On a busy machine, to give way is to lose the core for some milliseconds. So a process that has
/// worked for less than this since its last wait sleeps at once.
const WORK_BEFORE_WAKEFULNESS: Duration = Duration::from_millis(1);

/// Nothing wakes a process when its session ends.
const LONGEST_SLEEP: Duration = Duration::from_millis(10);

/// The level is in the high half, and the exchanges within it are in the low one.
type Time = u128;

#[derive(Clone, Serialize, Deserialize)]
struct Letter {
    kind: Kind,
    sender: usize,
    addressee: usize,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Kind {
    Question,
    Answer,
    Message,
    UrgentMessage,
}

/// What has come, by sender.
struct Inbox {
    answers: Vec<VecDeque<Vec<u8>>>,
    /// A process can be one exchange ahead of this one.
    messages: Vec<VecDeque<Letter>>,
}

pub(crate) struct TimelyDataflow {
    session: Arc<Session>,
    worker: Worker,
    input: UnorderedHandle<Time, CapacityContainerBuilder<Vec<Letter>>>,
    time: ActivateCapability<Time>,
    probe: ProbeHandle<Time>,
    inbox: Rc<RefCell<Inbox>>,
    /// When the last wait ended, and until when the present one keeps its core.
    last_wait: Instant,
    wakeful_until: Instant,
}

impl TimelyDataflow {
    /// The links are indexed by rank. From here on they are listened to, even after this is dropped.
    pub(crate) fn start(
        session: &Arc<Session>,
        links: Vec<Option<Arc<Link>>>,
        mut owner: Owner,
    ) -> io::Result<Self> {
        let mut hooks = Hooks::default();
        hooks.refill.limit = Some(SPARE_BUFFERS);
        let local = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
        let (count, channels) =
            (links.len(), links.into_iter().map(|it| it.map(Channel)).collect());
        let (mut builders, threads) =
            initialize_networking_from_sockets(local, channels, session.rank, 1, hooks)?;
        // Dropping this would wait for the threads that receive, and those never end.
        std::mem::forget(threads);
        // A worker without a clock never parks.
        let (config, now) = (WorkerConfig::default().idle_spin(Duration::ZERO), Instant::now());
        let mut worker = Worker::new(config, Allocator::Tcp(builders.remove(0).build()), Some(now));

        let (answers, messages) = (vec![VecDeque::new(); count], vec![VecDeque::new(); count]);
        let (inbox, probe) =
            (Rc::new(RefCell::new(Inbox { answers, messages })), ProbeHandle::new());
        let (input, time) = worker.dataflow::<Time, _, _>(|scope| {
            let (input, letters) =
                scope.new_unordered_input::<CapacityContainerBuilder<Vec<Letter>>>();
            let inbox = inbox.clone();
            letters
                .exchange(|letter| letter.addressee as u64)
                .map::<Vec<_>, _, _>(move |letter: Letter| letter.answered_by(&mut owner))
                .exchange(|letter| letter.addressee as u64)
                .flat_map::<Vec<()>, _, _>(move |letter| {
                    inbox.borrow_mut().add(letter);
                    None::<()>
                })
                .probe_with(&probe);
            input
        });
        let (session, last_wait, wakeful_until) = (session.clone(), now, now);
        Ok(Self { session, worker, input, time, probe, inbox, last_wait, wakeful_until })
    }

    fn send(&mut self, kind: Kind, letters: impl IntoIterator<Item = (usize, Vec<u8>)>) {
        let sender = self.session.rank;
        let letter = |(addressee, bytes)| Letter { kind, sender, addressee, bytes };
        self.input.activate().session(&self.time).give_iterator(letters.into_iter().map(letter));
    }
}

impl Dataflow for TimelyDataflow {
    fn ask(&mut self, owner: usize, question: Vec<u8>) {
        self.send(Kind::Question, [(owner, question)]);
    }

    fn take_answer(&mut self, owner: usize) -> Option<Vec<u8>> {
        let answer = self.inbox.borrow_mut().answers[owner].pop_front();
        answer.inspect(|_| self.session.set_waiting(false))
    }

    fn step(&mut self) -> Result<(), ProcessFailure> {
        self.worker.step();
        self.session.check()
    }

    fn wait(&mut self) -> Result<(), ProcessFailure> {
        self.session.set_waiting(true);
        let now = Instant::now();
        if now - self.last_wait >= WORK_BEFORE_WAKEFULNESS {
            self.wakeful_until = now + WAKEFUL_TIME;
        }
        if now < self.wakeful_until {
            std::thread::yield_now();
        } else {
            self.worker.step_or_park(Some(LONGEST_SLEEP));
        }
        let stepped = self.step();
        self.last_wait = Instant::now();
        stepped
    }

    fn is_summoned(&self) -> bool {
        let messages = &self.inbox.borrow().messages;
        messages.iter().filter_map(VecDeque::front).any(|it| it.kind == Kind::UrgentMessage)
    }

    fn exchange(
        &mut self,
        messages: Vec<Vec<u8>>,
        urgency: Urgency,
    ) -> Result<Vec<Vec<u8>>, ProcessFailure> {
        let kind = if urgency == Urgency::Now { Kind::UrgentMessage } else { Kind::Message };
        self.send(kind, messages.into_iter().enumerate());
        let time = *self.time.time();
        self.time.downgrade(&(time + 1));
        let mut stepped = self.step();
        while stepped.is_ok() && self.probe.less_equal(&time) {
            stepped = self.wait();
        }
        self.session.set_waiting(false);
        stepped?;
        self.session.count_exchange();
        let messages = &mut self.inbox.borrow_mut().messages;
        Ok(messages
            .iter_mut()
            .map(|it| it.pop_front().map(|it| it.bytes).unwrap_or_default())
            .collect())
    }

    fn enter_level(&mut self, level: u64) {
        self.time.downgrade(&(Time::from(level) << u64::BITS).max(*self.time.time()));
    }
}

impl Letter {
    /// Anything but a question has arrived, and stays as it is.
    fn answered_by(self, owner: &mut Owner) -> Self {
        let Self { kind: Kind::Question, sender, addressee, bytes } = &self else { return self };
        Self { kind: Kind::Answer, sender: *addressee, addressee: *sender, bytes: owner(bytes) }
    }
}

impl Inbox {
    fn add(&mut self, letter: Letter) {
        match letter.kind {
            Kind::Answer => self.answers[letter.sender].push_back(letter.bytes),
            _ => self.messages[letter.sender].push_back(letter),
        }
    }
}

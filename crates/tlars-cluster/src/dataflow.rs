//! The exchange as a timely dataflow: an input, an exchange by addressee, and a sink.
//!
//! Each process hears from each other once in an exchange, and in order, so it can tell by itself
//! when it has everything. Time therefore never advances, which spares timely's progress messages.

mod channel;
mod segment;

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use timely::WorkerConfig;
use timely::communication::Hooks;
use timely::communication::allocator::zero_copy::allocator::TcpBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::{Allocator, ProcessBuilder};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::DistributorPact;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::core::UnorderedInput;
use timely::worker::Worker;

use crate::link::Link;
use crate::session::Session;
use channel::Channel;
pub(crate) use segment::assemble_for_fuzzing;
use segment::{Assembler, Assembly, ByAddressee, Segment};

/// How many idle buffers of a megabyte timely keeps for each direction of a link.
const SPARE_BUFFERS: usize = 1;

pub(crate) struct Dataflow {
    /// Nothing stands for the request to stop.
    requests: Sender<Option<Vec<Vec<u8>>>>,
    worker: Thread,
}

/// Ends the session if the worker stops first, since no exchange could finish.
struct Alarm(Arc<Session>);

impl Dataflow {
    /// The links are indexed by rank.
    pub(crate) fn start(session: &Arc<Session>, links: Vec<Option<Arc<Link>>>) -> io::Result<Self> {
        let mut hooks = Hooks::default();
        hooks.refill.limit = Some(SPARE_BUFFERS);
        let local = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
        let channels = links.into_iter().map(|link| link.map(Channel)).collect();
        let (mut builders, threads) =
            initialize_networking_from_sockets(local, channels, session.rank, 1, hooks)?;
        // Dropping this would wait for the threads that receive, and those never end.
        std::mem::forget(threads);
        let (builder, alarm) = (builders.remove(0), Alarm(session.clone()));
        let (requests, incoming) = mpsc::channel();
        let thread = thread::Builder::new().name("timely:worker".to_owned());
        let worker = thread.spawn(move || work(builder, &alarm.0, &incoming))?.thread().clone();
        Ok(Self { requests, worker })
    }

    /// The messages are indexed by rank. This process's own is not sent.
    pub(crate) fn send(&self, messages: Vec<Vec<u8>>) {
        _ = self.requests.send(Some(messages));
        self.worker.unpark();
    }
}

impl Drop for Dataflow {
    fn drop(&mut self) {
        _ = self.requests.send(None);
        self.worker.unpark();
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.0.fail(self.0.rank, "has met an internal error");
    }
}

fn work(builder: TcpBuilder, session: &Arc<Session>, requests: &Receiver<Option<Vec<Vec<u8>>>>) {
    // Spinning would take the core from the search. A worker without a clock never parks.
    let config = WorkerConfig::default().idle_spin(Duration::ZERO);
    let mut worker = Worker::new(config, Allocator::Tcp(builder.build()), Some(Instant::now()));
    let (mut input, time_zero) = worker.dataflow::<u64, _, _>(|scope| {
        let (input, segments) = scope.new_unordered_input::<CapacityContainerBuilder<Segment>>();
        let (session, mut assembler) = (session.clone(), Assembler::new(session.hosts.count()));
        segments.sink(DistributorPact(|_| ByAddressee), "Deliver", move |(segments, _)| {
            segments.for_each(|_, segment| match assembler.add(&std::mem::take(segment)) {
                Assembly::Unfinished => {}
                Assembly::Whole { sender, message } => session.deliver(sender, message),
                Assembly::Nonsense => {
                    session.fail(session.rank, "has received a message that makes no sense");
                }
            });
        });
        input
    });
    // Timely keeps quiet about progress at a time for as long as an earlier one is held.
    let time_one = time_zero.delayed(&1);
    loop {
        match requests.try_recv() {
            Ok(Some(mut messages)) => {
                // Each starts with its own neighbour, so that they do not all send to one at once.
                let (rank, count) = (session.rank, messages.len());
                let mut input = input.activate();
                let mut output = input.session(&time_one);
                for addressee in (1..count).map(|step| (rank + step) % count) {
                    let message = std::mem::take(&mut messages[addressee]);
                    for mut segment in Segment::split(rank, addressee, message) {
                        output.give_container(&mut segment);
                    }
                }
            }
            Err(TryRecvError::Empty) => _ = worker.step_or_park(None),
            Ok(None) | Err(TryRecvError::Disconnected) => return,
        }
    }
}
